"""Counts from a weighted sample carry the sample's size with them, in records and in a frame's `attrs`."""

from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from demostat.inputs.records import Records, Source
from demostat.messages import Message, Note

# All that release 0.1 kept of a register's weights.
_WEIGHTED_IN_0_1 = "Counts and person-years are weighted."
_SIZE_LOST = Note("sample-size-lost", "The counts are weighted, and the size of the sample is not known.")


def sample_weights(records: Records) -> NDArray[np.float64]:
    """For each series, the weight of one effective respondent: 1 in a full count, NaN where it is not known."""
    weights = np.ones(len(records.series))
    for vintage, source in records.sources.items():
        otherwise = np.nan if any(map(_tells_of_lost_size, source.notes)) else 1.0
        if source.sample_weights or otherwise != 1:
            own = records.series["vintage"].to_numpy() == vintage
            weights[own] = [source.sample_weights.get(key, otherwise) for key in _keys(records.series[own])]
    return weights


def attrs_of(records: Records) -> dict[str, Any]:
    """What the tidy frame of these records must carry. Where an area's years differ, the smallest sample counts."""
    weights = sample_weights(records)
    if (weights == 1).all():
        return {}
    order = np.argsort(weights)
    return {"sample_weights": dict(zip(_keys(records.series.take(order)), weights[order].tolist(), strict=True))}


def with_attrs(records: Records, frame: object) -> Records:
    """Records just read from a frame, with the weights that it carries."""
    given = frame.attrs.get("sample_weights") if isinstance(frame, pd.DataFrame) else None
    if not given:
        return records
    weights = {key: given.get(key, np.nan) for key in _keys(records.series)}
    known = {key: weight for key, weight in weights.items() if weight > 0}
    source: Source = records.sources[0]
    notes = source.notes + (_SIZE_LOST,) * (len(known) < len(weights))
    return replace(records, sources={0: replace(source, notes=notes, sample_weights=known)})


def _keys(series: pd.DataFrame) -> list[tuple[str, str]]:
    return list(zip(series["area"].tolist(), series["sex"].tolist(), strict=True))


def _tells_of_lost_size(note: str) -> bool:
    return note.code == _SIZE_LOST.code if isinstance(note, Message) else note == _WEIGHTED_IN_0_1
