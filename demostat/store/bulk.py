"""Frames into tables and queries into frames, by each driver's fastest path."""

import struct
from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from operator import itemgetter
from typing import Any, TypeVar

import numpy as np
import pandas as pd
import sqlalchemy as sa
from numpy.typing import NDArray

T = TypeVar("T")

# Few enough values for one statement on any engine; old builds of SQLite allow 999.
_PARAMETERS = 900
_ROWS_AT_ONCE = 50_000
_STATEMENT_CHARACTERS = 250_000
_STRUNG_BYTES = 1 << 22
_EXACT_IN_SQLITE = (
    "CASE WHEN {0} IS NULL THEN 'nan' WHEN {0} = CAST({0} AS INTEGER) THEN CAST({0} AS INTEGER) "
    "ELSE printf('%!.17g', {0}) END"
)
_COPY_BYTES = 1 << 22
_COPY_START, _COPY_END = b"PGCOPY\n\xff\r\n\0" + bytes(8), b"\xff\xff"
_COPY_TYPES = {sa.SmallInteger: ">i2", sa.Integer: ">i4", sa.Double: ">f8", sa.Boolean: "u1"}


def batches(values: Sequence[T], size: int = _PARAMETERS) -> Iterator[Sequence[T]]:
    return (values[start : start + size] for start in range(0, len(values), size))


def fetch(connection: sa.Connection, *queries: Any) -> pd.DataFrame:
    """The rows of queries that have the same columns, typed alike on every engine and when there are none."""
    rows: list[Any] = []
    for query in queries:
        # The driver's own tuples: SQLAlchemy's rows take several times as long.
        with connection.execute(query) as result:
            rows += result.cursor.fetchall()
    return typed(rows, queries[0])


def typed(rows: Sequence[Any], query: Any) -> pd.DataFrame:
    columns = enumerate(query.selected_columns.items())
    return pd.DataFrame({name: _typed(list(map(itemgetter(i), rows)), column) for i, (name, column) in columns})


def _typed(values: list[Any], column: Any) -> Any:
    held = column.type.python_type
    if held in (int, float, bool):
        nullable = held is int and getattr(column, "nullable", True)
        try:
            return pd.array(values, dtype="Int64") if nullable else np.array(values, dtype=held)
        except (TypeError, ValueError):
            # SQLite lets anything into any column. No stored figure is -9, so the damage shows.
            return _typed([value if isinstance(value, held) else held(-9) for value in values], column)
    return pd.array(values, dtype="str") if held is str else pd.to_datetime(values, utc=True).as_unit("s")


def fetch_owned(connection: sa.Connection, table: sa.Table, owners: NDArray[np.int64]) -> pd.DataFrame:
    """The rows of a bulk table whose first column is among `owners`, in no particular order."""
    parts = [fetch(connection, table.select().where(these)) for these in among(table, owners)]
    return pd.concat(parts, ignore_index=True) if parts else fetch(connection, table.select().limit(0))


def fetch_columns(
    connection: sa.Connection, table: sa.Table, owners: NDArray[np.int64], whole: Mapping[str, bool], sort: bool
) -> dict[str, NDArray[np.float64]]:
    """Numeric columns of those rows, in the order of the key, each strung into one value by the database.

    `whole` names the columns, and says which may be taken for whole numbers. Rows mostly lie in that order, and to
    `sort` them doubles a server's work. An engine may round a number, cut a string short or take another order, so
    the caller must check what it gets.
    """
    dialect = connection.dialect.name
    order = f" ORDER BY {', '.join(column.name for column in table.primary_key)}" * sort
    if dialect == "postgresql":
        forms = [f"string_agg(float8send(coalesce({name}::float8, 'NaN')), ''{order})" for name in whole]
    elif dialect == "sqlite":
        forms = [
            f"group_concat({('CAST({0} AS INTEGER)' if whole[name] else _EXACT_IN_SQLITE).format(name)})"
            for name in whole
        ]
    else:
        connection.exec_driver_sql(f"SET SESSION group_concat_max_len = {_STRUNG_BYTES}")
        forms = [f"group_concat(ifnull({name}, 'nan'){order})" for name in whole]
    query: Any = sa.select(*map(sa.literal_column, forms)).select_from(table)
    parts: dict[str, list[Any]] = {name: [] for name in whole}
    for these in among(table, owners):
        for name, strung in zip(whole, connection.execute(query.where(these)).one(), strict=True):
            if dialect == "postgresql":
                parts[name].append(np.frombuffer(strung or b"", ">f8"))
            else:
                with suppress(ValueError):
                    parts[name].append(np.fromstring(strung or "", int if whole[name] else float, sep=","))
    return {name: np.concatenate([np.zeros(0), *own]) for name, own in parts.items()}


def among(table: sa.Table, owners: NDArray[np.int64]) -> Iterator[Any]:
    """Conditions that between them pick the rows whose first column is one of `owners`."""
    owner = table.columns[0]
    for ids in batches(np.sort(owners).tolist()):
        # The range keeps a planner that has no statistics yet from scanning the table.
        span = owner.between(ids[0], ids[-1])
        listed = sa.text(f"{owner.name} IN ({','.join(map('{:d}'.format, ids))})")
        yield span if ids[-1] - ids[0] < len(ids) else sa.and_(span, listed)


