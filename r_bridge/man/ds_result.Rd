\name{ds_result}
\alias{ds_result}
\alias{ds_results}
\title{Read saved results}
\description{
Results are saved by \code{save = TRUE} in \code{\link{ds_run}}, by \code{--save} on demostat's command line, or by \code{store.save(result)} in Python.
}
\usage{
ds_results(store)
ds_result(store, id, inputs = FALSE)
}
\arguments{
\item{store}{What \code{\link{ds_open}} returned.}
\item{id}{The id of a saved result.}
\item{inputs}{Whether to read the inputs behind it too, as they stood when it was computed.}
}
\value{
\code{ds_results} has a row for each saved result. Its column \code{inputs} says whether they have been revised since.

\code{ds_result} gives a list with the data frames \code{table}, \code{summary} and \code{warnings}, all its \code{frames}, its
\code{analysis}, \code{options}, \code{assumptions}, \code{version} and vintage \code{as_of}, the input \code{series}
that it used and, on request, their rows by kind as \code{inputs}.
}
\seealso{\code{\link{plot.demostat_result}} for its methods.}
\examples{
\dontrun{
store <- ds_open("demostat-demo/demo.db")
ds_result(store, 1)$summary
}
}
