\name{plot.demostat_result}
\alias{plot.demostat_result}
\alias{summary.demostat_result}
\alias{as.data.frame.demostat_result}
\title{Look at a result}
\description{
A result's summary, its tables and its plot.
}
\usage{
\method{summary}{demostat_result}(object, ...)
\method{as.data.frame}{demostat_result}(x, row.names = NULL, optional = FALSE, ...,
              frame = "table")
\method{plot}{demostat_result}(x, y = NULL, ...)
}
\arguments{
\item{x, object}{What \code{\link{ds_run}} or \code{\link{ds_result}} returned.}
\item{row.names, optional}{As in \code{\link{as.data.frame}}.}
\item{frame}{One of \code{names(x$frames)}.}
\item{y}{A column of the table, which is drawn by age with a line for each population, or of the summary, which is
drawn as dots. By default the table's main figure.}
\item{...}{For \code{plot}, graphical parameters such as \code{main} or \code{log = "y"}.}
}
\value{
\code{summary} gives a data frame with a row for each population. \code{as.data.frame} gives the table by age, with a
column \code{warnings} of codes if the result has any. \code{plot} gives \code{x}, invisibly.
}
