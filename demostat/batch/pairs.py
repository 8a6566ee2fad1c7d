"""The pairs of populations that a decomposition compares."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from demostat.batch.batch import Batch
from demostat.batch.data import Data
from demostat.batch.filters import Filter, chosen, distinct
from demostat.batch.scope import Scope
from demostat.inputs.labels import parse_area, parse_sex, period_label
from demostat.messages import Note, Option, Problem, either
from demostat.messages.errors import AnalysisError, NothingToCompareError, OptionError
from demostat.methods.arrays import Floats, Mask, previous


@dataclass(frozen=True)
class Pairs:
    """A batch with a row for each comparison, and the women on either side of it."""

    batch: Batch
    base: Scope
    target: Scope

    @property
    def same_area(self) -> Mask:
        keys = self.batch.keys
        return (keys["area"] == keys["base_area"]).to_numpy() if "base_area" in keys else np.ones(len(keys), bool)

    def cumulative(self, indices: Mapping[str, Floats]) -> dict[str, Any]:
        """The running products of a chained series' indices, and the period that they start from.

        The batch must be settled. A chain starts again after a link that was skipped.
        """
        keys, good, area = self.batch.keys, self.batch.good, self.target.area
        goes_on = (area == previous(area, -1)) & (self.target.sex == previous(self.target.sex, -1))
        broken = goes_on & ~previous(good, True)
        first = np.maximum.accumulate(np.where(goes_on & ~broken, 0, np.arange(len(keys))))
        self.base.note(
            lambda i: Note(
                "link-skipped",
                "A link was skipped, so the cumulative indices start from {time}.",
                time=self.base.time(i),
            ),
            broken & good,
        )
        products = pd.DataFrame(indices).groupby(first).cumprod()
        return {
            "chain_start": keys["base"].array.take(first),
            **{f"cumulative_{name}": products[name].to_numpy() for name in indices},
        }


def select(
    data: Data,
    kinds: tuple[str, ...],
    *,
    area: Filter,
    base: Filter,
    target: Filter,
    base_area: str | None,
    chained: bool,
    errors: str,
    as_of: int | None,
    strict: bool,
    within: Filter,
    window: int | None,
    other_areas: tuple[str, ...] = (),
    sex: Filter = None,
    by_sex: bool = False,
    base_sex: str | None = None,
) -> Pairs:
    """The comparisons among populations that have one of `kinds`.

    Each target is compared with the one `base`; with the period before it if `chained`; or, given only
    `base_area` or `base_sex`, with that area or sex in the same period. Without targets, every period is one.
    """
    bases = chosen("base", base) or []
    if len(bases) > 1 or not (bases or chained or base_area is not None or base_sex is not None):
        raise OptionError(
            Problem(
                "no-base",
                "Give one base period; or {chained} for a series, or a {area}.",
                chained=Option("chained", True),
                area=Option("base_area"),
            )
        )
    if chained and base_sex is not None:
        raise OptionError(
            Problem(
                "chain-across-sexes", "A chained series is of one sex: leave out {option}.", option=Option("base_sex")
            )
        )
    if chained and base_area is not None:
        raise OptionError(
            Problem(
                "chain-across-areas",
                "A chained series is within one area: leave out {option}.",
                option=Option("base_area"),
            )
        )
    others = () if base_area is None else (parse_area(base_area),)
    batch = Batch(
        data,
        errors,
        as_of,
        strict,
        (*others, *other_areas),
        within=within,
        window=window,
        area=area,
        target=target,
        sex=sex,
    )
    if chained and bases and (early := min(batch.filters.get("target", bases))) < bases[0]:
        raise OptionError(
            Problem(
                "chain-backward",
                "A chain runs forward from its base, {base}: leave out the target {target}.",
                base=bases[0],
                target=early,
            )
        )
    periods = batch.candidates(kinds, by_sex=by_sex, time="target")
    if others and not any(others[0] in batch.inputs[kind].offered_scope.areas for kind in kinds):
        hint = batch.inputs.similar_areas(others[0], kinds)
        raise AnalysisError(
            Problem(
                "unknown-base-area",
                "There are no {kinds} for the base area, {area!r}. {hint}",
                kinds=either(kinds),
                area=others[0],
                hint=hint,
            )
        )
    if chained:
        keys = _chain(periods, bases[0] if bases else None)
    else:
        keys = periods.assign(base=bases[0] if bases else periods["target"])
    same = keys["base"] == keys["target"]
    if base_sex is not None:
        keys = keys.assign(base_sex=parse_sex(base_sex), **({"base_area": others[0]} if others else {}))
        keys = keys[~(same & (keys["sex"] == keys["base_sex"]) & (keys["area"] == keys.get("base_area", keys["area"])))]
    elif others:
        keys = keys.assign(base_area=others[0])
        if area is None:
            keys = keys[~(same & (keys["area"] == others[0]))]
    elif target is None and not chained:
        keys = keys[~same]
    if keys.empty:
        raise NothingToCompareError(
            Problem("nothing-to-compare", "There is nothing to compare: the data have no second period or area.")
        )
    # An area with no pair is paired with itself, so that it is listed as skipped and not lost.
    lone = sorted(set(periods["area"].unique().tolist()) - {*keys["area"].unique().tolist(), *others})
    if lone:
        alone = periods[periods["area"].isin(lone)].drop_duplicates("area")
        keys = pd.concat([keys, alone.assign(base=alone["target"])])
    names = [name for name in ("area", "base_area", "base", "target", "base_sex", "sex") if name in keys]
    after = batch.select(keys[names], time="target")
    unpaired = after.areas.isin(lone)[after.area] if lone else False
    after.fail(
        unpaired,
        Problem("no-second-period", "there is no second period of {kinds} to compare with.", kinds=either(kinds)),
        lacking=True,
    )
    before = batch.scope("base_area" if others else "area", "base")
    compared = Pairs(batch, before if base_sex is None else before.of_sex(parse_sex(base_sex)), after)
    _check_times(compared, chained)
    return compared


def _check_times(compared: Pairs, chained: bool) -> None:
    """Say where periods share years, and where a chain jumps over some."""
    base, target = compared.base, compared.target
    shared = compared.same_area & (base.sex == target.sex) & (base.start < target.end) & (target.start < base.end)
    base.note(
        Note("periods-overlap", "Base and target have years in common, which damps the change between them."), shared
    )
    if chained:
        base.fail(
            shared & ((base.start >= target.start) | (base.end >= target.end)),
            Problem(
                "nested-periods",
                "one period lies inside the other, so they are no links of a chain"
                "[[: choose the periods with {option}]].",
                option=Option("target"),
            ),
        )
        base.note(
            lambda i: Note(
                "chain-gap",
                "The chain passes over {years}.",
                years=period_label(int(base.end[i]), int(target.start[i]) - 1),
            ),
            base.end < target.start,
        )


def _chain(keys: pd.DataFrame, first: str | None) -> pd.DataFrame:
    """Each period with the one before it in its area, from `first` on. Periods' labels sort in order of time."""
    groups = [name for name in keys.columns if name != "target"]
    if first is not None:
        keys = pd.concat([keys[groups].assign(target=first), keys[keys["target"] > first]])
    keys = distinct(keys[[*groups, "target"]])
    goes_on = np.all([np.diff(pd.factorize(keys[name].array)[0]) == 0 for name in groups], axis=0)
    before = np.flatnonzero(goes_on)
    return keys.take(before + 1).assign(base=keys["target"].array.take(before))
