# Times an R peer on data frames, with data frames out. Arguments: the work, a folder of CSV files, runs.
# It leaves the answers in answers.csv and prints the fewest seconds. Files are read and written off the clock.
arguments <- commandArgs(trailingOnly = TRUE)
path <- function(name) file.path(arguments[2], paste0(name, ".csv"))

# Faster than do.call(rbind, ...), which would flatter us.
bind <- function(parts) {
  columns <- names(parts[[1]])
  as.data.frame(sapply(columns, function(name) unlist(lapply(parts, `[[`, name), use.names = FALSE), simplify = FALSE))
}

life_tables <- function() {
  rates <- read.csv(path("death_rates"))
  function() {
    start <- as.integer(sub("[-+].*", "", rates$age))
    groups <- split(seq_len(nrow(rates)), paste(rates$area, rates$period, rates$sex))
    tables <- lapply(groups, function(i) {
      men <- rates$sex[i[1]] == "male"
      demogR::life.table(
        start[i], rates$rate[i], rep(1, length(i)), type = "cd",
        b1 = if (men) c(0.045, 2.684) else c(0.053, 2.8), b4 = if (men) c(1.651, 2.816) else c(1.522, 1.518)
      )
    })
    cbind(rates[unlist(groups), c("area", "period", "sex", "age")], bind(tables))
  }
}

decompositions <- function() {
  rates <- read.csv(path("fertility_rates"))
  ratios <- read.csv(path("sex_ratio_at_birth"))
  tables <- read.csv(path("life_tables"))
  function() {
    key <- function(frame, columns) do.call(paste, frame[columns])
    population <- key(rates, c("area", "period"))
    daughters <- rates$rate / (1 + ratios$ratio[match(population, key(ratios, c("area", "period")))])
    lived <- tables$Lx[match(paste(population, rates$age), key(tables, c("area", "period", "age")))] / tables$lx[1]
    groups <- split(seq_along(population), factor(population, unique(population)))
    areas <- rates$area[!duplicated(population)]
    targets <- which(areas[-1] == areas[-length(areas)]) + 1
    effects <- lapply(targets, function(target) {
      a <- groups[[target - 1]]
      b <- groups[[target]]
      parts <- DemoDecomp::stepwise_replacement(
        DemoDecomp::R0vec, c(daughters[a], lived[a]), c(daughters[b], lived[b]), pfem = 1
      )
      list(fertility = parts[seq_along(b)], mortality = parts[-seq_along(b)])
    })
    cbind(rates[unlist(groups[targets]), c("area", "period", "age")], bind(effects))
  }
}

# Person-years by status, in single ages with an open group last. It is timed by the CPU, as our side is.
marital_status_tables <- function() {
  rates <- read.csv(path("rates"))
  moves <- cbind(c(1, 3, 4, 2, 2), c(2, 2, 2, 4, 3))
  function() {
    values <- as.matrix(rates[-1])
    lived <- matrix(0, nrow(values), 4)
    block <- rbind(cbind(matrix(0, 4, 4), diag(4)), matrix(0, 4, 8))
    for (rows in split(seq_len(nrow(values)), rates$area)) {
      alive <- c(1, 0, 0, 0)
      for (row in rows) {
        generator <- matrix(0, 4, 4)
        generator[moves] <- values[row, 1:5]
        diag(generator) <- -rowSums(generator) - values[row, 6:9]
        if (row == rows[length(rows)]) {
          lived[row, ] <- -alive %*% solve(generator)
        } else {
          block[1:4, 1:4] <- generator
          # The fastest of its methods on matrices of this size.
          step <- alive %*% expm::expm(block, method = "Ward77")[1:4, ]
          alive <- step[1:4]
          lived[row, ] <- step[5:8]
        }
      }
    }
    as.data.frame(lived)
  }
}

work <- match.fun(arguments[1])()
write.csv(work(), path("answers"), row.names = FALSE)
clock <- if (arguments[1] == "marital_status_tables") "user.self" else "elapsed"
cat(min(replicate(as.integer(arguments[3]), system.time(work())[[clock]])))
