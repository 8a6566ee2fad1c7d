# The marital-status table, and a difference in life expectancy.

LIVING <- c(never_married = "never married", married = "married", widowed = "widowed", divorced = "divorced")
# Each move's kind of input, the status that it leaves, and the state that it leads to. The fifth state is death.
MOVES <- data.frame(
  name = c(
    "first_marriages", "remarriages_widowed", "remarriages_divorced", "divorces", "widowings", paste0("deaths_", names(LIVING))
  ),
  kind = c(rep("marriages", 3), "divorces", "widowings", rep("deaths", 4)),
  from = c(1, 3, 4, 2, 2, 1:4), to = c(2, 2, 2, 4, 3, rep(5, 4))
)
# A status with fewer deaths than this in the open group takes everybody's rate.
OPEN_GROUP_DEATHS <- 10

# Only where every count is given by status, in ages that fit the table's, with exposure or each 1 January's stock.
route_marital_status <- function(case) {
  ages <- case$ages
  plain <- function(holds) {
    if (!isTRUE(holds)) no_route(phrase("R follows this table only from counts of all four statuses in its own ages."))
  }
  summed <- function(kind, span, status) {
    parts <- parts_of(case, kind, span, function(cells, ...) {
      plain(all(names(cells) %in% status) || (all(names(cells) %in% LIVING) && length(cells) > 1))
      # Among events, a status with no rows had none.
      own <- cells[[status]] %||% list(start = 0, end = 1, value = 0)
      own <- take(own[c("start", "end", "value")], is.na(own$start) | own$end > ages$start[1] & own$start < max(ages$end))
      slot <- slots_in(ages, own$start)
      plain(!anyNA(slot) && all(own$end <= ages$end[slot]))
      sum_by(own$value, slot, length(ages$start))
    })
    if (length(parts)) Reduce(`+`, parts)
  }
  lived <- function(status) {
    summed("exposure", case$span, status) %||% local({
      stocks <- lapply(seq(case$span$from, case$span$to), function(moment) summed("population", day(moment), status))
      plain(all(lengths(stocks) > 0))
      Reduce(`+`, stocks) - (stocks[[1]] + stocks[[length(stocks)]]) / 2
    })
  }
  years <- matrix(sapply(LIVING, lived), ncol = 4)[, MOVES$from, drop = FALSE]
  statuses <- ifelse(MOVES$kind %in% c("marriages", "deaths"), LIVING[MOVES$from], "everybody")
  counted <- function(kind, status) needed(summed(kind, case$span, status), kind)
  events <- matrix(mapply(counted, MOVES$kind, statuses), ncol = nrow(MOVES))
  rates <- per(events, years)
  dying <- MOVES$kind == "deaths"
  general <- rowSums(events[, dying, drop = FALSE]) / rowSums(years[, dying, drop = FALSE])
  few <- dying[col(rates)] & (years == 0 | is.infinite(ages$end) & events < OPEN_GROUP_DEATHS)
  rates[few] <- general[row(rates)[few]]
  list(values = stats::setNames(split(rates, col(rates)), paste0(MOVES$name, "_rate")), name = STORED_COUNTS)
}

our_marital_status <- function(case) list(values = case$table[paste0(MOVES$name, "_rate")], name = phrase("our rates"))

# The figures are all the peer's.
marital_status_figures <- function(feed, case) list()

route_life_expectancy <- function(case) {
  sides <- sides_of(case)
  sides[[1]]$sex <- case$summary[["base_sex"]] %||% case$sex
  feeds <- lapply(sides, function(side) {
    # The result does not say how far each side's old ages were pooled, so counts must be open from the common age.
    mortality <- needed(stored_mortality(side, side$span), "deaths")
    open <- mortality$ages$start[is.infinite(mortality$ages$end)]
    pooled <- !is.null(mortality$died) && !identical(as.double(open), as.double(max(case$ages$start)))
    if (!length(open) || pooled || !all(case$ages$start %in% mortality$ages$start)) {
      no_route(phrase("R found the inputs in other age groups than the table's."))
    }
    route_life_table(replace(side, "ages", list(mortality$ages)))
  })
  list(values = by_side(feeds), grids = lapply(feeds, `[[`, "ages"), name = feeds[[2]]$name)
}

our_life_expectancy <- function(case) {
  list(values = case$table[c(outer(c("survivors", "ex"), SIDES, paste0))], name = phrase("our lx, ex"))
}

# Each side's `lx` and `ex` at the table's ages.
expectancies <- function(feed, case) {
  if (is.null(feed$grids)) {
    return(Map(list, lx = on_side(feed, "survivors"), ex = on_side(feed, "ex")))
  }
  Map(on_side(feed, "mx"), on_side(feed, "ax"), feed$grids, f = function(mx, ax, ages) {
    life_table_figures(list(values = list(mx = mx, ax = ax), ages = ages), case)$table[c("lx", "ex")]
  })
}

life_expectancy_figures <- function(feed, case) {
  sides <- expectancies(feed, case)
  alive <- if (identical(case$options[["direction"]], "forward")) sides[[1]]$lx else (sides[[1]]$lx + sides[[2]]$lx) / 2
  gained <- alive * (sides[[2]]$ex - sides[[1]]$ex)
  list(
    summary = list(e0_base = sides[[1]]$ex[1], e0_target = sides[[2]]$ex[1], change = gained[1]),
    table = list(contribution = gained - older(gained, 0))
  )
}

# DemoDecomp replaces the base's intervals by the target's, one at a time, and knows nothing of Arriaga's formula.
demodecomp_life_expectancy <- function(case) {
  sides <- lapply(expectancies(case$feed, case), function(side) {
    staying <- per(older(side$lx, 0), side$lx)
    cbind(staying, lived = side$ex - staying * older(side$ex, 0))
  })
  e0 <- function(of_target) {
    mixed <- sides[[1]] * (1 - of_target) + sides[[2]] * of_target
    sum(cumprod(younger(mixed[, "staying"], 1)) * mixed[, "lived"])
  }
  forward <- identical(case$options[["direction"]], "forward")
  none <- numeric(nrow(sides[[1]]))
  parts <- DemoDecomp::stepwise_replacement(e0, none, none + 1, symmetrical = !forward, direction = if (forward) "down" else "up")
  compare("contribution", "stepwise_replacement", case$table$contribution, as.double(parts), case$feed, case$table$age)
}
