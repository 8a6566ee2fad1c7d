\name{ds_run}
\alias{ds_run}
\alias{ds_life_table}
\alias{ds_nuptiality}
\alias{ds_reproduction}
\alias{ds_decompose}
\title{Run an analysis}
\description{
Life tables, nuptiality tables, reproduction rates, the decomposition of a change in R0, and with \code{ds_run} any
other analysis of the program demostat, which must be installed.
}
\usage{
ds_life_table(data, ...)
ds_nuptiality(data, ...)
ds_reproduction(data, ...)
ds_decompose(data, ...)
ds_run(data, analysis, ..., save = FALSE, note = "", inputs = TRUE)
}
\arguments{
\item{data}{A store from \code{\link{ds_open}}, its file or URL, or a list of data frames by kind, such as
\code{list(deaths = d, population = p)}. To say how one is to be read, give the options of \code{\link{ds_load}}
with it: \code{list(deaths = list(source = d, area = "Sofia"))}. \code{NULL} for \code{"three_index"}, which needs none.}
\item{analysis}{The name of an analysis, such as \code{"singulate_mean_age"} or \code{"check"}.}
\item{...}{The analysis's options, by name: those that \code{demostat life-table --help} and the like list, with
\code{_} for \code{-}. All take \code{area}, and most \code{period}, \code{sex}, \code{interval = 0.95},
\code{errors = "skip"}, \code{strict = TRUE} and \code{as_of}. \code{ds_decompose} takes \code{base}, \code{target} and
\code{standard}. The four named functions take \code{save}, \code{note} and \code{inputs} here too.}
\item{save}{Whether to keep the result in the store.}
\item{note}{A remark to keep with a saved result.}
\item{inputs}{Whether the result is to carry its inputs, from which \code{\link{ds_compare}} starts.}
}
\details{
The program is looked for on the \code{PATH}, and then in the Python there. To use another, set
\code{options(demostat.command = "/path/to/demostat")}. To install it, run \code{python -m pip install .} in its folder.

A figure that may be materially wrong gives a warning of class \code{demostat_warning}, and a refusal an error of
class \code{demostat_error}. Each has a \code{code}.
}
\value{
What \code{\link{ds_result}} gives. Its \code{id} and \code{saved_at} are \code{NA} unless it was saved.
}
\seealso{\code{\link{plot.demostat_result}}, and \code{vignette("demostat")}.}
\examples{
\dontrun{
rates <- data.frame(area = "Synthetic", period = 2020, sex = "female",
                    age = c("0", "1-4", "5-39", "40-69", "70+"),
                    rate = c(0.004, 0.0002, 0.0005, 0.006, 0.07))
summary(ds_life_table(list(death_rates = rates)))
ds_run("demostat-demo/demo.db", "singulate_mean_age", sex = "female")
}
}
