"""One kind of event and those at risk of it, by status, on the age groups that both have."""

from dataclasses import dataclass

import numpy as np

from demostat.batch.age_grid import YEARS, AgeGrid, pick
from demostat.batch.redrawing import Draws
from demostat.batch.scope import Scope
from demostat.estimates.at_risk.four_statuses import YearsByStatus
from demostat.inputs.labels import OPEN
from demostat.messages import Caveat, Note, Problem
from demostat.methods.arrays import Floats, Mask, ratio

# So many events at a rate above this are no chance in a small cell, but counts that do not belong together.
_MANY_EVENTS, _HIGHEST_RATE = 20, 5.0
_LOST_MATTER = 0.02


@dataclass(frozen=True)
class Risks:
    """`events`, `years` and `pooled` are by status, population and group. The `pooled` statuses share one rate.

    `shape`, on `YEARS`, is the first status's rate at each age over that of its group.
    """

    kind: str
    groups: AgeGrid
    events: Floats
    years: Floats
    pooled: Mask
    shape: Floats | None = None

    @classmethod
    def of(cls, kind: str, events: list[Floats], inside: Mask, at_risk: YearsByStatus, statuses: list[int]) -> "Risks":
        """From events on `YEARS`, of which those at the ages `inside` belong to the age before."""
        groups = AgeGrid.between(inside | at_risk.inside, at_risk.first, OPEN)
        years = np.array([groups.total(at_risk.values[:, status]) for status in statuses])
        return cls(kind, groups, np.array([groups.total(part) for part in events]), years, np.zeros(years.shape, bool))

    def rates(self, grid: AgeGrid, draws: Draws | None = None) -> Floats:
        """By status and on a grid that is at least as fine; with `draws`, by replicate after the status."""
        rows = slice(None) if draws is None else draws.rows
        groups, events, years, pooled = self.groups.take(rows), *(v[:, rows] for v in self._arrays)
        if draws is not None:
            # An open group with no deaths would live for ever.
            kept = groups.open & (self.kind == "deaths")
            events = np.array([draws.poisson(part * ~kept) + draws.gamma(part * kept) for part in events])
            years, pooled = years[:, None], pooled[:, None]
        rates = ratio(events, years)
        if pooled.any():
            sharing = np.logical_or(pooled, self.kind == "deaths")
            rates = np.where(pooled, ratio((events * sharing).sum(axis=0), (years * sharing).sum(axis=0)), rates)
        own, yearly = grid.take(rows), groups.each_year(rates, 0)
        if self.shape is not None:
            yearly[0] *= self.shape[rows]
        return np.where(own.real, pick(yearly, np.minimum(own.start, YEARS[-1])), 0)

    def check(self, scope: Scope, grid: AgeGrid) -> None:
        """Refuse what is missing or impossible at the table's ages, and report events that nobody was at risk of."""
        groups, kind = self.groups, self.kind
        used = groups.real & (groups.end > grid.first[:, None]) & (groups.start < grid.stop[:, None])
        scope.fail_at(
            used & np.isnan(self.years).any(axis=0),
            lambda i, x: Problem(
                "status-years-missing",
                "the person-years of a marital status are missing at age {age}[[: load them]].",
                age=groups.label(i, x),
            ),
        )
        scope.fail_at(
            used & np.isnan(self.events).any(axis=0),
            lambda i, x: Problem(
                "events-missing",
                "the {kind:term} are missing at age {age}[[: load them, with zeros where there were none]].",
                kind=kind,
                age=groups.label(i, x),
            ),
        )
        own = np.where(used & ~self.pooled, self.events, 0)
        impossible = (own >= _MANY_EVENTS) & (own > _HIGHEST_RATE * self.years)
        scope.fail_at(
            np.asarray(impossible.any(axis=0)),
            lambda i, x: Problem(
                "more-events-than-people",
                "at age {age} there are {events:amount} {kind:term} in only {years:amount} person-years at risk"
                "[[: check the units and the statuses of both]].",
                age=groups.label(i, x),
                kind=kind,
                events=own[impossible[:, i, x].argmax(), i, x],
                years=self.years[impossible[:, i, x].argmax(), i, x],
            ),
        )
        lost = np.where(self.years == 0, own, 0).sum(axis=(0, 2))
        many = lost > _LOST_MATTER * own.sum(axis=(0, 2))
        scope.note(
            lambda i: Note(
                "nobody-at-risk-of-events",
                "{count:amount} {kind:term} were left out, since nobody of their age and status was counted.",
                count=lost[i],
                kind=kind,
            ),
            (lost > 0) & ~many,
        )
        scope.note(
            lambda i: Caveat(
                "nobody-at-risk-of-many-events",
                "{count:amount} {kind:term} were left out, since nobody of their age and status was counted"
                "[[: pool several years, or use wider age groups]].",
                count=lost[i],
                kind=kind,
            ),
            many,
        )

    @property
    def _arrays(self) -> tuple[Floats, Floats, Mask]:
        return self.events, self.years, self.pooled
