"""All the rates of a marital-status table on one grid of ages, and what may be wrong with them."""

from dataclasses import dataclass, replace

import numpy as np

from demostat.batch import gather, plausibility
from demostat.batch.age_grid import YEARS, AgeGrid, pick
from demostat.batch.data import Inputs
from demostat.batch.redrawing import Draws
from demostat.batch.scope import Scope
from demostat.estimates.at_risk.four_statuses import years_by_status
from demostat.estimates.life_cycle import moves, steep_groups
from demostat.estimates.life_cycle.risks import Risks
from demostat.inputs.labels import OPEN
from demostat.messages import Caveat, Note, Option, Problem
from demostat.methods.arrays import Floats, ratio
from demostat.methods.marital_status import LEFT

# Below this age, an open group's constant death rate can be wrong by tenths of a year of life.
_LOW_OPEN_AGE = 85
# The share of an event that its own open group, or its wider groups, may have before its mean age is in doubt.
_OPEN_SHARE, _WIDEST_GROUP = 0.02, 5


@dataclass(frozen=True)
class StatusRates:
    """`risks` are in the order of the table's moves. `person_years` are those observed, by status."""

    grid: AgeGrid
    risks: tuple[Risks, ...]
    person_years: Floats

    def rates(self, draws: Draws | None = None) -> Floats:
        return np.concatenate([risks.rates(self.grid, draws) for risks in self.risks])

    @property
    def events(self) -> Floats:
        """Those observed, of all kinds. A group's are shared among its ages as those at risk are."""
        own = [replace(risks, pooled=np.zeros_like(risks.pooled)).rates(self.grid) for risks in self.risks]
        return (np.concatenate(own) * self.person_years[LEFT]).sum(axis=0)


def estimate(
    inputs: Inputs, scope: Scope, ages: tuple[int, int] | None, age_gap: float, spread_unknown: bool
) -> StatusRates:
    """Each kind of event keeps its own age groups, and the table has the finest of them."""
    at_risk = years_by_status(inputs, scope, spread_unknown)
    deaths = moves.deaths(inputs, scope, at_risk, spread_unknown)
    open_age = np.broadcast_to(gather.open_age(deaths.groups.inside), len(scope))
    at_risk = replace(at_risk, inside=at_risk.inside | (open_age[:, None] < YEARS))
    risks = (
        moves.marriages(inputs, scope, at_risk, spread_unknown),
        moves.divorces(inputs, scope, at_risk, spread_unknown),
        moves.widowings(inputs, scope, at_risk, age_gap, spread_unknown),
        deaths,
    )
    inside = np.all(np.broadcast_arrays(*(part.groups.inside for part in risks)), axis=0)
    first, stop = at_risk.first, at_risk.stop
    closed = np.minimum(open_age, stop)
    if ages is None:
        scope.note_by(
            stop,
            lambda age: Caveat(
                "status-table-cut-off",
                "The population ends at age {age}, so the figures leave out all that comes later in life.",
                age=age - 1,
            ),
            stop < OPEN,
        )
    else:
        scope.fail(
            (ages[0] < first) | (ages[1] >= closed),
            lambda i: Problem(
                "beyond-status-ages",
                "its inputs have closed ages from {first} to {last} only[[: give {option}]].",
                first=first[i],
                last=closed[i] - 1,
                option=Option("ages", f"{max(first[i], ages[0])}-{min(closed[i] - 1, ages[1])}"),
            ),
        )
        first, stop = np.full(len(scope), ages[0]), np.full(len(scope), ages[1] + 1)
    grid = AgeGrid.between(inside, first, stop)
    for part in risks:
        part.check(scope, grid)
        _doubt_ages(scope, part, grid)
        plausibility.doubt_few(scope, np.nansum(part.events, axis=(0, 2)), part.kind)
    marriages, grid = steep_groups.allowed_for(scope, risks[0], at_risk, grid)
    groups = deaths.groups
    scope.fail_at(
        (groups.end > first[:, None])
        & (groups.start < stop[:, None])
        & ((deaths.years.sum(axis=0) == 0) | (groups.open & (deaths.events.sum(axis=0) == 0))),
        lambda i, x: Problem(
            "no-general-rate",
            "age {age} has nobody in it, or is open and has no deaths[[: pool several years, or widen the groups]].",
            age=groups.label(i, x),
        ),
    )
    scope.note(Note("constant-hazards", "Each risk is constant within an age interval, and depends on age alone."))
    years = np.moveaxis(at_risk.values, 1, 0)
    return StatusRates(grid, (marriages, *risks[1:]), np.array([grid.total(part) for part in years]))


def _doubt_ages(scope: Scope, risks: Risks, grid: AgeGrid) -> None:
    """Warn where one rate stands for ages over which it cannot have been the same."""
    groups, events = risks.groups, np.nan_to_num(risks.events)
    open_age = np.broadcast_to(gather.open_age(groups.inside), len(scope))
    share = ratio((events * groups.open).sum(axis=-1), events.sum(axis=-1)).max(axis=0)
    scope.note_by(
        open_age,
        lambda age: Caveat(
            "wide-open-group",
            "The {kind:term} have one rate from age {age} on, which misplaces them and the years lived at those ages.",
            kind=risks.kind,
            age=age,
        ),
        (open_age < np.minimum(_LOW_OPEN_AGE, grid.stop))
        & (share > _OPEN_SHARE)
        & ((open_age < gather.open_age(grid.inside)) | (risks.kind == "deaths")),
    )
    wide = (groups.width > _WIDEST_GROUP) & ~groups.open & (groups.start < grid.stop[:, None])
    scope.note(
        Caveat(
            "wide-status-groups",
            "Some age groups are wider than five years, which misplaces their events and the years lived in them"
            "[[: load narrower ones]].",
        ),
        ratio((events * wide).sum(axis=-1), events.sum(axis=-1)).max(axis=0) > _OPEN_SHARE,
    )
    inside = pick(groups.inside, np.minimum(np.column_stack([grid.first, grid.stop]), YEARS[-1]))
    scope.note(
        Caveat("ages-cut-a-group", "The table's ages cut into an age group, whose rates were taken for the part."),
        inside[:, 0] | (inside[:, 1] & (grid.stop < OPEN)),
    )
