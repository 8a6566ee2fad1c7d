# How far two life tables with the same death rates can lie apart.
#
# Tables with the same m but different a(x) have 1/q - 1/q' = (a' - a) / n. That bounds the difference in q,
# and the bounds on l, L and e follow age by age. They rest on the peer's figures and on a(x) alone, so a
# wrong q, l or e of ours cannot widen its own tolerance.

# The peer's table needs `qx`, `ax` and `lx`, and `ex` for a bound on e.
# `rounding` is that of the peer's q, a and l.
allowances <- function(theirs, ax, rates, width, rounding = 0) {
  apart <- abs(ax - theirs$ax) + rounding
  share <- apart / width
  highest <- theirs$qx + rounding
  qx <- ifelse(is.finite(width) & rates > 0, highest^2 * share / pmax(1 - highest * share, 1e-3), 0)
  staying <- 1 - theirs$qx + rounding + qx
  # The years lived in an interval, for one alive at its start, are q / m.
  years <- ifelse(rates > 0, qx / rates, 0)
  count <- length(qx)
  lx <- numeric(count)
  for (i in seq_len(count - 1)) {
    lx[i + 1] <- lx[i] * staying[i] + (theirs$lx[i] + rounding) * qx[i]
  }
  ex <- numeric(count)
  for (i in if (!is.null(theirs[["ex"]])) rev(seq_len(count - 1))) {
    ex[i] <- years[i] + qx[i] * theirs$ex[i + 1] + staying[i] * ex[i + 1]
  }
  list(qx = qx, lx = lx, Lx = lx * width + theirs$lx * years, ex = ex)
}

# The a(x) that a constant hazard implies.
constant_hazard_ax <- function(rates, width) {
  hazard <- rates * width
  ifelse(hazard < 1e-4, width * (1 / 2 - hazard / 12), 1 / rates - ifelse(is.finite(width), width / expm1(hazard), 0))
}
