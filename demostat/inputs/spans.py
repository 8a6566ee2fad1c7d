"""Ages and periods as numbers beside their labels, so that they can be compared and sorted."""

import re
from collections.abc import Callable, Collection
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from demostat.inputs import labels


def _ages(label: str) -> tuple[float, float]:
    """Exact ages with the end excluded, as in the SQL views. An open group has no end, and an unknown age neither."""
    match = re.fullmatch(r"(\d+)(?:-(\d+)|(\+))?", label)
    if not match:
        return np.nan, np.nan
    return int(match[1]), np.nan if match[3] else int(match[2] or match[1]) + 1


def _years(label: str) -> tuple[float, float]:
    """The first year and the last."""
    first, after = labels.time_span(label)
    return first, after - 1


_SPANS: dict[str, Callable[[str], tuple[float, float]]] = {"age": _ages, "period": _years}
SPAN_COLUMNS = tuple(f"{name}_{side}" for name in _SPANS for side in ("start", "end"))


def spans_of(name: str, column: Any, rows: NDArray[Any] | None = None) -> dict[str, NDArray[Any]]:
    """The starts and the ends of an array of ages or periods, or of these rows of it."""
    codes, distinct = column.factorize()
    # A missing label has the code -1, and so takes the last place.
    sides = np.array([*map(_SPANS[name], distinct), (np.nan, np.nan)], float).T
    starts, ends = sides[:, codes]
    return {f"{name}_start": _whole_if_known(starts, rows), f"{name}_end": _whole_if_known(ends, rows)}


def _whole_if_known(values: NDArray[Any], rows: NDArray[Any] | None) -> NDArray[Any]:
    unknown = np.isnan(values)
    if not (unknown.any() and (rows is None or unknown.take(rows).any())):
        values = np.where(unknown, 0, values).astype(np.int64)
    return values if rows is None else values.take(rows)


def with_spans(frame: pd.DataFrame) -> pd.DataFrame:
    """The frame with `age_start` and `age_end` last if it is by age, and `period_start` and `period_end` if by period.

    Those that it has already are only moved.
    """
    names = frame.columns.tolist()
    wanted = [f"{name}_{side}" for name in _SPANS if name in names for side in ("start", "end")]
    if names == [name for name in names if name not in SPAN_COLUMNS] + wanted:
        return frame
    columns: dict[Any, Any] = {name: column for name, column in frame.items() if name not in SPAN_COLUMNS}
    for name in filter(frame.__contains__, _SPANS):
        known = {side: frame[side] for side in (f"{name}_start", f"{name}_end") if side in frame}
        columns |= known or spans_of(name, frame[name].array)
    return pd.DataFrame(columns, frame.index, copy=False)


def spans_among(names: Collection[object]) -> list[str]:
    """The columns that only repeat a label, so that what demostat wrote can be read again."""
    pairs = ([f"{name}_start", f"{name}_end"] for name in _SPANS if name in names)
    return [name for pair in pairs if all(side in names for side in pair) for name in pair]
