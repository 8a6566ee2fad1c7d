"""The fertility and survival of base and target: what every decomposition of R0 starts from."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from demostat.batch import gather, pairs
from demostat.batch.age_grid import AgeGrid
from demostat.batch.batch import Batch
from demostat.batch.data import Data
from demostat.batch.filters import Filter
from demostat.batch.redrawing import Draws, Resampling
from demostat.batch.roles import BASE, TARGET, Roles
from demostat.batch.scope import Scope
from demostat.estimates.fertility import maternity, schedules
from demostat.estimates.fertility.schedules import Fertility
from demostat.estimates.mortality import life_tables, nearby
from demostat.estimates.mortality.life_tables import LifeTables
from demostat.estimates.mortality.schedule import MortalityOptions
from demostat.messages import Caveat, Note, Option, Problem
from demostat.messages.errors import check_choice
from demostat.methods.arrays import Floats, Ints, Mask
from demostat.methods.reproduction import net_reproduction


class PairChoice(NamedTuple):
    """Which populations to compare, as `pairs.select` takes them."""

    area: Filter
    base: Filter
    target: Filter
    base_area: str | None
    chained: bool
    errors: str
    as_of: int | None
    strict: bool
    within: Filter
    window: int | None


class Maternity(NamedTuple):
    """Base or target on the comparison's ages, as observed or redrawn. `lived` is NaN where R0 is published."""

    rate: Floats
    girls: Floats
    daughters: Floats
    lived: Floats
    r0: Floats


@dataclass(frozen=True)
class Comparison:
    """Each list has the base, then the target. `given` is their R0 in the rows where that is `published`.

    `groups` are the `inside` masks of further inputs that must fit the ages.
    """

    pairs: pairs.Pairs
    roles: Roles
    scopes: Sequence[Scope]
    births: Sequence[Fertility]
    survival: Sequence[LifeTables]
    published: Mask
    given: Sequence[Floats]
    groups: Sequence[Mask] = ()

    @property
    def batch(self) -> Batch:
        return self.pairs.batch

    @cached_property
    def grid(self) -> AgeGrid:
        return maternity.shared_ages(self.pairs.base, self.births, self.survival, self.groups)

    @cached_property
    def observed(self) -> list[Maternity]:
        return self._sides(None)

    def sides(self, draws: Draws | None) -> list[Maternity]:
        return self.observed if draws is None else self._sides(draws)

    def settle(
        self,
        summary: Mapping[str, Floats],
        resampling: Resampling,
        redrawn: Callable[[Draws], Mapping[str, Floats]],
        may_lack: Iterable[str] = (),
    ) -> dict[str, Floats]:
        """Settle the batch, and give the summary with its intervals. Only figures in `may_lack` can be NaN."""
        if resampling:
            self.pairs.base.fail(
                self.published,
                Problem("interval-of-published-r0", "an interval needs counts, and a published R0 is not one."),
            )
            for scope, births, table in zip(self.scopes, self.births, self.survival, strict=True):
                maternity.need_counts(scope, births, table)
        self.roles.close()
        self.batch.settle({name: values for name, values in summary.items() if name not in may_lack})
        ages = max(table.grid.start.shape[1] for table in self.survival)
        return {**summary, **resampling.bounds(self.batch, ages, redrawn)}

    def _sides(self, draws: Draws | None) -> list[Maternity]:
        rows = rows_of(draws)
        grid, published = self.grid.take(rows), self.published[rows]
        sides = []
        for observed, table, given in zip(self.births, self.survival, self.given, strict=True):
            births = observed if draws is None else observed.redrawn(draws)
            rate, lived = (
                births.rate_on(grid),
                np.where(published[:, None], np.nan, maternity.lived(table, grid, draws)),
            )
            daughters = rate * births.girls
            r0 = np.where(published, given[rows], net_reproduction(daughters, lived))
            sides.append(Maternity(rate, births.girls, daughters, lived, r0))
        return sides


def rows_of(draws: Draws | None) -> slice | Ints:
    return slice(None) if draws is None else draws.rows


def totals(base: Floats, target: Floats, parts: Mapping[str, Floats]) -> dict[str, Floats]:
    """The summary of an additive decomposition: the two R0, the change, and its parts summed over age."""
    sums = {name: values.sum(axis=-1) for name, values in parts.items()}
    return {"r0_base": base, "r0_target": target, "change": target - base, **sums}


def compare(
    data: Data,
    request: PairChoice,
    mortality_options: MortalityOptions,
    fertility_options: schedules.FertilityOptions,
    r0: str = "computed",
    other_areas: tuple[str, ...] = (),
) -> Comparison:
    """Select the pairs, and find the schedules of both sides."""
    check_choice("r0", r0, ("auto", "computed", "published"))
    compared = pairs.select(data, fertility_options.kinds, other_areas=other_areas, **request._asdict())
    inputs, size = compared.batch.inputs, len(compared.base)
    roles = Roles(compared.batch.log, size)
    scopes = [roles.given(compared.base, BASE), roles.given(compared.target, TARGET)]
    births = [schedules.find(inputs, scope, fertility_options) for scope in scopes]

    found = [nearby.covering(inputs, scope.silent(), mortality_options) for scope in scopes]
    (before, base_source), (after, target_source) = found
    has_tables = (base_source >= 0) & (target_source >= 0)
    undated = np.isnan(before.start) & np.isnan(after.start)
    one_table = compared.same_area & (undated | ((before.start == after.start) & (before.end == after.end)))
    published, given = _published(compared, scopes, r0, has_tables & ~one_table)
    compared.base.note(
        Caveat("one-life-table", "Base and target have the same life table, so mortality cannot change."),
        one_table & ~published,
    )

    up_to = np.maximum(births[0].grid.stop, births[1].grid.stop)

    def life_table(scope: Scope, dated: Scope, source: Ints) -> LifeTables:
        own = scope.silent(published).during(dated.start, dated.end)
        nearby.note_other_period(scope, own)
        return life_tables.find(inputs, own, mortality_options, up_to=up_to, source=np.where(published, -1, source))

    survival = [life_table(scope, *table) for scope, table in zip(scopes, found, strict=True)]
    return Comparison(compared, roles, scopes, births, survival, published, given)


def _published(compared: pairs.Pairs, scopes: Sequence[Scope], r0: str, computable: Mask) -> tuple[Mask, list[Floats]]:
    """Where the two R0 are taken as published, and their values there."""
    rates = compared.batch.inputs["reproduction_rates"]
    picks = [rates.exactly(scope) for scope in scopes]
    printed = picks[0].found & picks[1].found
    published = printed & ~computable if r0 == "auto" else np.full(len(printed), r0 == "published")
    given = []
    for scope, part in zip(scopes, picks, strict=True):
        given.append(gather.totals(rates, scope, part.only(published)))
        scope.fail(
            published & np.isnan(given[-1]),
            Problem("no-published-r0", "reproduction_rates has no R0 for the period[[: load it]]."),
            lacking=True,
        )
    compared.base.note(
        Note("r0-published", "Both R0 are the published ones. Without life tables there is no split by age."), published
    )
    compared.base.note(
        Note(
            "r0-computed",
            "Both R0 are computed; there are published ones too[[ ({option} uses them)]].",
            option=Option("r0", "published"),
        ),
        printed & ~published & (r0 == "auto"),
    )
    return published, given
