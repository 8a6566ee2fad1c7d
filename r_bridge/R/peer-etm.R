# etm: the Aalen-Johansen estimate as a product of transition matrices.
#
# etm takes whole people and no weights. So each age is a run of steps with a few people at risk in each, and
# its probabilities are spelled out like the digits of a fraction: those whom a step cannot share out exactly
# are `undecided`, and the next step shares them out. Twelve steps leave less than 1e-12 undecided.

ETM_PEOPLE <- 20
ETM_STEPS <- 12

etm_nuptiality <- function(case) {
  g <- case$feed$values$g
  # etm needs somebody to marry, so half do in a year after the table's last.
  records <- whole_people(c(g, 0.5), c(case$feed$values$q, 0))
  states <- c("single", "undecided", "married", "dead")
  moves <- table(factor(records$from, states), factor(records$to, states)) > 0
  fit <- etm::etm(records, states, matrix(moves, 4), "stays", s = 0, covariance = FALSE)
  at <- findInterval(seq_along(g) * ETM_STEPS, fit$time) + 1
  chance <- function(state) unname(c(state == "single", fit$est["single", state, ])[at])
  compare_fates(case, "etm", chance("single"), chance("married"), chance("dead"))
}

whole_people <- function(marrying, dying) {
  steps <- vector("list", ETM_STEPS)
  for (step in seq_len(ETM_STEPS)) {
    married <- floor(marrying * ETM_PEOPLE)
    dead <- pmin(floor(dying * ETM_PEOPLE), ETM_PEOPLE - married)
    marrying <- marrying * ETM_PEOPLE - married
    dying <- dying * ETM_PEOPLE - dead
    undecided <- pmin(ceiling(marrying + dying), ETM_PEOPLE - married - dead)
    marrying <- ifelse(undecided > 0, pmin(marrying / undecided, 1), 0)
    dying <- ifelse(undecided > 0, dying / undecided, 0)
    counts <- rbind(married, dead, undecided, single = ETM_PEOPLE - married - dead - undecided)
    to <- rep(c("married", "dead", "undecided", "single")[row(counts)], counts)
    from <- if (step == 1) "single" else "undecided"
    exit <- (rep(col(counts), counts) - 1) * ETM_STEPS + step
    to[to == from] <- "stays"
    steps[[step]] <- list(entry = exit - 1, exit = exit, from = rep(from, length(to)), to = to)
  }
  records <- list2DF(do.call(Map, c(f = c, steps)))
  records$id <- seq_len(nrow(records))
  records
}
