"""Ages reached in the year, which lie half a year below completed ages, as cohorts or as completed ages.

Age x reached is one cohort's year: the second half of completed age x - 1, and the first half of x.
"""

from contextlib import suppress
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from demostat.inputs.columns import Coded
from demostat.inputs.findings import Findings
from demostat.inputs.labels import ABSENT, OPEN, LabelError, age_label
from demostat.inputs.records import Records
from demostat.inputs.time_labels import parse_cohort
from demostat.messages import Caveat, Note, Option, Phrase, Problem, listed

Marks = NDArray[np.bool_]
Floats = NDArray[np.float64]

COMPLETED = Option("age_definition", "completed")
# Hardly anybody marries or gives birth before the last year of a group that ends by this age.
_CHILDHOOD = 16
# A place with so many children of one year has infants too.
_MANY = 20
_FEW_INFANTS = 0.6
# Enough to keep every total, and to store 0.15 and not a hair more.
_DECIMALS = 14


def cohort_beside_age(cell: Any) -> int:
    """Beside an age reached a cohort adds nothing, so one such as `1920 or earlier` need not be read."""
    with suppress(LabelError):
        return parse_cohort(cell)
    return ABSENT


def check_cohorts(
    times: Coded, start: NDArray[Any], end: NDArray[Any], cohort: NDArray[Any], findings: Findings
) -> None:
    """Refuse a cohort that does not reach the age beside it."""
    year = times.numbers(lambda period: int(period[:4]))
    findings.add(
        (cohort > 0) & (start >= 0) & (times.codes >= 0) & ((year - cohort < start) | (year - cohort >= end)),
        lambda i: Problem(
            "age-not-reached",
            "cohort {cohort} does not reach age {age} in {year}: correct it, or, if the ages are completed, give "
            "{completed}.",
            cohort=cohort[i],
            age=age_label(start[i], end[i]),
            year=year[i],
            completed=COMPLETED,
        ),
    )


def by_completed_age(records: Records, reached: Marks, at_year_end: bool, findings: Findings) -> Records:
    """The records with no ages reached. `reached` marks the series that have them."""
    kind, cells = records.kind, records.cells
    moved = reached[cells["series"]] & (cells["age_start"] >= 0).to_numpy()
    if not moved.any():
        return records
    if len(kind.values) > 1:
        raise findings.refuse(
            Problem(
                "life-table-by-age-reached",
                "its ages are reached in the year, but a life table is read by exact age: load that table, or the "
                "deaths or the death rates. If its ages are exact after all, give {completed}.",
                completed=COMPLETED,
            )
        )
    if kind.time == "date":
        converted = _population(records, cells[moved], at_year_end, findings)
    else:
        converted = _Year(records, cells[moved]).converted(findings)
    cells = pd.concat([cells[~moved], converted.astype(cells.dtypes)]).sort_values(["series", "age_start", "cohort"])
    return replace(records, cells=cells.reset_index(drop=True))


def warn_of_no_infants(records: Records, findings: Findings) -> None:
    """By age reached in the year, age 0 has nobody on 1 January, and half a cohort on average."""
    if records.kind.nature != "stock":
        return
    start, end, figures = (
        records.cells[name].to_numpy() for name in ("age_start", "age_end", records.kind.value_names[0])
    )
    first = np.flatnonzero((end[:-1] == 1) & (start[1:] == 1) & (end[1:] == 2) & ~np.isnan(figures[:-1] + figures[1:]))
    infants, older = figures[first].sum(), figures[first + 1].sum()
    if (older >= _MANY and not infants) or (older >= _MANY**2 and infants < _FEW_INFANTS * older):
        findings.notes.append(
            Caveat(
                "no-infants",
                "Age 0 has only {share:.0%} of the persons that age 1 has, so the ages may be those reached in the year"
                "[[: if so, give {reached}]].",
                share=float(infants / older),
                reached=Option("age_definition", "reached"),
            )
        )


