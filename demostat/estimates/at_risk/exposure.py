"""Person-years lived in a period: as stored, or from population stocks."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from demostat.batch import gather
from demostat.batch.catalogue import EVERYBODY, nearest
from demostat.batch.data import Inputs
from demostat.batch.gather import Counts
from demostat.batch.scope import Scope
from demostat.messages import Note, Phrase
from demostat.methods.arrays import Floats, Ints, Mask

# In years: how far away a census may be and still lend its shares by marital status.
BORROWED_WITHIN = 1.5
NEEDED = Phrase("exposure, or a population at both ends of the period or near its middle")


@dataclass(frozen=True)
class Dates:
    """The dates whose stocks, weighted, give person-years. `row` is the population that each is for."""

    scope: Scope
    row: Ints
    weight: Floats
    both_ends: Mask
    found: Mask

    def note(self, scope: Scope, what: str) -> None:
        scope.note(
            Note("mean-of-stocks", "{what} are the mean of the stocks at the ends of each year or period.", what=what),
            self.both_ends,
        )
        central = ~self.both_ends[self.row]
        self.scope.note(
            lambda i: Note(
                "central-stock",
                "{what} are the stock of {time} times the period's length.",
                what=what,
                time=self.scope.time(i),
            ),
            central,
        )


def stock_dates(scope: Scope, has: Callable[[Scope], Mask], others: Callable[[], list[Scope]]) -> Dates:
    """The trapezoid rule over the 1 Januaries that `has` a stock, if both ends of the period are among them.

    Otherwise the one date of `others()` that is nearest the middle of the period, and within a quarter of
    its length, or half a year, of it.
    """
    years, row, step = scope.repeated(np.nan_to_num(scope.length).astype(int) + 1)
    moment = years.start + step
    present = has(years.on(moment))
    at_end = (step == 0) | (moment == years.end)
    both_ends = np.bincount(row, present & at_end, len(scope)) == 2
    row, moment = (values[present & both_ends[row]] for values in (row, moment))
    half = np.where(np.diff(row) == 0, np.diff(moment) / 2, 0)
    weight = (np.append(half, 0) + np.append(0, half))[: len(row)]
    found = both_ends
    if not both_ends.all():
        central, near = nearest(scope, others(), np.maximum(scope.length / 4, 0.5))
        extra = np.flatnonzero(near & ~both_ends & has(central))
        row, moment = np.append(row, extra), np.append(moment, central.start[extra])
        weight = np.append(weight, scope.length[extra])
        found = np.bincount(row, minlength=len(scope)) > 0
    return Dates(scope[row].on(moment), row, weight, both_ends, found)


def has_person_years(inputs: Inputs, scope: Scope, status: str = EVERYBODY) -> Mask:
    stored = inputs["exposure"].pooled(scope, status).found
    return stored if stored.all() else stored | _dates(inputs, scope, status).found


def person_years(inputs: Inputs, scope: Scope, status: str = EVERYBODY, spread_unknown: bool = False) -> Counts:
    """Person-years by completed age, for populations that `has_person_years`."""
    stored, population = inputs["exposure"], inputs["population"]
    found = stored.pooled(scope, status).found
    parts = []
    if len(rows := np.flatnonzero(found)):
        parts.append((rows, gather.counts(stored, scope[rows], stored.pooled(scope[rows], status), spread_unknown)))
    if len(rows := np.flatnonzero(~found)):
        dates = _dates(inputs, scope[rows], status)
        dates.note(scope[rows], Phrase("Person-years"))
        stocks = population.exactly(dates.scope, status).summed(len(rows), dates.row, dates.weight)
        parts.append((rows, gather.counts(population, scope[rows], stocks, spread_unknown)))
    return gather.interleaved(parts)


def _dates(inputs: Inputs, scope: Scope, status: str) -> Dates:
    population = inputs["population"]
    return stock_dates(
        scope,
        lambda dates: population.exactly(dates, status).found,
        lambda: [population.times(scope, status)],
    )
