# DemoDecomp: the sums R(F, L), and the change in R0 by Horiuchi's method and by stepwise replacement.

# The daughters' rates have the share of girls in them already.
demodecomp_sum <- function(rates, lived) DemoDecomp::R0vec(c(rates, lived), pfem = 1)

demodecomp_reproduction <- function(case) {
  side <- maternity_sides(case)[[1]]
  compare_each("R0vec", case$summary, list(
    r0 = if (!is.null(side$lived)) demodecomp_sum(side$daughters, side$lived),
    grr = demodecomp_sum(side$daughters, widths(case$ages)),
    tfr = demodecomp_sum(case$feed$values$fertility_rate, widths(case$ages))
  ), case$feed)
}

# No peer has the three indices, but the sums that they are ratios of are DemoDecomp's.
demodecomp_decompose <- function(case) {
  feed <- case$feed
  sides <- maternity_sides(case)
  base <- sides[[1]]
  target <- sides[[2]]
  standard <- feed$figures$table$person_years_standard
  indices <- three_indices(feed, daughters_of(feed), on_side(feed, "person_years"), standard, demodecomp_sum)
  findings <- compare_each("R0vec", case$summary, indices, feed)
  if (is.null(base$lived)) {
    return(findings)
  }
  before <- c(base$daughters, base$lived)
  after <- c(target$daughters, target$lived)
  effects <- list(
    horiuchi = DemoDecomp::horiuchi(DemoDecomp::R0vec, before, after, N = 20, pfem = 1),
    stepwise_replacement = DemoDecomp::stepwise_replacement(DemoDecomp::R0vec, before, after, pfem = 1)
  )
  for (fun in names(effects)) {
    parts <- matrix(effects[[fun]], ncol = 2)
    theirs <- list(fertility_contribution = parts[, 1], mortality_contribution = parts[, 2])
    findings <- c(findings, compare_each(fun, case$table, theirs, feed, case$table$age))
  }
  findings
}
