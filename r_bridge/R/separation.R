# The rules for a(x), and the end of a life table.

OLD_AGE <- 60
VERY_OLD_AGE <- 80

# For women and for men: the infant death rates at which a rule changes, and each piece's intercept and slope.
INFANT_RULES <- list(
  "andreev-kingkade" = list(
    list(c(0.01724, 0.06891), c(0.14903, 0.04667, 0.31411), c(-2.05527, 3.88089, 0)),
    list(c(0.0230, 0.08307), c(0.14929, 0.02832, 0.29915), c(-1.99545, 3.26021, 0))
  ),
  "coale-demeny" = list(list(0.107, c(0.053, 0.35), c(2.8, 0)), list(0.107, c(0.045, 0.33), c(2.684, 0)))
)
CHILD_RULE <- list(list(0.107, c(1.522, 1.361), c(-1.518, 0)), list(0.107, c(1.651, 1.352), c(-2.816, 0)))

# Fills in a(x). Where q(x) was published, m(x) is what the two imply, and the rules, being in m(x), are iterated.
with_separation <- function(case, mortality) {
  width <- widths(mortality$ages)
  lacking <- rep(NA_real_, length(width))
  given <- mortality[["ax"]] %||% lacking
  qx <- mortality[["qx"]] %||% lacking
  mx <- or_else(-log1p(-qx) / width, mortality$mx)
  steady <- constant_hazard_ax(mx, width)
  ax <- or_else(given, steady)
  constant <- is.infinite(width)
  for (round in 1:200) {
    mx <- or_else(qx / (width - (width - ax) * qx), mortality$mx)
    ruled <- or_else(given, ax_by_rule(case, mx, mortality$ages))
    constant <- constant | !(ruled > 0 & ruled < width & ruled * mx < 1) %in% TRUE
    before <- ax
    ax <- ifelse(constant, steady, ruled)
    if (all(is.na(qx)) || !any(abs(ax - before) > 1e-14, na.rm = TRUE)) {
      break
    }
  }
  mortality[c("mx", "ax")] <- list(or_else(qx / (width - (width - ax) * qx), mortality$mx), ax)
  mortality
}

ax_by_rule <- function(case, mx, ages) {
  width <- widths(ages)
  ax <- ifelse(width == 1 | (width == 5 & ages$start >= 5), width / 2, NA)
  # Greville's slope lies between a group's neighbours, and the last closed group takes the one before it.
  middle <- ifelse(is.finite(width), middles(ages), NA)
  slope <- log(older(mx) / younger(mx)) / (older(middle) - younger(middle))
  slope <- ifelse(is.na(older(middle)), younger(slope), slope)
  ax <- ifelse(width == 5 & ages$start >= 15, width / 2 - width^2 / 12 * (mx - slope), ax)
  if (ages$start[1] == 0 && width[1] == 1) {
    by_sex <- function(rule) {
      mean(vapply(rule[c(case$sex != "male", case$sex != "female")], function(pieces) {
        piece <- findInterval(mx[1], pieces[[1]]) + 1
        pieces[[2]][piece] + pieces[[3]][piece] * mx[1]
      }, 0))
    }
    ax[1] <- by_sex(INFANT_RULES[[case$options[["infant_rule"]] %||% "andreev-kingkade"]])
    ax[which(ages$start == 1 & width == 4)] <- by_sex(CHILD_RULE)
  }
  ax
}

# Mortality with an open group, and with rates at the very old ages that have none.
closed <- function(case, mortality) {
  ages <- mortality$ages
  last <- length(ages$start)
  stated <- !allows(case, "closure", "auto") || !is.null(case$options[["open_rate"]])
  if (is.finite(ages$end[last])) {
    # The last age stands for the open group, unless a closure adds one.
    if (stated && !identical(ages$start[last], as.double(case$options[["open_age"]]))) {
      mortality <- of_ages(mortality, seq_len(last + 1))
      mortality$ages$start[last + 1] <- ages$end[last]
    }
    mortality$ages$end[length(mortality$mx)] <- Inf
    ages <- mortality$ages
  }
  mx <- mortality$mx
  known <- !is.na(mx) | !is.na(mortality[["qx"]] %||% NA)
  lacks <- cumsum(!known & ages$start >= VERY_OLD_AGE) > 0 | (is.infinite(ages$end) & (stated | !known | mx %in% 0))
  if (any(lacks)) {
    mx <- with_separation(case, mortality)$mx
    mortality$mx[lacks] <- case$options[["open_rate"]] %||%
      if (identical(case$options[["closure"]], "constant")) mx[sum(!lacks)] else kannisto(case, mx, mortality, lacks)
    for (name in intersect(c("ax", "qx"), names(mortality))) {
      mortality[[name]][lacks] <- NA
    }
  }
  mortality
}

# The rates of the ages that lack one, from a logistic curve fitted to those from 80, or to the last 20 years.
kannisto <- function(case, mx, mortality, lacks) {
  ages <- mortality$ages
  since <- min(VERY_OLD_AGE, ages$start[lacks][1] - 20) + c(0, -1, 1)[chosen(case, "closure")]
  weight <- mortality[["lived"]] %||% (cumprod(younger(exp(-mx * widths(ages)), 1)) * widths(ages))
  age <- middles(ages) - VERY_OLD_AGE
  used <- which(!lacks & ages$start >= since & weight > 0 & !is.na(mx))
  fit <- if (length(used) > 1) {
    suppressWarnings(stats::glm.fit(
      cbind(1, age[used]), mx[used], weight[used] / mean(weight[used]),
      mustart = stats::plogis(age[used] / 10 - 3), family = stats::quasi("logit", "mu"),
      control = list(epsilon = 1e-14, maxit = 100)
    ))$coefficients
  }
  if (!isTRUE(fit[2] > 0)) {
    no_route(phrase("R could not fit the curve that closes the table."))
  }
  logit <- function(age) fit[[1]] + fit[[2]] * age
  open <- max(ages$start) - VERY_OLD_AGE
  cumulated <- function(age) -stats::plogis(-logit(age), log.p = TRUE) / fit[[2]]
  years_left <- stats::integrate(function(age) exp(cumulated(open) - cumulated(age)), open, Inf, rel.tol = 1e-11)$value
  ifelse(is.finite(age), stats::plogis(logit(age)), 1 / years_left)[lacks]
}
