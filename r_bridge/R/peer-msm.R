# msm: the marital-status table as a Markov chain in continuous time.

msm_marital_status <- function(case) {
  rates <- do.call(cbind, case$feed$values)
  width <- widths(case$ages)
  alive <- lived <- matrix(0, length(width), 4)
  now <- c(1, 0, 0, 0)
  for (age in seq_along(width)) {
    # Four more states add up the time spent in the living ones.
    chain <- matrix(0, 9, 9)
    chain[cbind(MOVES$from, MOVES$to)] <- rates[age, ]
    diag(chain) <- -rowSums(chain)
    chain[cbind(1:4, 6:9)] <- 1
    # In the open group, until fewer than exp(-40) are left.
    years <- if (is.finite(width[age])) width[age] else 40 / min(rates[age, MOVES$to == 5])
    step <- now %*% msm::MatrixExp(chain, t = years, method = "Ward77")[1:4, ]
    alive[age, ] <- now
    lived[age, ] <- step[6:9]
    now <- step[1:4]
  }
  events <- lived[, MOVES$from, drop = FALSE] * rates
  columns <- function(values, names) stats::setNames(split(values, col(values)), names)
  table <- c(columns(alive, names(LIVING)), columns(lived, paste0("person_years_", names(LIVING))), columns(events, MOVES$name))
  total <- colSums(events)
  marriages <- sum(total[1:3])
  summary <- c(
    stats::setNames(as.list(colSums(lived)), paste0("years_", names(LIVING))),
    list(
      marriages_per_person = marriages, ever_married = total[[1]], share_ending_in_divorce = total[[4]] / marriages,
      share_ending_in_widowhood = total[[5]] / marriages, share_ending_in_death = total[[7]] / marriages,
      share_widowed_remarrying = total[[2]] / total[[5]], share_divorced_remarrying = total[[3]] / total[[4]]
    )
  )
  ours <- lapply(case$table[names(table)], `/`, case$options[["radix"]] %||% 1)
  c(
    compare_each("MatrixExp", case$summary, summary, case$feed),
    compare_each("MatrixExp", ours, table, case$feed, case$table$age)
  )
}
