\name{ds_crosscheck}
\alias{ds_crosscheck}
\alias{ds_compare}
\title{Have R packages compute a result again}
\description{
Computes life tables, nuptiality tables, first-marriage rates, the singulate mean age, the marital-status table,
reproduction and the decompositions again from a result's stored inputs, with survival, etm, Epi, msm, DemoDecomp,
demogR, popbio, MortalityLaws and stats. A package that is not installed, or that cannot take a table, is listed as not
checked.
}
\usage{
ds_crosscheck(store, id = NULL, packages = NULL, strict = FALSE)
ds_compare(results, packages = NULL, strict = FALSE)
}
\arguments{
\item{store}{What \code{\link{ds_open}} returned; or results, as for \code{ds_compare}.}
\item{id}{The ids of saved results; by default all.}
\item{results}{What \code{\link{ds_result}} returned, or a list of such.}
\item{packages}{Only these packages.}
\item{strict}{Whether it is a failure if, for some population, only arithmetic was checked.}
}
\value{
A list. \code{passed} is \code{TRUE} if something was checked, nothing disagreed and no package failed.
\code{table} has a row for each check: the quantity, package, version and function, our value and theirs at the largest
difference, the tolerance with its reason, the verdict, and the \code{reach}: \code{inputs} where the package started
from the stored inputs, and \code{arithmetic} where it started from the result's own columns. \code{details} has the same for each population,
\code{summary} each population's verdict and reach, and \code{notes} what was not covered.
}
\examples{
# A nuptiality table of two ages.
result <- list(
  analysis = "nuptiality_table",
  frames = list(
    summary = data.frame(
      area = "Example", period = "2000", sex = "female",
      method = "probabilities", ever_married = 0.278,
      died_single = 0.0189, still_single = 0.7031, mean_age = 20.5 + 0.178 / 0.278
    ),
    table = data.frame(
      area = "Example", period = "2000", sex = "female",
      age = c("20", "21"), marriage_probability = c(0.1, 0.2),
      death_probability = 0.01, single = c(1, 0.89), marriages = c(0.1, 0.178),
      deaths = c(0.01, 0.0089), marriages_after = c(0.278, 0.178)
    )
  )
)
ds_compare(result, packages = "etm")
}
