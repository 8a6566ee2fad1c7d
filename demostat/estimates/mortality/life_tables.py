"""Each population's mortality, from whichever input it has. Every analysis gets its life tables here."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np

from demostat.batch import gather
from demostat.batch.age_grid import AgeGrid, stack
from demostat.batch.data import Inputs
from demostat.batch.redrawing import Draws
from demostat.batch.scope import Scope
from demostat.estimates.at_risk import exposure
from demostat.estimates.mortality import nearby, observed, published
from demostat.estimates.mortality.closure import close
from demostat.estimates.mortality.schedule import BY_INTERVAL, SOURCES, ClosureOptions, DeathRates, MortalityOptions
from demostat.estimates.mortality.sources import has_source, sources_of
from demostat.estimates.smoothing import Smoother, Smoothing
from demostat.estimates.wording import at_age, none_for, other_source
from demostat.inputs.labels import OPEN
from demostat.messages import Caveat, Note, Option, Phrase, Problem, either
from demostat.methods import kannisto, life_table
from demostat.methods.arrays import Floats, Ints, Mask

# At ages 5 to 49. The UN's highest, in Cambodia in the 1970s, is well below it.
_HIGHEST_YOUNG_RATE = 0.3
_KNOTS = 0, 1, 10, 20, 40, 70, 99
_BUILT_FROM = (
    Note("table-from-counts", "The life table is built from deaths and person-years."),
    Note("table-from-rates", "The life table is built from death rates."),
    Note("table-published", "The life table is the published one."),
)


@dataclass(frozen=True)
class LifeTables:
    """Life tables with a row for each population of `scope`. `source` is a place in `SOURCES`, or -1."""

    scope: Scope
    source: Ints
    schedule: DeathRates
    infant_rule: str
    smoother: Smoother | None = None

    @property
    def grid(self) -> AgeGrid:
        return self.schedule.grid

    @property
    def counted(self) -> Mask:
        return self.source == SOURCES.index("deaths")

    @property
    def smoothed(self) -> Mask:
        return np.zeros(len(self.scope), bool) if self.smoother is None else self.smoother.active

    @cached_property
    def intervals(self) -> life_table.Intervals:
        given, grid = self.schedule, self.grid
        found = life_table.from_rates(given.mx, grid.age, grid.width, self.scope.female, self.infant_rule, given.ax)
        return found if given.qx is None else found._replace(qx=np.where(np.isnan(given.qx), found.qx, given.qx))

    def lived(self, draws: Draws | None = None) -> Floats:
        """L(x) per newborn; as published where it was. NaN where survival from birth is not known."""
        rows = slice(None) if draws is None else draws.rows
        grid, given = self.grid.take(rows), self.schedule.lived
        if draws is None and given is not None and not np.isnan(given).any():
            return given
        _, lived = life_table.person_years(self.intervals if draws is None else self.redrawn(draws), grid.width)
        lived = np.where(grid.first[:, None] == 0, lived, np.nan)
        return lived if given is None else np.where(np.isnan(given[rows]), lived, given[rows])

    def redrawn(self, draws: Draws) -> life_table.Intervals:
        """The intervals of `draws.rows` with Poisson deaths. Tables not built from counts stay as they are."""
        rows, given = draws.rows, self.schedule
        grid, mx = self.grid.take(rows), given.mx[rows]
        at_risk = np.zeros(mx.shape) if given.exposure is None else np.nan_to_num(given.exposure[rows])
        smoothed = self.smoothed[rows, None]
        deaths = mx * at_risk if given.deaths is None else np.where(smoothed, given.deaths[rows], mx * at_risk)
        # An open group with no deaths would live for ever.
        never_none = grid.open & ~smoothed
        deaths = draws.poisson(np.where(never_none, 0, deaths)) + draws.gamma(np.where(never_none, deaths, 0))
        mx = np.where(at_risk > 0, deaths / at_risk, mx)
        if self.smoother is not None:
            mx = self.smoother.refitted(grid, deaths, at_risk, mx, rows)
        if given.fitted is not None and (refit := given.fitted[rows] & self.counted[rows, None]).any():
            mx = kannisto.close(mx, grid.age, grid.width, at_risk, refit)
        ax = None if given.ax is None else given.ax[rows]
        return life_table.from_rates(mx, grid.age, grid.width, self.scope.female[rows], self.infant_rule, ax)

    def refuse_missing(self, missing: Mask) -> None:
        """Fail the populations that need an interval marked `missing`, saying why it is."""

        def wording(row: int, slot: int) -> Problem:
            at_risk, place = self.schedule.exposure, at_age(self.scope, self.grid, row, slot)
            if not self.counted[row] or at_risk is None:
                return Problem(
                    "no-death-rate",
                    "{kind:term} has no usable value {place}[[: load one]].",
                    kind=SOURCES[self.source[row]],
                    place=place,
                )
            if at_risk[row, slot] == 0:
                return Problem(
                    "nobody-at-risk-of-dying",
                    "nobody is at risk of dying {place}[[: pool several years, or use wider age groups]].",
                    place=place,
                )
            if np.isnan(at_risk[row, slot]):
                return Problem(
                    "person-years-missing",
                    "the person-years (exposure or population) are missing {place}"
                    "[[: load them, or choose another input with {option}]].",
                    place=place,
                    option=Option("mortality"),
                )
            return Problem(
                "deaths-missing",
                "the deaths are missing {place}[[: load them, with zeros where there were none, "
                "or choose another input with {option}]].",
                place=place,
                option=Option("mortality"),
            )

        self.scope.fail_at(missing & self.grid.real, wording)


def find(
    inputs: Inputs,
    scope: Scope,
    options: MortalityOptions,
    *,
    closing: ClosureOptions | None = None,
    up_to: Ints | int = OPEN,
    source: Ints | None = None,
) -> LifeTables:
    """The life tables of just these periods, from `source` where the caller has chosen.

    With `closing` they are whole tables, checked and closed. Without, old ages are left as they are, and
    the caller checks the ages that it needs, below `up_to`, by `refuse_missing`.
    """
    options.smoothing.prepare(inputs)
    source = sources_of(inputs, scope, options) if source is None else source
    if (source < 0).any():
        _refuse_lacking(inputs, scope[source < 0], options)
    parts: list[tuple[Ints, DeathRates]] = []
    for place, build in enumerate((observed.from_counts, observed.from_rates, published.from_tables)):
        if len(rows := np.flatnonzero(source == place)):
            own = scope[rows]
            own.note(_BUILT_FROM[place])
            for other in SOURCES[place + 1 :] if options.source == "auto" else ():
                if len(inputs[other]):
                    own.note(other_source("mortality", other), has_source(inputs, own, other))
            parts.append((rows, build(inputs, own, options, closing)))
    schedule = _stacked(len(scope), parts)
    gather.refuse_gaps(scope, schedule.grid, Phrase("the life table"), up_to)
    smoother = _smoother(inputs, scope, options, source, schedule.grid) if options.smoothing else None
    if smoother is not None and schedule.deaths is not None and schedule.exposure is not None:
        schedule = replace(
            schedule, mx=smoother.smoothed(scope, schedule.grid, schedule.deaths, schedule.exposure, schedule.mx)
        )
    if closing is not None:
        schedule = close(scope, schedule, closing)
    mortality = LifeTables(scope, source, schedule, options.infant_rule, smoother)
    if closing is not None:
        mortality.refuse_missing(np.isnan(schedule.mx))
    _note_rules(mortality, np.reshape(up_to, (-1, 1)))
    return mortality


def _smoother(inputs: Inputs, scope: Scope, options: MortalityOptions, source: Ints, grid: AgeGrid) -> Smoother:
    """A standard is the table of the same period from any input, or else the nearest in time."""
    plain = replace(options, source="auto", smoothing=Smoothing())

    def rates_of(standards: Scope) -> tuple[AgeGrid, Floats]:
        dated, own = nearby.own_or_closest(inputs, standards, plain)
        table = find(inputs, dated, plain, source=own)
        return table.grid, table.schedule.mx

    counted, last = source == SOURCES.index("deaths"), np.where(grid.real, grid.start, 0).max(axis=-1)
    return options.smoothing.smoother(
        inputs, scope, counted, "deaths", _KNOTS, rates_of, at_all_ages=True, last_age=last
    )


def _refuse_lacking(inputs: Inputs, scope: Scope, options: MortalityOptions) -> None:
    """Say what these populations, which have no life table, would need."""
    has_deaths = inputs["deaths"].pooled(scope).found & options.allows("deaths")
    scope.fail(
        has_deaths,
        lambda i: Problem(
            "deaths-without-exposure", "the deaths of {time} need {needed}.", time=scope.time(i), needed=exposure.NEEDED
        ),
        lacking=True,
    )
    any_source = Phrase("deaths (of all statuses), death_rates or life_tables")
    wanted = any_source if options.source == "auto" else either([options.source])
    scope.fail(True, lambda i: none_for(wanted, scope.time(i)), lacking=True)


def _stacked(size: int, parts: list[tuple[Ints, DeathRates]]) -> DeathRates:
    grid = AgeGrid.stack(size, [(rows, part.grid) for rows, part in parts])

    def column(name: str) -> Floats | None:
        if all(getattr(part, name) is None for _, part in parts):
            return None
        columns = [(rows, getattr(part, name), part.mx.shape) for rows, part in parts]
        return stack(size, [(r, np.full(shape, np.nan) if v is None else v) for r, v, shape in columns], np.nan)

    columns: dict[str, Any] = {name: column(name) for name in BY_INTERVAL}
    mx = stack(size, [(rows, part.mx) for rows, part in parts])
    return DeathRates(grid, mx, **columns)


def _note_rules(mortality: LifeTables, up_to: Ints) -> None:
    scope, grid = mortality.scope, mortality.grid
    young = (grid.start >= 5) & (grid.end <= 50)
    high = (mortality.schedule.mx > _HIGHEST_YOUNG_RATE) & young
    if mortality.schedule.deaths is not None:
        # One death among two people is chance.
        high &= ~(mortality.schedule.deaths < 3)
    infant = (grid.first == 0) & (grid.width[:, 0] == 1) & (mortality.source != SOURCES.index("life_tables"))
    scope.note(Note("infant-rule", "a(0) follows the {rule:term} rule.", rule=mortality.infant_rule), infant)
    scope.note(
        Note(
            "infant-rule-of-both-sexes",
            "For both sexes together, a(x) below age 5 is the mean of the two sexes' rules.",
        ),
        infant & (scope.female == 0.5),
    )
    scope.note(
        Caveat(
            "young-death-rates-high",
            "Death rates are higher at young ages than in any known population.[[ If the rates are per 1,000, or "
            "the population is in thousands, load it again with {scale}.]]",
            scale=Option("scale"),
        ),
        high.any(axis=-1),
    )
    scope.note(
        Note("constant-hazard", "A constant hazard was taken in intervals where no rule gives a usable a(x)."),
        (mortality.intervals.constant & (grid.start < up_to)).any(axis=-1),
    )
