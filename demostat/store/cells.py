"""The cells of stored series: their digests, writing them, and reading them back as they were written.

A driver is slow with many rows, so a column is fetched as one value, and the ages are not fetched at all where a series
has those of another. Neither short cut is trusted: what does not match its digest is fetched again the plain way.
"""

import hashlib
from collections.abc import Callable
from itertools import pairwise
from typing import Any, TypeAlias

import numpy as np
import pandas as pd
import sqlalchemy as sa
from numpy.typing import NDArray

from demostat.inputs.kinds import Kind
from demostat.inputs.labels import ABSENT
from demostat.inputs.records import SERIES_KEYS
from demostat.store import bulk
from demostat.store.models import CELLS, cell_keys

Mask: TypeAlias = NDArray[np.bool_]

_PLACES = ("age_start", "age_end", "cohort")
# Fewer cells than this are fetched sooner as rows.
_FEW = 2000


def digests(kind: Kind, cells: pd.DataFrame, size: int) -> list[str]:
    """A digest for each of so many series. Digests are stored, so the bytes hashed here must not change."""
    layout = [(name, "<i2") for name in cell_keys(kind)] + [(name, "<f8") for name in kind.value_names]
    packed = np.empty(len(cells), [*layout, *((name, "S8") for name in (*kind.texts, "flag"))])
    for name in cell_keys(kind):
        packed[name] = cells[name].to_numpy()
    for name in kind.value_names:
        # NaN and zero each have several bit patterns, and no value is negative.
        values = cells[name].to_numpy(float)
        packed[name] = np.where(np.isnan(values), -1.0, values + 0.0)
    for name in (*kind.texts, "flag"):
        texts = cells[name].astype("category").cat
        hashes = np.array([hashlib.sha256(text.encode()).digest() for text in texts.categories], "S8")
        packed[name] = hashes[0] if len(hashes) == 1 else hashes[texts.codes]
    bounds = np.searchsorted(cells["series"].to_numpy(), np.arange(size + 1)) * packed.itemsize
    data = packed.view(np.uint8).data
    return [hashlib.sha256(data[start:end]).hexdigest()[:32] for start, end in pairwise(bounds.tolist())]


def key_digests(series: pd.DataFrame) -> list[str]:
    """A digest for each row of the table of series. These are stored too."""
    rows = series[["kind", *SERIES_KEYS, "vintage", "digest", "sample_weight"]].astype(object).to_numpy().tolist()
    return [hashlib.sha256("\0".join(map(str, row)).encode()).hexdigest()[:16] for row in rows]


def write(connection: sa.Connection, kind: Kind, cells: pd.DataFrame, ids: NDArray[np.int64]) -> None:
    """Store cells under the ids of their series."""
    flag = cells["flag"].cat
    columns = {
        "series_id": ids[cells["series"].to_numpy()],
        **{name: cells[name] for name in (*cell_keys(kind), *kind.texts)},
        **{value.sql_name: cells[value.name] for value in kind.values},
        "flag": flag.set_categories(flag.categories[flag.categories != ""]),
    }
    bulk.insert(connection, CELLS[kind.name], pd.DataFrame(columns, copy=False))


def rewrite(connection: sa.Connection, kind: Kind, cells: pd.DataFrame, ids: NDArray[np.int64]) -> None:
    """Put the cells that were loaded in place of damaged ones. Nothing else is ever deleted from a store."""
    table = CELLS[kind.name]
    for part in bulk.batches(ids.tolist()):
        connection.execute(table.delete().where(table.c.series_id.in_(part)))
    write(connection, kind, cells, ids)


def read(connection: sa.Connection, kind: Kind, series: pd.DataFrame) -> tuple[pd.DataFrame, Mask]:
    """The cells of stored series, as `Records` has them, and which series do not match their digests."""
    ways: list[Callable[..., pd.DataFrame | None]] = [] if kind.texts else [_with_borrowed_ages, _by_column]
    parts, pending = [], np.arange(len(series))
    for way in [*ways, _by_row]:
        asked = series.take(pending)
        if (way is not _by_row and asked["row_count"].sum() < _FEW) or (cells := way(connection, kind, asked)) is None:
            continue
        matches = _matches(kind, cells, asked)
        if not matches.all() and way is not _by_row:
            cells = cells[matches[cells["series"].to_numpy()]]
        parts.append(cells if len(pending) == len(series) else cells.assign(series=pending[cells["series"].to_numpy()]))
        if not len(pending := pending[~matches]):
            break
    return in_order(parts), np.isin(np.arange(len(series)), pending)


