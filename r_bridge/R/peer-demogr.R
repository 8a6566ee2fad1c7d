# demogR: its life table, and R0 and the growth rate from its Leslie matrix.

DEMOGR_ROUNDING <- 5e-5
DEMOGR_ROUNDING_EX <- 5e-3
DEMOGR_ROUNDED <- phrase("demogR rounds its life table to four decimals.")
DEMOGR_MIDPOINTS <- phrase(
  "demogR rounds to four decimals, e(x) to two, and puts deaths from age 5 at mid-interval:",
  "the tolerance is that rounding and the most that the gap from our a(x) can move the figure."
)
DEMOGR_LESLIE <- phrase(
  "A Leslie matrix puts half of an age group's births at each of its ends, and Lotka's equation all at its",
  "middle: r differs by at most log(cosh(r n / 2)) over the first age of childbearing."
)

demogr_life_table <- function(case) {
  table <- case$table
  rates <- case$feed$figures$table$mx
  width <- widths(case$ages)
  open <- any(is.infinite(width))
  closed <- width[is.finite(width)]
  if (table$age[1] != "0" || length(closed) < 3 || any(closed[-(1:2)] != closed[3])) {
    return(declined(phrase("It needs a table from birth whose intervals from the third are of one width.")))
  }
  # demogR's default for ages 1-4 has the wrong sign on m(0). It takes the last age as open, so a table that
  # is cut off gets one more.
  given <- c(rates, if (!open) 1)
  child <- if (closed[2] == 4) c(1.522, -1.518) else c(closed[2] / 2, 0)
  built <- demogR::life.table(
    seq_along(given), given, 1,
    type = "cd", b4 = child, iwidth = closed[3], width12 = closed[1:2]
  )
  theirs <- take(list(qx = built$nqx, ax = built$nax, lx = built$lx, ex = built$ex), seq_along(rates))
  allowed <- allowances(
    replace(theirs, "ex", list(theirs$ex + DEMOGR_ROUNDING_EX)), case$feed$figures$table$ax, rates, width,
    DEMOGR_ROUNDING
  )
  # From an age where its q(x) passes 1, demogR's survivors are negative.
  sound <- cumsum(is.finite(width) & theirs$qx >= 1) == 0
  check <- function(name, rounding) {
    compare(
      name, "life.table", table[[name]][sound], theirs[[name]][sound], case$feed, table$age[sound],
      allowed[[name]][sound] + rounding, DEMOGR_MIDPOINTS
    )
  }
  # It has Coale and Demeny's rules for women only, and half the interval as we do in narrow or young ones.
  halved <- seq_along(width) > 2 & (width == 1 | (width == 5 & case$ages$start < 15)) & width * rates < 2
  ruled <- c(
    if (case$summary$sex == "female") coale_demeny_ages(case), which(halved & case$feed$ruled)
  )
  c(
    check("qx", DEMOGR_ROUNDING), check("lx", DEMOGR_ROUNDING),
    if (open && all(sound)) check("ex", DEMOGR_ROUNDING_EX),
    compare(
      "ax", "life.table", table$ax[ruled], theirs$ax[ruled], case$feed, table$age[ruled],
      DEMOGR_ROUNDING, DEMOGR_ROUNDED
    )
  )
}

demogr_maternity <- function(case) {
  width <- widths(case$ages)[1]
  first <- case$ages$start[1]
  if (any(widths(case$ages) != width) || first %% width != 0 || first == 0) {
    return(declined(phrase("It needs mothers' ages in intervals of one width.")))
  }
  each_side(case, function(side) {
    if (!any(side$daughters > 0)) {
      return(declined(NO_DAUGHTERS))
    }
    leslie <- demogr_leslie(side, width, first)
    r0 <- compare(paste0("r0", side$suffix), "calc.ro", side$r0, Re(demogR::calc.ro(leslie)), case$feed)
    if (is.null(case$summary[["intrinsic_rate"]])) {
      return(r0)
    }
    rate <- log(demogR::eigen.analysis(leslie)$lambda1) / width
    c(r0, compare(
      "intrinsic_rate", "eigen.analysis", case$summary$intrinsic_rate, rate, case$feed,
      allowance = log(cosh(rate * width / 2)) / first, reason = DEMOGR_LESLIE
    ))
  })
}

# Survival through childhood cancels out of R0 and r, so all of its deaths are put just before the mothers'
# first age. demogR does not weight its last class by survival, so it is given one more, which is then dropped.
demogr_leslie <- function(side, width, first) {
  fertile <- seq_len(max(which(side$daughters > 0)))
  childhood <- c(width / 2, width / 2, rep(width, first / width - 1))
  leslie <- demogR::leslie.matrix(
    c(childhood, side$lived[fertile], width), c(0 * childhood, side$daughters[fertile], 1e-300),
    peryear = width, one.sex = FALSE
  )
  unclass(leslie)[-nrow(leslie), -nrow(leslie)]
}
