"""Reading only some years in full, so that the time taken does not grow with the years that a store holds."""

from collections.abc import Sequence
from typing import TypeAlias

import numpy as np
import pandas as pd
import sqlalchemy as sa

from demostat.inputs.kinds import Kind
from demostat.inputs.labels import ABSENT, OPEN, time_span
from demostat.store import bulk, cells
from demostat.store.cells import Mask
from demostat.store.models import CELLS

Spans: TypeAlias = Sequence[tuple[float, float]]

# Stocks of 31 December stand for 1 January.
_A_FEW_DAYS = 0.01


def read(connection: sa.Connection, kind: Kind, series: pd.DataFrame, years: Spans) -> tuple[pd.DataFrame, Mask, Mask]:
    """As `cells.read`, and which series are unread because they touch none of the `years`.

    An unread series has one cell for all ages. Next to a series that was read it holds the total, which the warning
    of a jump needs. Further off it is missing.
    """
    time, labels = pd.factorize(series["time"])
    spans = [time_span(label) for label in labels]
    unread = ~np.array([_touches(span, years) for span in spans])[time]
    if not unread.any():
        return *cells.read(connection, kind, series), unread
    summed = unread & np.isin(time, time[_next_to(~unread, series, np.mean(spans, axis=-1)[time])])
    totals = np.full(len(series), np.nan)
    if summed.any():
        totals[summed] = _totals(connection, kind, series["series_id"].to_numpy()[summed])
    whole = pd.DataFrame({"series": np.flatnonzero(unread)}).assign(
        age_start=np.int32(0), age_end=np.int32(OPEN), cohort=np.int32(ABSENT), **{kind.value_names[0]: totals[unread]}
    )
    parts, damaged = [whole.assign(flag=cells.no_flags(len(whole)))], np.zeros(len(series), bool)
    if not unread.all():
        found, damaged[~unread] = cells.read(connection, kind, series[~unread])
        parts.append(found.assign(series=np.flatnonzero(~unread)[found["series"].to_numpy()]))
    return cells.in_order(parts), damaged, unread


def _touches(span: tuple[float, float], years: Spans) -> bool:
    """A period must share some time with them. A day may be at their very end."""
    start, end = span
    grace = _A_FEW_DAYS if start == end else 0
    return any((start < last + grace and end > first - grace) or span == (first, last) for first, last in years)


def _next_to(marked: Mask, series: pd.DataFrame, middle: np.ndarray) -> np.ndarray:
    """The rows that come just before or after a marked one, among those of their area, sex and status."""
    keys = [pd.factorize(series[name])[0] for name in ("status", "sex", "area")]
    order = np.lexsort((middle, *keys))
    same = np.all([np.diff(key[order]) == 0 for key in keys], axis=0)
    earlier, later = order[:-1][same], order[1:][same]
    return np.concatenate([earlier[marked[later]], later[marked[earlier]]])


def _totals(connection: sa.Connection, kind: Kind, ids: np.ndarray) -> np.ndarray:
    """A series with a missing figure has no total."""
    table = CELLS[kind.name]
    value = table.c[kind.values[0].sql_name]
    total = sa.case((sa.func.count(value) == sa.func.count(), sa.func.sum(value))).label("total")
    query = sa.select(table.c.series_id, total).group_by(table.c.series_id)
    found = bulk.fetch(connection, *(query.where(among) for among in bulk.among(table, ids)))
    return found.set_index("series_id")["total"].reindex(ids).to_numpy()