def _population(records: Records, cells: pd.DataFrame, at_year_end: bool, findings: Findings) -> pd.DataFrame:
    if at_year_end:
        findings.notes.append(Note("reached-at-year-end", "On 31 December, ages reached in the year are completed."))
        return cells
    on_new_year = records.series["time"].str.endswith("-01-01").to_numpy()[cells["series"]]
    # Those who will be born in the year have a row, and are nobody yet.
    unborn = (cells["age_end"] == 1) & ~(cells["count"] > 0)
    cells = cells[~unborn]
    if not on_new_year.all() or (cells["age_start"] == 0).any():
        raise findings.refuse(
            Problem(
                "population-by-age-reached",
                "its ages are reached in the year, which tells a completed age only on 31 December, or on 1 January, "
                "when nobody has yet to reach 0: correct the date or the ages. If they are completed, give "
                "{completed}.",
                completed=COMPLETED,
            )
        )
    findings.notes.append(Note("reached-on-new-year", "On 1 January, age x reached in the year was read as x - 1."))
    return cells.assign(age_start=cells["age_start"] - 1, age_end=cells["age_end"] - (cells["age_end"] < OPEN))


class _Year:
    """The sorted cells of periods, by age reached. A cell's `mass` is its count, or its rate times its years."""

    def __init__(self, records: Records, cells: pd.DataFrame) -> None:
        self.kind, self.cells, self.name = records.kind, cells, records.kind.value_names[0]
        self.owner, self.start, self.end = (cells[name].to_numpy() for name in ("series", "age_start", "age_end"))
        periods = records.series["time"]
        self.year = periods.str[:4].to_numpy().astype(int)[self.owner]
        self.of_one_year = (periods.str.len() == 4).to_numpy()[self.owner]
        self.first = np.append(True, self.owner[1:] != self.owner[:-1])
        self.joined = ~self.first & (self.start == np.roll(self.end, 1))
        self.single = self.end == self.start + 1
        self.under = (self.start == 0) & ~self.single & np.roll(self.joined, -1) & (not self.kind.whole_life)
        # `Under 20` and `50 and over` count as wide as their neighbours.
        width = (self.end - self.start).astype(float)
        width = np.where((self.end == OPEN) & ~self.first, np.roll(width, 1), width)
        self.width = np.where(self.under, np.roll(width, -1), width)
        figure = cells[self.name].to_numpy()
        self.is_probability = self.name == "probability"
        with np.errstate(divide="ignore"):
            hazard = -np.log1p(-figure) if self.is_probability else figure
        self.mass: Floats = hazard * self.width if self.name == "rate" else hazard

    def converted(self, findings: Findings) -> pd.DataFrame:
        cohorts = self._cohorts()
        parts = [self._as_cohorts(cohorts, findings), self._as_completed(~cohorts, findings)]
        return pd.concat(parts)

    def _per_series(self, values: NDArray[Any]) -> Floats:
        return np.bincount(self.owner, values).astype(float)[self.owner]

    def _cohorts(self) -> Marks:
        """The events that are of one cohort: a series' single ages before its groups, and its children before them."""
        children = self.first & ~self.single & (self.end <= _CHILDHOOD) & (not self.kind.whole_life)
        groups = np.cumsum(~self.single & ~children)
        leading = groups == np.maximum.accumulate(np.where(self.first, groups - (~self.single & ~children), 0))
        # The lone 0 of an abridged table goes with its groups.
        enough = self._per_series(leading & self.single & (self.start > 0)) > 0
        return leading & enough & self.of_one_year & self.kind.by_cohort

    def _as_cohorts(self, chosen: Marks, findings: Findings) -> pd.DataFrame:
        if chosen.any():
            findings.notes.append(Note("ages-as-cohorts", "Ages reached in the year were read as cohorts."))
        if (young := chosen & ~self.single & (self.mass > 0)).any():
            ages = listed(map(age_label, self.start[young], self.end[young]), 4)
            findings.notes.append(
                Note("children-at-last-age", "Those who reached {ages} were put at the last of those ages.", ages=ages)
            )
        return self.cells.assign(age_start=ABSENT, age_end=ABSENT, cohort=self.year - self.end + 1)[chosen]

    def _first_half_years(self, after_cohorts: Marks) -> Floats:
        """How much of each cell lies below its first completed age: half a single age, and of a group what the line
        between its own density and that of the group before it gives."""
        density, before = self.mass / self.width, np.roll(self.width, 1)
        between = (np.roll(density, 1) * self.width + density * before) / (self.width + before)
        edge = np.where(
            self.end == OPEN, np.minimum(np.roll(density, 1), between) if self.kind.additive else between, between
        )
        edge = np.where(
            self.joined & ~np.isnan(edge), edge, density * (not self.kind.additive and self.kind.whole_life)
        )
        below = np.minimum(np.where(self.single, self.mass, edge), self.mass) / 2
        if self.kind.additive or not self.kind.whole_life:
            below[self.start == 0] = 0
        if self.kind.whole_life:
            return below
        # The groups together move by just what takes half a year off the mean age.
        moves = np.nan_to_num(below) * np.where(self.joined, (self.width + before) / 2, self.width)
        movable = ~self.single & (self._per_series(after_cohorts) == 0)
        lacking = self._per_series(np.nan_to_num(self.mass) / 2 - moves * ~movable)
        with np.errstate(divide="ignore", invalid="ignore"):
            scaled = np.minimum(
                below * np.nan_to_num(lacking / self._per_series(moves * movable), posinf=1), self.mass / 2
            )
        return np.where(movable, scaled, below)

    def _as_completed(self, chosen: Marks, findings: Findings) -> pd.DataFrame:
        """Each cell gives its first half year to the one before it, or to a new cell where there is none."""
        after_cohorts = chosen & ~self.first & ~np.roll(chosen, 1)
        # After single cohorts, groups with no events are as good as absent.
        chosen = chosen & ~((self._per_series(after_cohorts) > 0) & (self._per_series(chosen & (self.mass != 0)) == 0))
        if not chosen.any():
            return self.cells[:0]
        findings.notes.append(
            Note(
                "reached-as-completed",
                "Ages reached in the year were moved down by half a year, to completed ages{which}.",
                which=_which(self.start[after_cohorts & chosen]),
            )
        )
        below = self._first_half_years(after_cohorts)
        # Mortality goes on beyond the ages that are given. Counts, births and marriages do not.
        goes_on = self.kind.whole_life and not self.kind.additive
        gained = np.where(np.roll(self.joined, -1), np.roll(below, -1), self.mass / self.width / 2 * goes_on)
        mass = np.where(goes_on & (self.end == OPEN), self.mass, self.mass - below + gained)
        new = chosen & (below != 0) & (self.start > 0) & (after_cohorts | ~self.joined) & (not goes_on)
        new &= self.first | self.kind.additive
        earlier = self.cells.assign(
            age_start=self.start - 1,
            age_end=self.start,
            cohort=np.where(after_cohorts, self.year - self.start, ABSENT),
            **{self.name: self._figures(below, np.ones(len(below)))},
        )
        return pd.concat([earlier[new], self.cells.assign(**{self.name: self._figures(mass, self.width)})[chosen]])

    def _figures(self, mass: Floats, width: Floats) -> Floats:
        if self.is_probability:
            return np.where(np.isinf(self.mass), 1, -np.expm1(-mass))
        return np.round(mass / width if self.name == "rate" else mass, _DECIMALS)


def _which(starts: NDArray[Any]) -> str:
    return Phrase(", in the groups from age {ages}", ages=listed(starts.tolist(), 4)) if len(starts) else ""