def in_order(parts: list[pd.DataFrame]) -> pd.DataFrame:
    """The cells of different series as one frame."""
    if len(parts) > 1:
        flags = pd.api.types.union_categoricals([part["flag"] for part in parts])
        cells = pd.concat([part.drop(columns="flag") for part in parts], ignore_index=True)
        return cells.assign(flag=flags).sort_values("series", kind="stable", ignore_index=True)
    return parts[0].reset_index(drop=True)


def no_flags(size: int) -> pd.Categorical:
    return pd.Categorical.from_codes(np.zeros(size, np.int8), pd.Index([""], dtype="str"))


def intact(connection: sa.Connection, kind: Kind, series: pd.DataFrame) -> Mask:
    """Which series have, in every column, just the rows that were loaded."""
    return _matches(kind, _by_row(connection, kind, series), series)


def _matches(kind: Kind, cells: pd.DataFrame, series: pd.DataFrame) -> Mask:
    return np.array(digests(kind, cells, len(series)), object) == series["digest"].to_numpy(object)


def _by_row(connection: sa.Connection, kind: Kind, series: pd.DataFrame) -> pd.DataFrame:
    ids = series["series_id"].to_numpy()
    found = bulk.fetch_owned(connection, CELLS[kind.name], ids)
    if kind.texts:
        found = found.sort_values(kind.texts[0], ignore_index=True)
    keys: dict[str, Any] = {"series": pd.Index(ids).get_indexer(pd.Index(found["series_id"]))}
    for name in _PLACES:
        keys[name] = (found[name].to_numpy() if name in found else np.full(len(found), ABSENT)).astype(np.int32)
    values = {value.name: found[value.sql_name] for value in kind.values} | {name: found[name] for name in kind.texts}
    cells = pd.DataFrame({**keys, **values, "flag": found["flag"].fillna("").astype("category")})
    return cells.take(np.lexsort(list(keys.values())[::-1])).reset_index(drop=True)


def _by_column(connection: sa.Connection, kind: Kind, series: pd.DataFrame) -> pd.DataFrame | None:
    """Right for series that have no flags."""
    whole = dict.fromkeys(cell_keys(kind), True) | {value.sql_name: False for value in kind.values}
    if (found := _columns(connection, kind, series, whole, sort=True)) is None:
        return None
    owner = np.repeat(np.arange(len(series)), series["row_count"].to_numpy())
    places = {name: found.get(name, np.full(len(owner), ABSENT)).astype(np.int32) for name in _PLACES}
    values = {value.name: found[value.sql_name] for value in kind.values}
    return pd.DataFrame({"series": owner, **places, **values, "flag": no_flags(len(owner))}, copy=False)


def _with_borrowed_ages(connection: sa.Connection, kind: Kind, series: pd.DataFrame) -> pd.DataFrame | None:
    """Right for series that have the ages, cohorts and flags of the first one of their time, status and size."""
    size = series["row_count"].to_numpy()
    group = series.groupby(["time", "status", "row_count"], sort=False).ngroup().to_numpy()
    firsts = np.unique(group, return_index=True)[1]
    if (
        4 * len(firsts) > len(series)
        or len(lent := _by_row(connection, kind, series.take(firsts))) != size[firsts].sum()
    ):
        return None
    whole = {value.sql_name: bool((lent[value.name] % 1 == 0).all()) for value in kind.values}
    if (found := _columns(connection, kind, series, whole, sort=False)) is None:
        return None
    rows = _runs((np.cumsum(size[firsts]) - size[firsts])[group], size)
    places = {name: lent[name].to_numpy()[rows] for name in _PLACES}
    values = {value.name: found[value.sql_name] for value in kind.values}
    owner = np.repeat(np.arange(len(series)), size)
    return pd.DataFrame({"series": owner, **places, **values, "flag": lent["flag"].array.take(rows)}, copy=False)


def _columns(
    connection: sa.Connection, kind: Kind, series: pd.DataFrame, whole: dict[str, bool], *, sort: bool
) -> dict[str, NDArray[np.float64]] | None:
    """Columns in the order of the series, or None if they are not as long as the series should be."""
    ids, size = series["series_id"].to_numpy(), series["row_count"].to_numpy()
    found = bulk.fetch_columns(connection, CELLS[kind.name], ids, whole, sort)
    if any(len(column) != size.sum() for column in found.values()) or (size < 0).any():
        return None
    if (np.diff(ids) > 0).all():
        return found
    order, start = np.argsort(ids), np.empty(len(ids), int)
    start[order] = np.cumsum(size[order]) - size[order]
    rows = _runs(start, size)
    return {name: column[rows] for name, column in found.items()}


def _runs(start: NDArray[Any], length: NDArray[Any]) -> NDArray[np.int64]:
    """From each start, so many consecutive numbers."""
    return np.repeat(start - (np.cumsum(length) - length), length) + np.arange(length.sum())
