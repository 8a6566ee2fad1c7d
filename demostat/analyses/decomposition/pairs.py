"""The pairs of populations that a decomposition compares."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from demostat.analyses.batch import Batch, Filter, chosen
from demostat.analyses.data import Data
from demostat.analyses.scope import Scope
from demostat.errors import OptionError
from demostat.inputs.labels import parse_area, time_span


@dataclass(frozen=True)
class Pairs:
    """A batch with a row for each comparison, and the women on either side of it."""

    batch: Batch
    base: Scope
    target: Scope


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
    other_areas: tuple[str, ...] = (),
    sex: Filter = None,
    by_sex: bool = False,
) -> Pairs:
    """The comparisons among populations that have one of `kinds`.

    Each target is compared with the one `base`; with the period before it if `chained`; or, given only
    `base_area`, with that area in the same period. Without targets, every period is one.
    """
    bases = chosen("base", base) or []
    if len(bases) > 1 or not (bases or chained or base_area is not None):
        raise OptionError("Give one base period; or chained=True (--chained) for a series, or a base_area.")
    if chained and base_area is not None:
        raise OptionError("A chained series is within one area: leave out base_area.")
    others = () if base_area is None else (parse_area(base_area),)
    batch = Batch(data, errors, as_of, (*others, *other_areas), area=area, target=target, sex=sex)
    keys = batch.candidates(kinds, by_sex=by_sex, time="target")
    if chained:
        keys = _chain(keys, bases[0] if bases else None)
    else:
        keys = keys.assign(base=bases[0] if bases else keys["target"])
    same = keys["base"] == keys["target"]
    if others:
        keys = keys.assign(base_area=others[0])
        if area is None:
            keys = keys[~(same & (keys["area"] == others[0]))]
    elif target is None:
        keys = keys[~same]
    if keys.empty:
        raise OptionError("There is nothing to compare: the data have no second period or area.")
    names = [name for name in ("area", "base_area", "base", "target", "sex") if name in keys]
    after = batch.select(keys[names], time="target")
    return Pairs(batch, batch.scope("base_area" if others else "area", "base"), after)


def _chain(keys: pd.DataFrame, first: str | None) -> pd.DataFrame:
    """Each period with the one before it in its area, from `first` on."""
    groups = [name for name in keys.columns if name != "target"]
    if first is not None:
        later = keys["target"].map({label: time_span(label) > time_span(first) for label in keys["target"].unique()})
        keys = pd.concat([keys[groups].assign(target=first), keys[later.to_numpy(bool)]])
    keys = keys.drop_duplicates().sort_values([*groups, "target"], ignore_index=True)
    linked = keys.assign(base=keys["target"].shift())
    return linked[np.all([keys[name] == keys[name].shift() for name in groups], axis=0)]
