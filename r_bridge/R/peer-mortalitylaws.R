# MortalityLaws: the life table from q(x) and a(x), and from the rates alone.

MORTALITYLAWS_HAZARD <- phrase(
  "MortalityLaws holds the hazard constant in each age interval, and we place deaths at a(x):",
  "the tolerance is the most that the gap between the two can move the figure."
)

mortalitylaws_life_table <- function(case) {
  table <- case$table
  rates <- case$feed$figures$table$mx
  width <- widths(case$ages)
  if (length(rates) < 3 || !any(rates[is.finite(width)] > 0)) {
    return(declined(phrase("It needs three ages or more, and deaths at some of them.")))
  }
  same <- mortalitylaws_table(case, qx = case$feed$figures$table$qx, ax = case$feed$figures$table$ax)
  # Its last d(x) is the radix less all the others. That loses the digits of e(x) where hardly anybody is left.
  few <- same$lx < 1e-5
  case$table$ex[few] <- same$ex[few] <- NA
  own <- mortalitylaws_table(case, mx = rates, sex = case$summary$sex)
  steady <- list(qx = own$qx, lx = own$lx, ax = constant_hazard_ax(rates, width))
  allowed <- allowances(steady, case$feed$figures$table$ax, rates, width)
  # From m(0) = 0.107 it gives ages 1-4 the a(x) of age 0.
  ruled <- setdiff(coale_demeny_ages(case), if (rates[1] >= 0.107) 2)
  c(
    compare_life_table(case, "LifeTable(qx, ax)", same[c("lx", "dx", "Lx", "Tx", "ex")]),
    compare("ax", "LifeTable(mx)", table$ax[ruled], own$ax[ruled], case$feed, table$age[ruled]),
    compare("qx", "LifeTable(mx)", table$qx, own$qx, case$feed, table$age, allowed$qx, MORTALITYLAWS_HAZARD),
    compare("lx", "LifeTable(mx)", table$lx, own$lx, case$feed, table$age, allowed$lx, MORTALITYLAWS_HAZARD)
  )
}

# It takes the last age as open, so a table that is cut off gets one more. From age 100 it replaces zero rates
# by the highest, so the ages are counted back from the last.
mortalitylaws_table <- function(case, ..., sex = NULL) {
  ages <- case$ages
  cut_off <- all(is.finite(ages$end))
  start <- c(ages$start, if (cut_off) max(ages$end))
  columns <- lapply(list(...), c, if (cut_off) 1)
  built <- do.call(MortalityLaws::LifeTable, c(list(x = start - max(start), sex = sex, lx0 = 1), columns))
  take(as.list(built$lt), seq_along(ages$start))
}
