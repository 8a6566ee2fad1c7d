# Results with closed forms: the hazards are the same at every age.

as_result <- function(analysis, summary, table, options = list(), inputs = NULL) {
  keys <- data.frame(area = "Synthetic", period = "2000", sex = "female")
  frames <- list(summary = cbind(keys, summary), table = cbind(keys, table))
  list(analysis = analysis, options = options, frames = frames, inputs = inputs)
}

steady_life_table <- function(rate = 0.02, start = c(0, 1, seq(5, 80, 5))) {
  end <- c(start[-1], Inf)
  age <- sub("^0-0$", "0", sub("-Inf", "+", paste0(start, "-", end - 1)))
  lx <- exp(-rate * start)
  dx <- lx - exp(-rate * end)
  ax <- 1 / rate - ifelse(is.finite(end), (end - start) / expm1(rate * (end - start)), 0)
  table <- data.frame(age, mx = rate, ax, qx = dx / lx, lx, dx, Lx = dx / rate, Tx = lx / rate, ex = 1 / rate)
  as_result("life_table", data.frame(e0 = 1 / rate), table)
}

steady_nuptiality <- function(g = 0.1, q = 0.003) {
  single <- (1 - g - q)^(0:9)
  left <- (1 - g - q)^10
  table <- data.frame(
    age = as.character(20:29), marriage_probability = g, death_probability = q, single,
    marriages = g * single, deaths = q * single, marriages_after = (single - left) * g / (g + q)
  )
  as_result("nuptiality_table", table = table, data.frame(
    method = "probabilities", ever_married = (1 - left) * g / (g + q), died_single = (1 - left) * q / (g + q),
    still_single = left, mean_age = weighted.mean(20:29 + 0.5, single),
    ever_married_gross = 1 - (1 - g / (1 - q / 2))^10
  ))
}

# All births fall in one age group, so the generation is as long as its middle.
one_age_reproduction <- function() {
  table <- data.frame(age = "25-29", fertility_rate = 0.6, daughters_rate = 0.3, person_years = 4.5)
  as_result("reproduction", table = table, data.frame(
    tfr = 3, grr = 1.5, r0 = 1.35, intrinsic_rate = log(1.35) / 27.5, generation_length = 27.5
  ))
}

disagreeing <- function(report) unique(report$table$quantity[report$table$verdict == "disagrees"])