def insert(connection: sa.Connection, model: Any, frame: pd.DataFrame) -> None:
    """Add rows of numbers and text to a model's table, or a table. Missing values become nulls."""
    table: sa.Table = getattr(model, "__table__", model)
    if frame.empty:
        return
    frame = frame.dropna(axis="columns", how="all")
    quote = connection.dialect.identifier_preparer.quote
    schema = connection.get_execution_options().get("schema_translate_map", {}).get(None)
    into = f"{quote(schema) + '.' if schema else ''}{table.name} ({', '.join(map(quote, frame.columns))})"
    driver = connection.dialect.driver
    if driver == "psycopg":
        _copy(connection, into, table, frame)
        return
    for part in _parts(frame):
        if driver == "pysqlite":
            _insert_parameters(connection, into, _objects(part))
        elif driver == "pymysql":
            _insert_literals(connection, into, part)
        else:
            connection.execute(table.insert(), [dict(zip(part.columns, row, strict=True)) for row in _objects(part)])


def _parts(frame: pd.DataFrame) -> Iterator[pd.DataFrame]:
    return (frame.iloc[start : start + _ROWS_AT_ONCE] for start in range(0, len(frame), _ROWS_AT_ONCE))


def _objects(frame: pd.DataFrame) -> NDArray[np.object_]:
    """Python's own numbers and text: SQLite would store a NumPy integer as a BLOB."""
    rows = np.empty(frame.shape, object)
    for position, (_, column) in enumerate(frame.items()):
        rows[:, position] = column.to_numpy(object)
        rows[column.isna().to_numpy(), position] = None
    return rows


def _insert_parameters(connection: sa.Connection, into: str, rows: NDArray[np.object_]) -> None:
    """Many rows a statement, which SQLite runs much faster than one."""
    width = rows.shape[1]
    each = _PARAMETERS // width
    whole = len(rows) - len(rows) % each
    for part, count in ((rows[:whole], each), (rows[whole:], len(rows) - whole)):
        if len(part):
            marks = ", ".join([f"({', '.join('?' * width)})"] * count)
            values = list(map(tuple, part.reshape(-1, count * width).tolist()))
            connection.exec_driver_sql(f"INSERT INTO {into} VALUES {marks}", values)


def _insert_literals(connection: sa.Connection, into: str, frame: pd.DataFrame) -> None:
    """What PyMySQL's executemany sends, but with each distinct value escaped only once."""
    driver: Any = connection.connection.driver_connection
    columns = []
    for _, column in frame.items():
        codes, distinct = pd.factorize(column)
        columns.append(np.array([*map(driver.escape, distinct.tolist()), "NULL"], object)[codes])
    rows = np.array(list(map(",".join, zip(*columns, strict=True))), object)
    statement = np.cumsum([len(row) + 3 for row in rows]) // _STATEMENT_CHARACTERS
    for part in np.split(rows, np.flatnonzero(np.diff(statement)) + 1):
        values = "),(".join(part)
        connection.exec_driver_sql(f"INSERT INTO {into} VALUES ({values})", execution_options={"no_parameters": True})


def _copy(connection: sa.Connection, into: str, table: sa.Table, frame: pd.DataFrame) -> None:
    """PostgreSQL's binary COPY: a row is its number of fields, then each field's length and bytes."""
    driver: Any = connection.connection.driver_connection
    with driver.cursor() as cursor, cursor.copy(f"COPY {into} FROM STDIN (FORMAT binary)") as copy:
        copy.write(_COPY_START)
        for part in _parts(frame):
            fields = [_field(part[name], table.c[str(name)].type, driver.info.encoding) for name in part]
            step = max(1, _COPY_BYTES // sum(4 + values.shape[1] for values, _, _ in fields))
            for first in range(0, len(part), step):
                span = slice(first, first + step)
                copy.write(
                    _packed([(values.take(codes[span], axis=0), sizes[span]) for values, codes, sizes in fields])
                )
        copy.write(_COPY_END)


def _field(column: pd.Series, type_: Any, encoding: str) -> tuple[NDArray[np.uint8], NDArray[Any], NDArray[Any]]:
    """The bytes of the values, padded to one width; which each row has; and its length, -1 if null."""
    if isinstance(type_, sa.String):
        codes, distinct = pd.factorize(column)
        texts = [text.encode(encoding) for text in distinct] + [b""]
        values, sizes = np.array(texts), np.array([*map(len, texts[:-1]), -1])[codes]
    else:
        values = column.fillna(0).to_numpy().astype(_COPY_TYPES[type(type_)])
        codes, sizes = np.arange(len(values)), np.where(column.isna(), -1, values.itemsize)
    return values.view(np.uint8).reshape(len(values), -1), codes, sizes


def _packed(fields: list[tuple[NDArray[np.uint8], NDArray[Any]]]) -> bytes:
    """Lay the rows out at a fixed width, then drop the padding."""
    count = len(fields[0][1])
    blocks = [np.broadcast_to(np.frombuffer(struct.pack(">h", len(fields)), np.uint8), (count, 2))]
    for values, sizes in fields:
        blocks += [sizes.astype(">i4").view(np.uint8).reshape(count, 4), values]
    rows = np.hstack(blocks)
    used, end = np.ones(rows.shape, bool), 2
    for values, sizes in fields:
        width = values.shape[1]
        end += 4 + width
        if (sizes < width).any():
            used[:, end - width : end] = np.arange(width) < sizes[:, None]
    return (rows if used.all() else rows[used]).tobytes()
