\name{ds_open}
\alias{ds_open}
\alias{ds_close}
\alias{ds_inputs}
\alias{ds_read}
\title{Open a store and read its inputs}
\description{
A store is read through its SQL views. These functions never write to it, and need no Python.
}
\usage{
ds_open(db = Sys.getenv("DEMOSTAT_DB", "demostat.db"),
        schema = Sys.getenv("DEMOSTAT_SCHEMA"))
ds_close(store)
ds_inputs(store)
ds_read(store, kind, area = NULL, period = NULL, date = NULL, sex = NULL,
        as_of = NULL)
}
\arguments{
\item{db}{A SQLite file, a URL like \code{postgresql://user:password@host:5432/database} or
\code{mysql://user:password@host:3306/database}, or a DBI connection.}
\item{schema}{The schema that holds the store, on a server.}
\item{store}{What \code{ds_open} returned.}
\item{kind}{A kind of input, such as \code{"population"} or \code{"deaths"}.}
\item{area, period, date, sex}{One value or several, spelled as they are stored. An empty filter is refused.}
\item{as_of}{Read the inputs as they stood at this vintage, which must exist.}
}
\value{
\code{ds_open} gives a store, and \code{ds_close} closes it; a connection that was given stays open.
\code{ds_inputs} has a row for each kind and area, with its first and last period or date.
\code{ds_read} gives the tidy columns, with \code{age_start}, \code{age_end}, \code{vintage}, \code{period_start} and
\code{period_end}.
A missing value is \code{NA}.
}
\examples{
\dontrun{
store <- ds_open("demostat-demo/demo.db")
ds_inputs(store)
ds_read(store, "deaths", area = "Synthetic North", period = 2005)
ds_close(store)
}
}
