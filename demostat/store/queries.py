"""Reading inputs as they stood at a vintage.

What a vintage holds never changes, so a reader that has fixed its vintage needs no lock and no snapshot.
"""

import datetime as dt
import logging
from collections.abc import Iterable, Mapping, Sequence
from functools import cache
from numbers import Integral
from typing import Any

import pandas as pd
import sqlalchemy as sa

from demostat.inputs import labels
from demostat.inputs.kinds import AREAS, Kind
from demostat.inputs.records import SERIES_KEYS, Records, Source
from demostat.inputs.time_labels import parse_date, parse_period
from demostat.messages import Option, Phrase, Problem, joined, shown
from demostat.messages.errors import OptionError, StoreError
from demostat.store import bulk, cells, nearby
from demostat.store.models import Input, Series, Validity, Vintage
from demostat.store.nearby import Spans
from demostat.store.spellings import HISTORY, VERIFY
from demostat.store.texts import from_json

KEYS = ["kind", *SERIES_KEYS]
Filters = Mapping[str, Sequence[str]]
_nothing = cache(Records.empty)


def latest_vintage(connection: sa.Connection) -> int:
    return connection.scalar(sa.func.max(Vintage.vintage)) or 0


def pinned(connection: sa.Connection, as_of: object) -> int:
    """The vintage asked for, or the latest. Vintage 0 is the empty store before the first load."""
    latest = latest_vintage(connection)
    if as_of is None:
        return latest
    if isinstance(as_of, bool) or not isinstance(as_of, Integral) or not 0 <= int(as_of) <= latest:
        has = Phrase("the latest is {latest}; {command} lists them", latest=latest, command=HISTORY)
        raise OptionError(
            Problem(
                "no-vintage",
                "There is no vintage {vintage}: {has}.",
                vintage=as_of if isinstance(as_of, Integral) else repr(as_of),
                has=has if latest else Phrase("nothing is loaded yet"),
            )
        )
    return int(as_of)


def filters_of(kind: Kind | None, **given: Any) -> Filters:
    """A user's filters by area, period, date and sex, as the labels that series have."""
    parsers = {"area": ("area", labels.parse_area)}
    filters = {}
    if kind:
        filters["kind"] = [kind.name]
        parsers[kind.time] = ("time", parse_date if kind.time == "date" else parse_period)
        parsers |= {"sex": ("sex", labels.parse_sex)} if kind.sex else {}
    for name, values in given.items():
        if values is None:
            continue
        if name not in parsers:
            raise OptionError(
                Problem(
                    "no-such-filter",
                    "These data have no {name}: filter by {others}.",
                    name=name,
                    others=list(map(Option, parsers)),
                )
            )
        column, parse = parsers[name]
        several = isinstance(values, Iterable) and not isinstance(values, str)
        filters[column] = [parse(value) for value in (values if several else [values])]
    return filters


def find_series(connection: sa.Connection, query: sa.Select[Any], filters: Filters) -> pd.DataFrame:
    """The rows of a query on series that pass the filters, in Python's order of their keys."""
    for name, values in filters.items():
        if name != "area":
            query = query.where(getattr(Series, name).in_(sorted(set(values))))
    queries = [query]
    if "area" in filters:
        parts = list(bulk.batches(sorted(set(filters["area"])))) or [[]]
        queries = [query.where(Series.area.in_(part)) for part in parts]
    found = bulk.fetch(connection, *queries)
    return found.sort_values([*KEYS, "vintage"], ignore_index=True) if len(found) > 1 else found


def series_at(connection: sa.Connection, vintage: int, filters: Filters) -> pd.DataFrame:
    """The series that were current at a vintage."""
    current = (Validity.valid_from <= vintage) & (Validity.valid_to.is_(None) | (Validity.valid_to > vintage))
    columns = (column for column in Series.__table__.columns if column.name != "key_digest")
    return find_series(connection, sa.select(*columns).join(Validity).where(current), filters)


def records_of(
    connection: sa.Connection, kind: Kind, series: pd.DataFrame, *, if_damaged: str = "warn", years: Spans | None = None
) -> Records:
    """The cells and sources of stored series, which are of one kind and in order.

    Where some are not as they were loaded, `if_damaged` says whether to `raise`, `warn` or `ignore`.
    """
    if series.empty:
        return _nothing(kind)
    frame = series[[*SERIES_KEYS, "vintage"]].reset_index(drop=True)
    if years and kind.by_age and len(kind.values) == 1 and not kind.by_duration:
        found, damaged, frame["unread"] = nearby.read(connection, kind, series, years)
    else:
        found, damaged = cells.read(connection, kind, series)
    if damaged.any() and if_damaged != "ignore":
        problem = Problem(
            "store-damaged",
            "The stored rows of {kind:term} for {series} are not as they were loaded. Run {verify}, which lists the "
            "damage and says how to repair it.",
            kind=kind.name,
            series=series_named(*series.loc[damaged, SERIES_KEYS].iloc[0]),
            verify=VERIFY,
        )
        if if_damaged == "raise":
            raise StoreError(problem)
        logging.getLogger("demostat").warning(shown(problem, "terminal"))
    return Records(kind, frame, found, _sources(connection, kind, series))


def sizes(connection: sa.Connection) -> dict[str, int]:
    rows = sa.func.sum(sa.case((Validity.valid_to.is_(None), Series.row_count), else_=0))
    query = sa.select(Series.area, rows).join(Validity).where(Series.kind != AREAS.name).group_by(Series.area)
    return {area: int(count) for area, count in connection.execute(query)}


def _sources(connection: sa.Connection, kind: Kind, series: pd.DataFrame) -> dict[int, Source]:
    """One source a vintage, made of the inputs that gave these series."""
    used = set(series[["vintage", "input_no"]].drop_duplicates().itertuples(index=False, name=None))
    query = sa.select(Input.__table__, Vintage.loaded_at, Vintage.note).join(Vintage)
    inputs: dict[int, list[Any]] = {}
    for part in bulk.batches(sorted({vintage for vintage, _ in used})):
        for row in connection.execute(query.where(Input.vintage.in_(part)).order_by(Input.vintage, Input.input_no)):
            if (row.vintage, row.input_no) in used:
                inputs.setdefault(row.vintage, []).append(row)
    weights: dict[int, dict[tuple[str, str], float]] = {}
    sampled = series.loc[series["sample_weight"].notna(), ["vintage", "area", "sex", "sample_weight"]]
    for vintage, area, sex, weight in sampled.sort_values("sample_weight").to_numpy().tolist():
        weights.setdefault(vintage, {})[area, sex] = weight
    return {
        vintage: Source(
            kind.name,
            ", ".join(dict.fromkeys(row.name for row in rows)),
            vintage,
            ", ".join(row.content_hash for row in rows),
            time_label(rows[0].loaded_at),
            rows[0].note,
            tuple(dict.fromkeys(note for row in rows for note in from_json(row.messages or row.notes))),
            weights.get(vintage, {}),
        )
        for vintage, rows in inputs.items()
    }


def series_named(area: str, time: str, sex: str, status: str) -> Phrase:
    return joined([area, time, joined([sex, status], ", ", "term")], ", ")


def time_label(moment: dt.datetime) -> str:
    return f"{moment:%Y-%m-%d %H:%M:%S} UTC"
