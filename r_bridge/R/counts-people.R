# Stocks and stored person-years, by single years of age.

STATUSES <- c(SINGLE, "married", "widowed", "divorced", "separated", "ever married", "other", "unknown")
ONCE_MARRIED <- c("married", "widowed", "divorced", "separated")
# Censuses ask about marital status from the first of these ages, and some only from the second.
MARRIAGEABLE <- 15
ADULT <- 18

# `total`, `single` and `married` on `AGES`, NA where not known; `all`, of whom the last two are shares; `edge`; and
# the age at which the group is `open`. NULL if the kind has nothing of that time.
counted_people <- function(case, kind, span) {
  remembered(case, c(kind, span), {
    parts <- parts_of(case, kind, span, function(cells, ...) people_by_status(case, cells))
    if (length(parts)) weighted_sum(parts)
  })
}

weighted_sum <- function(parts, weights = rep(1, length(parts))) {
  each <- function(name) lapply(parts, `[[`, name)
  counts <- sapply(c("total", "all", "single", "married"), simplify = FALSE, function(name) {
    Reduce(`+`, Map(`*`, each(name), weights))
  })
  c(counts, list(edge = Reduce(`&`, each("edge")), open = min(unlist(each("open")))))
}

# The statuses that add up to everybody. Where `ever married` is given, it stands for those within it.
stated_among <- function(series) {
  setdiff(intersect(STATUSES, names(series)), if ("ever married" %in% names(series)) ONCE_MARRIED)
}

people_by_status <- function(case, cells) {
  cells <- Filter(function(series) !all(is.na(series$start)), cells)
  laid <- lapply(with_children_apart(cells, entry_age(case)), people_by_age, case = case)
  if (!length(laid)) {
    return(NULL)
  }
  edges <- lapply(cells, function(series) edges_of(series$start, series$end))
  unknown <- rep(NA_real_, length(AGES))
  of <- function(status) laid[[status]]$value %||% unknown
  stated <- stated_among(laid)
  first <- vapply(laid[intersect(STATUSES, names(laid))], function(part) part$first, 0)
  # Children are listed with no status, with an unknown one, or among the never married alone.
  unstated <- AGES < min(first, Inf) & min(first, Inf) <= ADULT
  child <- AGES < MARRIAGEABLE & !is.na(of("unknown")) & isTRUE(edges$unknown[MARRIAGEABLE + 1])
  part <- function(status) {
    values <- of(status)
    switch(status,
      "never married" = ifelse(unstated, of("everybody"), ifelse(child, or_else(values, 0) + of("unknown"), values)),
      unknown = ifelse(child, 0, or_else(values, 0)),
      replace(values, which(AGES < first[status] & (AGES < MARRIAGEABLE | first[status] <= ADULT)), 0)
    )
  }
  summed <- if (SINGLE %in% stated && sum(stated != "unknown") > 1) Reduce(`+`, lapply(stated, part)) else unknown
  complete <- "ever married" %in% stated || all(ONCE_MARRIED[1:3] %in% stated)
  everybody <- if (complete) or_else(summed, of("everybody")) else or_else(of("everybody"), summed)
  spread <- if ("unknown" %in% stated) {
    known <- or_else(summed, everybody) - part("unknown")
    spreading(case, "unknown_people", part("unknown"), known)
  } else {
    1
  }
  people <- list(
    total = or_else(of("everybody"), summed), all = everybody, single = part(SINGLE) * spread,
    married = part("married") * spread, edge = Reduce(`&`, edges),
    open = min(vapply(laid, `[[`, 0, "open"))
  )
  grouped <- identical(people$edge, edges[[SINGLE]]) && !all(people$edge[AGES < people$open])
  if (grouped) with_smooth_share(case, people) else people
}

