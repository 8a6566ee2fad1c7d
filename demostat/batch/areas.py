"""What a result says of the areas that it is about: their names, their members, and those that are lacking."""

from collections.abc import Mapping, Sequence

import numpy as np
import pandas as pd

from demostat.batch.area_sums import AreaSums, missing_members
from demostat.batch.data import Inputs
from demostat.batch.scope import Log, Scope
from demostat.messages import Problem, framed, joined
from demostat.methods.arrays import Mask


def describe_areas(
    inputs: Inputs, log: Log, keys: pd.DataFrame, good: Mask, frames: Mapping[str, pd.DataFrame]
) -> Mapping[str, pd.DataFrame]:
    """The frames with `areas`, which lists the result's areas and all under them, and with names in the summary."""
    hierarchy = inputs.hierarchy
    if not hierarchy:
        return frames
    shown = {area for name in ("area", "base_area") if name in keys for area in keys[name][good].unique()}
    records = inputs["areas"].records
    members = records.series["area"].isin(hierarchy.within(shown)).to_numpy()
    # The figures rest on the members' rows of `areas`, so a change in those revises a saved result.
    log.used.append(("areas", np.full(members.sum(), good.argmax()), np.flatnonzero(members)))
    listed = records.where(members | records.series["area"].isin(shown).to_numpy()).tidy()
    summary = frames["summary"]
    if hierarchy.names:
        summary = summary.assign(area_name=summary["area"].map(hierarchy.names).fillna("").astype("str"))
    return {**frames, "summary": summary, "areas": listed}


def name_lacking_members(inputs: Inputs, log: Log, keys: pd.DataFrame, kinds: Sequence[str]) -> None:
    """Add to the reason of an area that lacks an input why its members do not give it."""
    hierarchy, time = inputs.hierarchy, next((name for name in ("period", "target", "date") if name in keys), None)
    if not hierarchy.members or time is None:
        return
    above = keys["area"].isin(hierarchy.members).to_numpy()
    for row in (row for row in log.lacking & log.failures.keys() if above[row]):
        reason, own = log.failures[row], keys.iloc[[row]]
        if getattr(reason, "code", "") in ("member-missing", "rates-not-added"):
            continue
        scope = Scope.of(Log(), own["area"], own[time], own.get("sex", "total"))
        under = hierarchy.within(own["area"])
        for catalogue in (inputs[kind] for kind in kinds):
            if not catalogue.scope.areas.isin(under).any():
                continue
            if not isinstance(catalogue, AreaSums):
                cause = Problem(
                    "rates-not-added",
                    "Its members have {kind:term}, which cannot be added up: it needs their counts.",
                    kind=catalogue.kind.name,
                )
                log.failures[row] = framed(cause, joined([reason, cause]))
            elif not catalogue.pooled(scope).found[0] and (names := catalogue.lacking_members(scope)):
                log.failures[row] = missing_members(catalogue.kind.name, names, scope.time(0))
            break
