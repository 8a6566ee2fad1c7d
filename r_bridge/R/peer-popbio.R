# popbio: R0, the growth rate and the generation length from a projection matrix.

POPBIO_NEAR_ONE <- phrase(
  "Like for like, but popbio divides log(R0) by log(lambda):",
  "near R0 = 1 that magnifies the rounding of lambda, taken as 1e-14."
)

popbio_maternity <- function(case) {
  each_side(case, function(side) {
    if (!any(side$daughters > 0)) {
      return(declined(NO_DAUGHTERS))
    }
    model <- birth_pulses(side, case$ages)
    ours <- case$summary
    r0 <- popbio::net.reproductive.rate(model$matrix)
    findings <- compare(paste0("r0", side$suffix), "net.reproductive.rate", side$r0, r0, case$feed)
    if (is.null(ours[["intrinsic_rate"]]) || any(widths(case$ages) > 5)) {
      return(findings)
    }
    growth <- log(popbio::lambda(model$matrix))
    generation <- popbio::generation.time(model$matrix) * model$step
    c(
      findings,
      compare("intrinsic_rate", "lambda", ours$intrinsic_rate, growth / model$step, case$feed),
      if (abs(growth) > 1e-10) {
        compare(
          "generation_length", "generation.time", ours$generation_length, generation, case$feed,
          allowance = generation * 1e-14 / abs(growth), reason = POPBIO_NEAR_ONE
        )
      }
    )
  })
}

# A matrix whose steps are short enough to have the middle of every age group, where its births fall.
birth_pulses <- function(side, ages) {
  width <- widths(ages)
  middle <- middles(ages)[side$daughters > 0]
  step <- if (all(middle %% (width[1] / 2) == 0) && ages$start[1] > width[1]) width[1] / 2 else 1 / 2
  classes <- max(middle) / step
  alive <- c(1, side$lived / width)[findInterval(seq_len(classes) * step, ages$start) + 1]
  projection <- matrix(0, classes, classes)
  projection[row(projection) == col(projection) + 1] <- alive[-1] / alive[-classes]
  projection[1, middle / step] <- (side$daughters * width)[side$daughters > 0] * alive[1]
  list(matrix = projection, step = step)
}
