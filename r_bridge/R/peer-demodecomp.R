# DemoDecomp: the sums R(F, L), and the change in R0 by Horiuchi's method and by stepwise replacement.

# The daughters' rates have the share of girls in them already.
demodecomp_sum <- function(rates, lived) DemoDecomp::R0vec(c(rates, lived), pfem = 1)

demodecomp_reproduction <- function(population) {
  side <- population$sides[[1]]
  compare_each("R0vec", population$summary, list(
    r0 = demodecomp_sum(side$daughters, side$lived),
    grr = demodecomp_sum(side$daughters, population$width),
    tfr = demodecomp_sum(side$fertility %||% population$table$fertility_rate, population$width)
  ), side$name)
}

demodecomp_decompose <- function(population) {
  base <- population$sides[[1]]
  target <- population$sides[[2]]
  fed_with <- if (base$stored) target$name else base$name
  findings <- compare_each("R0vec", population$summary, demodecomp_indices(population, base, target), fed_with)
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
    findings <- c(findings, compare_each(fun, population$table, theirs, fed_with, population$table$age))
  }
  findings
}

# No peer has the three indices, but they are only ratios of four sums, and the sums are DemoDecomp's.
demodecomp_indices <- function(population, base, target) {
  standard <- population$options[["standard"]]
  lived <- switch(if (is.character(standard)) standard else "",
    base = base$lived,
    target = target$lived,
    mean = (base$lived + target$lived) / 2,
    population$table$person_years_standard
  )
  standardised <- c(demodecomp_sum(base$daughters, lived), demodecomp_sum(target$daughters, lived))
  published <- is.null(base$lived)
  r0 <- vapply(list(base, target), function(side) {
    if (published) side$r0 else demodecomp_sum(side$daughters, side$lived)
  }, 0)
  own <- r0 / standardised
  fertility <- standardised[2] / standardised[1]
  mortality <- own[2] / own[1]
  c(if (!published) list(r0_base = r0[1], r0_target = r0[2]), list(
    standardised_base = standardised[1], standardised_target = standardised[2], ratio = r0[2] / r0[1],
    fertility_index = fertility, mortality_index = mortality, mortality_index_base = own[1],
    mortality_index_target = own[2], fertility_effect = fertility - 1, mortality_effect = mortality - 1,
    joint_effect = r0[2] / r0[1] - fertility - mortality + 1
  ))
}