# Inside age groups the never married are a smooth share of everybody. The smaller part of a group is the one split.
with_smooth_share <- function(case, people) {
  known <- AGES[!is.na(people$single + people$all) & AGES < people$open]
  if (!length(known) || any(diff(known) > 1)) {
    return(people)
  }
  groups <- intervals_around(people$edge | AGES == entry_age(case), known[1], max(known) + 1)
  curve <- if (chosen(case, "people_in_groups") == 1) smooth_through else logarithms_through
  shares <- function(part) per(sum_in(part, groups), sum_in(people$all, groups))
  split <- function(part) {
    expected <- people$all * (curve(shares(part), c(groups$start[1], groups$end), AGES + 0.5) + 1e-12)
    expected * each_age(per(sum_in(part, groups), sum_in(expected, groups)), groups)
  }
  others <- pmax(people$all - people$single, 0)
  single <- ifelse(each_age(shares(others), groups) < 0.5, people$all - split(others), split(people$single))
  replace(people, "single", list(or_else(single, people$single)))
}

# A group that reaches below the first age of marriage, such as 0-15, gives each side its share of years. All in it
# who have married are in the older part.
with_children_apart <- function(cells, entry) {
  youngest <- function(series) which(series$start == 0 & series$end > entry & is.finite(series$end))
  count <- function(series) sum(series$value[youngest(series)])
  stated <- stated_among(cells)
  everybody <- if (length(stated) > 1) sum(vapply(cells[stated], count, 0)) else count(cells[["everybody"]])
  Map(cells, names(cells), f = function(series, status) {
    row <- youngest(series)
    if (!length(row)) {
      return(series)
    }
    whole <- series$value[row]
    part <- entry / series$end[row]
    children <- switch(status, "never married" = min(max(everybody, whole) * part, whole), everybody = whole * part, 0)
    series <- take(series, c(row, seq_along(series$value)))
    series$end[1] <- series$start[2] <- entry
    series$value[1:2] <- c(children, whole - children)
    c(series, list(parted = rep(TRUE, length(series$value))))
  })
}

# The factor by which the known take up the unknown, where that was asked for.
spreading <- function(case, choice, unknown, known) {
  if (!isTRUE(case$options[["spread_unknown"]]) || !any(unknown > 0, na.rm = TRUE)) {
    return(1)
  }
  1 + per(unknown, known) * c(1, 0.95)[chosen(case, choice)]
}

people_by_age <- function(cells, case) {
  unknown <- sum(cells$value[is.na(cells$start)], na.rm = TRUE)
  cells <- take(cells, !is.na(cells$start))
  value <- each_age(cells$value / widths(cells), cells)
  value[AGES >= each_age(cells$end, cells)] <- NA
  closed <- is.finite(cells$end) & !is.na(cells$value)
  if (any(closed & widths(cells) > 1)) {
    value <- people_in_groups(case, value, take(cells, closed))
  }
  open <- min(cells$start[is.infinite(cells$end)], Inf)
  if (is.finite(open)) {
    value[AGES >= open] <- dying_out(cells$value[cells$start == open], younger(value)[open + 1], sum(AGES >= open))
  }
  list(
    value = value * spreading(case, "unknown_people", unknown, sum(value, na.rm = TRUE)),
    first = min(cells$start, Inf), open = open
  )
}

# A group's people lie along a smooth curve. Those of the youngest group lie evenly.
people_in_groups <- function(case, even, cells) {
  if (any(cells$start[-1] != cells$end[-length(cells$end)])) {
    return(even)
  }
  way <- chosen(case, "people_in_groups")
  inside <- AGES >= cells$start[1] & AGES < max(cells$end)
  smooth <- if (way == 1) smooth_through else logarithms_through
  curve <- replace(even, inside, smooth(cells$value / widths(cells), c(cells$start[1], cells$end), AGES[inside] + 0.5))
  sums <- each_age(sum_in(curve, cells), cells)
  youngest <- if (cells$start[1] > 0) 0 else cells$end[1 + (way == 1 && isTRUE(cells$parted[2]))]
  ifelse(inside & sums > 0 & AGES >= youngest, curve * each_age(cells$value, cells) / sums, even)
}

# An open group's people, in numbers that fall steadily from those of the age before it.
dying_out <- function(people, before, count) {
  staying <- (1 - min(max(or_else(before / people, 0.1), 0.02), 0.9))^seq_len(count)
  people * staying / sum(staying)
}
