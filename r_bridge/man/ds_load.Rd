\name{ds_load}
\alias{ds_load}
\title{Load data into a store}
\description{
Validates data frames or files and stores them, all or none, as a new vintage. It runs the program demostat: see
\code{\link{ds_run}}.
}
\usage{
ds_load(store, kind, source = NULL, ..., note = "", dry_run = FALSE)
}
\arguments{
\item{store}{A store from \code{\link{ds_open}}, or its file or URL. One that does not exist yet is set up.}
\item{kind}{A kind of input, such as \code{"deaths"}; or, with no \code{source}, a list of data frames or files by kind.}
\item{source}{A data frame or a file, or several.}
\item{...}{How to read them, by name: the options of \code{demostat load --help}, such as \code{area = "Sofia"} or
\code{columns = c(yr = "period")}.}
\item{note}{A remark to keep with the vintage, such as the publisher's credit.}
\item{dry_run}{Whether only to say what would change in a store that exists.}
}
\value{
Invisibly, a list: the \code{vintage}, which is \code{NA} if nothing was stored, the number of \code{rows}, and the
numbers of series \code{added}, \code{replaced}, \code{unchanged} and \code{retired}. A message says how the data were
read. An error names the faulty rows by their numbers.
}
\examples{
\dontrun{
ds_load("office.db", "deaths", read.csv("demostat-demo/deaths.csv"))
}
}
