# MortalityLaws: the life table from q(x) and a(x), and from the rates alone.

MORTALITYLAWS_HAZARD <- phrase(
  "MortalityLaws holds the hazard constant in each age interval, and we place deaths at a(x):",
  "the tolerance is the most that the gap between the two can move the figure."
)

mortalitylaws_life_table <- function(population) {
  table <- population$table
  rates <- population$rates$value
  width <- population$width
  if (length(rates) < 3 || !any(rates[is.finite(width)] > 0)) {
    return(NULL)
  }
  same <- mortalitylaws_table(population, qx = population$probabilities$value, ax = table$ax)
  # Its last d(x) is the radix less all the others. That loses the digits of e(x) where hardly anybody is left.
  few <- same$lx < 1e-5
  population$table$ex[few] <- same$ex[few] <- NA
  own <- mortalitylaws_table(population, mx = rates, sex = population$summary$sex)
  allowed <- allowances(list(qx = own$qx, lx = own$lx, ax = constant_hazard_ax(rates, width)), table$ax, rates, width)
  fed_with <- population$rates$name
  # From m(0) = 0.107 it gives ages 1-4 the a(x) of age 0.
  ruled <- setdiff(coale_demeny_ages(population), if (rates[1] >= 0.107) 2)
  c(
    compare_life_table(population, "LifeTable(qx, ax)", same[c("lx", "dx", "Lx", "Tx", "ex")]),
    compare("ax", "LifeTable(mx)", table$ax[ruled], own$ax[ruled], fed_with, table$age[ruled]),
    compare("qx", "LifeTable(mx)", table$qx, own$qx, fed_with, table$age, allowed$qx, MORTALITYLAWS_HAZARD),
    compare("lx", "LifeTable(mx)", table$lx, own$lx, fed_with, table$age, allowed$lx, MORTALITYLAWS_HAZARD)
  )
}

# It takes the last age as open, so a table that is cut off gets one more. From age 100 it replaces zero rates
# by the highest, so the ages are counted back from the last.
mortalitylaws_table <- function(population, ..., sex = NULL) {
  ages <- population$ages
  cut_off <- all(is.finite(ages$end))
  start <- c(ages$start, if (cut_off) max(ages$end))
  columns <- lapply(list(...), c, if (cut_off) 1)
  built <- do.call(MortalityLaws::LifeTable, c(list(x = start - max(start), sex = sex, lx0 = 1), columns))
  take(as.list(built$lt), seq_along(ages$start))
}
