# Epi: survival and expected lifetime from rates, and person-years from stocks.

EPI_STEPS_A_YEAR <- 20
EPI_HAZARD <- phrase(
  "Epi holds the hazard constant in each age interval, and we place deaths at a(x):",
  "the tolerance is the most that the gap between the two can move the figure."
)
EPI_TRIANGLES <- phrase(
  "Epi follows cohorts through Lexis triangles, and we average the stocks of one age:",
  "the two differ by at most a sixth of the year's changes in the two cohorts that pass through that age."
)

epi_life_table <- function(case) {
  table <- case$table
  rates <- case$feed$figures$table$mx
  theirs <- epi_table(rates, widths(case$ages))
  allowed <- allowances(theirs, case$feed$figures$table$ax, rates, widths(case$ages))
  c(
    compare("lx", "erl1", table$lx, theirs$lx, case$feed, table$age, allowed$lx, EPI_HAZARD),
    if (any(is.infinite(widths(case$ages)))) {
      trapezoids <- sum_onward(theirs$excess) / theirs$lx
      compare("ex", "erl1", table$ex, theirs$ex, case$feed, table$age, allowed$ex + trapezoids, EPI_HAZARD)
    },
    if (case$feed$ruled && identical(case$feed$name, STORED_COUNTS)) epi_stocks(case)
  )
}

# Survival to the mothers' ages from the stored death rates, and R0 as the daughters born in those years.
epi_maternity <- function(case) {
  each_side(case, function(side) {
    with_mortality(case, side, function(mortality) {
      width <- widths(mortality$ages)
      theirs <- epi_table(mortality$mx, width)
      allowed <- allowances(theirs, mortality$ax, mortality$mx, width)$Lx + theirs$excess
      compare_mothers_years(case, side, "erl1", mortality$ages, theirs$Lx, allowed, EPI_HAZARD)
    })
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

# Where the person-years come from stocks of every 1 January, Epi makes them too. A closure's ages are left out.
epi_stocks <- function(case) {
  case$trial <- new.env()
  dates <- seq(case$span$from, case$span$to)
  if (has_total(counted_people(case, "exposure", case$span)) || !all(dates %in% total_dates(case))) {
    return(NULL)
  }
  mortality <- case$feed$mortality
  counted <- which(cumsum(!(mortality$mx == mortality$died / mortality$lived) %in% TRUE) == 0)
  stocks <- sapply(dates, function(date) sum_in(or_else(stock(case, date)$total, 0), case$ages))
  stocks <- matrix(stocks, ncol = length(dates), dimnames = list(NULL, dates))
  rates <- mortality$died / epi_person_years(stocks)
  single <- counted[cumsum(widths(case$ages)[counted] != 1) == 0]
  c(
    compare("mx", "N2Y", case$table$mx[counted], rates[counted], case$feed, case$table$age[counted]),
    if (length(single) > 2 && is.null(case$feed$allow)) {
      epi_triangles(stocks[single, ], mortality$died[single], take(case$table, single), case$feed[c("name", "reach")])
    }
  )
}

# N2Y as it is meant to be used. Our person-years are those that our rate implies, at ages with deaths.
epi_triangles <- function(stocks, deaths, table, feed) {
  ages <- nrow(stocks)
  dates <- ncol(stocks)
  # N2Y fails on a single year, so it is given one more, which is then dropped.
  cells <- data.frame(A = seq_len(ages), P = rep(0:dates, each = ages), N = c(stocks, stocks[, dates]))
  theirs <- rowSums(Epi::N2Y(data = cells, return.dfr = FALSE)[, -dates, , drop = FALSE])
  change <- rowSums(abs(stocks[-1, -1, drop = FALSE] - stocks[-ages, -dates, drop = FALSE]))
  allowed <- (c(change, 0) + c(0, change)) / 6 + theirs * LIKE_FOR_LIKE
  some <- deaths > 0
  compare(
    phrase("person-years"), "N2Y", (deaths / table$mx)[some], unname(theirs[some]), feed, table$age[some],
    unname(allowed[some]), EPI_TRIANGLES
  )
}
