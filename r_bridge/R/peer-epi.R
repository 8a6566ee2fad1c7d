# Epi: survival and expected lifetime from rates, and person-years from stocks.

EPI_STEPS_A_YEAR <- 20
EPI_HAZARD <- phrase(
  "Epi holds the hazard constant in each age interval, and we place deaths at a(x):",
  "the tolerance is the most that the gap between the two can move the figure."
)
EPI_ANY_AX <- phrase(
  "Epi holds the hazard constant in each age interval, and this result does not show our a(x):",
  "the tolerance is the most that any a(x) inside the interval can move the figure."
)
EPI_TRIANGLES <- phrase(
  "Epi follows cohorts through Lexis triangles, and we average the stocks of one age:",
  "the two differ by at most a sixth of the year's changes in the two cohorts that pass through that age."
)

epi_life_table <- function(population) {
  table <- population$table
  rates <- population$rates$value
  theirs <- epi_table(rates, population$width)
  allowed <- allowances(theirs, table$ax, rates, population$width)
  fed_with <- population$rates$name
  c(
    compare("lx", "erl1", table$lx, theirs$lx, fed_with, table$age, allowed$lx, EPI_HAZARD),
    if (any(is.infinite(population$width))) {
      trapezoids <- sum_onward(theirs$excess) / theirs$lx
      compare("ex", "erl1", table$ex, theirs$ex, fed_with, table$age, allowed$ex + trapezoids, EPI_HAZARD)
    },
    if (population$rates$known[1] && are_stocks(population$mortality$at_risk)) epi_stocks(population)
  )
}

# Survival to the mothers' ages from the stored death rates, and R0 as the daughters born in those years.
epi_maternity <- function(population) {
  each_side(population, function(side) {
    mortality <- stored_mortality(population, side$area, side$period, "female")
    ages <- finest_ages(mortality$rates %||% mortality$deaths, mortality$at_risk, 0, max(population$ages$end))
    rates <- if (!is.null(mortality) && !is.null(ages)) death_rates(mortality, ages)
    if (!length(rates) || !all(is.finite(rates))) {
      return(NULL)
    }
    theirs <- epi_table(rates, ages$end - ages$start)
    of_mothers <- function(values) sum_on(c(ages, list(value = values)), population$ages)
    lived <- of_mothers(theirs$Lx)
    allowed <- of_mothers(allowances(theirs, NULL, rates, ages$end - ages$start)$Lx + theirs$excess)
    c(
      compare(
        paste0("person_years", side$suffix), "erl1", side$lived, lived, mortality$name, population$table$age,
        allowed, EPI_ANY_AX
      ),
      compare(
        paste0("r0", side$suffix), "erl1", side$r0, sum(side$daughters * lived),
        if (side$stored) mortality$name else phrase("{mortality}, our F", mortality = mortality$name), NULL,
        sum(side$daughters * allowed), EPI_ANY_AX
      )
    )
  })
}

# Epi wants equal steps, so the rates are repeated on a fine grid, and in an open group until all are dead.
# It integrates by trapezoids, which overstate each interval's person-years by at most `excess`.
epi_table <- function(rates, width) {
  step <- 1 / EPI_STEPS_A_YEAR
  steps <- ceiling(ifelse(is.finite(width), width, 30 / rates) * EPI_STEPS_A_YEAR)
  hazard <- rep(rates, steps)
  edges <- cumsum(c(1, steps))
  curve <- unname(Epi::erl1(step, hazard)[edges, c("surv", "erl")])
  alive <- curve[, 1]
  left <- curve[, 2]
  first <- seq_along(rates)
  lived <- -diff(alive * left)
  list(
    lx = alive[first], qx = 1 - alive[-1] / alive[first], ax = constant_hazard_ax(rates, width), Lx = lived,
    ex = left[first], excess = lived * (rates * step)^2 / 12
  )
}

# Person-years by age, from stocks with a column a date. In its first and its last age class N2Y takes the
# mean of the two stocks, as we do at all ages. So each age's stocks are laid side by side in a first class.
epi_person_years <- function(stocks) {
  dates <- as.numeric(colnames(stocks))
  line <- c(t(stocks), 0)
  years <- Epi::N2Y(
    data = data.frame(A = 0:1, P = rep(seq_along(line), each = 2), N = c(rbind(line, 0))), return.dfr = FALSE
  )
  between <- matrix(rowSums(years[1, , ]), length(dates))[-length(dates), , drop = FALSE]
  colSums(between * diff(dates)) + 0 * rowSums(stocks)
}

epi_stocks <- function(population) {
  table <- population$table
  known <- population$rates$known
  mortality <- population$mortality
  stocks <- stock_matrix(mortality$at_risk, population$ages)
  single <- which(cumsum(population$width != 1 | !known) == 0)
  c(
    compare("mx", "N2Y", table$mx[known], population$rates$value[known], mortality$name, table$age[known]),
    if (length(single) > 2 && all(diff(as.numeric(colnames(stocks))) == 1)) {
      epi_triangles(stocks[single, ], sum_on(mortality$deaths, population$ages)[single], take(table, single))
    }
  )
}

# N2Y as it is meant to be used. Our person-years are those that our rate implies, at ages with deaths.
epi_triangles <- function(stocks, deaths, table) {
  ages <- nrow(stocks)
  dates <- ncol(stocks)
  # N2Y fails on a single year, so it is given one more, which is then dropped.
  cells <- data.frame(A = seq_len(ages), P = rep(0:dates, each = ages), N = c(stocks, stocks[, dates]))
  theirs <- rowSums(Epi::N2Y(data = cells, return.dfr = FALSE)[, -dates, , drop = FALSE])
  change <- rowSums(abs(stocks[-1, -1, drop = FALSE] - stocks[-ages, -dates, drop = FALSE]))
  allowed <- (c(change, 0) + c(0, change)) / 6 + theirs * LIKE_FOR_LIKE
  some <- deaths > 0
  compare(
    phrase("person-years"), "N2Y", (deaths / table$mx)[some], unname(theirs[some]), phrase("stored counts"), table$age[some],
    unname(allowed[some]), EPI_TRIANGLES
  )
}
