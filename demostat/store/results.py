"""Saved results, in a long form that holds the frames of any analysis exactly."""

import dataclasses
import hashlib
import json
import reprlib
from collections.abc import Mapping, Sequence
from numbers import Integral
from typing import Any, Protocol

import numpy as np
import pandas as pd
import sqlalchemy as sa

from demostat.inputs.records import Source
from demostat.messages import Caveat, Note, Phrase, Problem, joined
from demostat.messages.errors import OptionError, check_choice
from demostat.messages.passwords import without_passwords
from demostat.messages.storing import packed, unpacked
from demostat.store import bulk
from demostat.store.models import SAVED_CELLS, Input, Saved, SavedAssumption, SavedColumn, SavedInput, SavedMessage
from demostat.store.queries import KEYS, latest_vintage, series_at, time_label
from demostat.store.spellings import RESULTS
from demostat.store.texts import from_json, storable, storable_message, to_json
from demostat.store.vintages import next_id, now

ALWAYS_SAVED = ("summary", "warnings", "skipped")
_USED = [*KEYS, "vintage"]
_RECORD = ("analysis", "options", "as_of", "version", "sources", "frames")
_LARGEST_EXACT_INTEGER = 2**53
_STATES = {
    "current": Phrase("current"),
    "revised": Phrase("revised"),
    "withdrawn": Phrase("withdrawn"),
    "elsewhere": Phrase("elsewhere"),
}


class Savable(Protocol):
    """What the store needs of a result. `origin` is the identity of the store it was computed from."""

    @property
    def analysis(self) -> str: ...
    @property
    def options(self) -> Mapping[str, Any]: ...
    @property
    def frames(self) -> Mapping[str, pd.DataFrame]: ...
    @property
    def assumptions(self) -> Sequence[str]: ...
    @property
    def sources(self) -> Sequence[Source]: ...
    @property
    def inputs(self) -> pd.DataFrame: ...
    @property
    def as_of(self) -> int | None: ...
    @property
    def origin(self) -> str | None: ...
    @property
    def version(self) -> str: ...


@dataclasses.dataclass(frozen=True, eq=False)
class SavedResult:
    """A result as it was saved. `as_of` is None unless it was computed from the store that holds it.

    `inputs` has a `state` for each series: current, revised, withdrawn, or elsewhere if it was never here.
    `messages` has the texts of the frames as values. What release 0.1 saved is plain text, with no warnings.
    The frames in `omitted` were not chosen for saving, and have no rows.
    """

    id: int
    analysis: str
    options: Mapping[str, Any]
    frames: Mapping[str, pd.DataFrame]
    assumptions: tuple[str, ...]
    sources: tuple[Source, ...]
    inputs: pd.DataFrame
    as_of: int | None
    version: str
    saved_at: str
    note: str
    messages: tuple[str, ...] = ()
    omitted: tuple[str, ...] = ()

    @property
    def table(self) -> pd.DataFrame:
        return self.frames["table"]

    @property
    def summary(self) -> pd.DataFrame:
        return self.frames["summary"]

    @property
    def warnings(self) -> pd.DataFrame:
        """Why figures may be materially wrong: a row for each warning, with its population and its `code`."""
        return self.frames.get("warnings", pd.DataFrame({"code": [], "warning": []}, dtype="str"))

    def describe(self, *, warnings: bool = True) -> Phrase:
        """How the result came about, and what has become of its inputs."""
        options = ", ".join(
            f"{name}={reprlib.repr(value)}" for name, value in self.options.items() if value is not None
        )
        lines = [
            Phrase("Result {id}: {analysis}({options})", id=self.id, analysis=self.analysis, options=options),
            self.note,
        ]
        lines.append(Phrase("Saved {time}; computed by demostat {version}.", time=self.saved_at, version=self.version))
        if self.as_of is None:
            lines.append(Phrase("Its inputs did not come from this store, so it cannot be recomputed here."))
        else:
            states = self.inputs["state"].value_counts().sort_index()
            counts = [Phrase("{count:,} {state}", count=n, state=_STATES[str(state)]) for state, n in states.items()]
            lines.append(
                Phrase(
                    "Its input series, as of vintage {vintage}, are now: {counts}.",
                    vintage=self.as_of,
                    counts=counts or Phrase("none"),
                )
            )
        lines += [Phrase("Source: {source}", source=str(source)) for source in self.sources]
        for text in self.assumptions:
            if not isinstance(text, Caveat):
                lines.append(Phrase("Assumption: {text}", text=text))
            elif warnings:
                lines.append(Phrase("Warning: {text}", text=text))
        return joined(lines, "\n")

    def __repr__(self) -> str:
        return f"{self.describe()}\n\n{self.summary.to_string(index=False, max_rows=20)}"


def save(
    connection: sa.Connection, result: Savable, note: str, identity: str, chosen: str | Sequence[str] | None
) -> int:
    if lacking := [name for name in vars(Savable) if name[0] != "_" and not hasattr(result, name)]:
        raise OptionError(
            Problem(
                "not-a-result",
                "A {type} cannot be saved (it has no {member}): give the result of an "
                "analysis, such as life_table(store).",
                type=type(result).__name__,
                member=lacking[0],
            )
        )
    kept = [chosen] if isinstance(chosen, str) else list(result.frames if chosen is None else chosen)
    for name in kept:
        check_choice("frames", name, result.frames)
    sizes = {name: len(frame) if name in (*kept, *ALWAYS_SAVED) else None for name, frame in result.frames.items()}
    said = list(result.assumptions)
    if omitted := [name for name, size in sizes.items() if size is None]:
        said.append(
            Note("frames-not-saved", "Not saved with this result: {frames}. Recomputing it gives them.", frames=omitted)
        )
    inputs = result.inputs[_USED].reset_index(drop=True)
    ids = _series_ids(connection, result) if result.origin == identity else None
    result_id = next_id(connection, Saved.result_id)
    row: dict[str, Any] = {
        "analysis": result.analysis,
        "options": _json(dict(result.options)),
        "as_of": None if ids is None else int(result.as_of or 0),
        "version": result.version,
        "note": without_passwords(storable(note)),
        "sources": _json([_source_record(source) for source in result.sources]),
        "frames": _json(sizes),
    }
    texts = [to_json(storable_message(text)) for text in (*said, *getattr(result, "messages", ()))]
    assumptions = pd.DataFrame({"assumption": [storable(text) for text in said]})
    messages = pd.DataFrame({"is_assumption": np.arange(len(texts)) < len(said), "message": texts})
    digest = _record_digest(row, assumptions["assumption"], messages["message"], inputs)
    connection.execute(sa.insert(Saved).values(result_id=result_id, saved_at=now(), digest=digest, **row))
    for model, number, rows in (
        (SavedAssumption, "assumption_no", assumptions),
        (SavedMessage, "message_no", messages),
        (SavedInput, "input_no", inputs.assign(series_id=ids)),
    ):
        bulk.insert(connection, model, rows.assign(result_id=result_id, **{number: rows.index + 1}))
    column_id = next_id(connection, SavedColumn.column_id)
    for name, frame in result.frames.items():
        for label, column in frame.head(sizes[name] or 0).items():
            keys = {"result_id": result_id, "frame": name, "name": label, "dtype": str(column.dtype)}
            cells = _cells(column)
            connection.execute(sa.insert(SavedColumn).values(column_id=column_id, digest=_digest(cells), **keys))
            bulk.insert(connection, SAVED_CELLS, cells.assign(column_id=column_id))
            column_id += 1
    return result_id


def _series_ids(connection: sa.Connection, result: Savable) -> np.ndarray | None:
    """The stored series behind a result. None if it came from a copy of this store that has diverged."""
    if not result.as_of or result.as_of > latest_vintage(connection):
        return None
    inputs = result.inputs[_USED]
    stored = series_at(
        connection, int(result.as_of), {name: inputs[name].unique().tolist() for name in ("kind", "area")}
    )
    used = inputs.merge(stored, how="left", on=_USED)
    hashes = set(map(tuple, connection.execute(sa.select(Input.vintage, Input.content_hash))))
    ours = all(
        (source.vintage, part) in hashes
        for source in result.sources
        if source.vintage
        for part in (source.content_hash or "").split(", ")
    )
    return used["series_id"].to_numpy() if ours and (used["series_id"].notna() | (used["vintage"] == 0)).all() else None


def _source_record(source: Source) -> dict[str, Any]:
    notes = [storable_message(note) for note in source.notes]
    weights = [[*key, weight] for key, weight in source.sample_weights.items()]
    return vars(source) | {"notes": notes, "messages": packed(notes), "sample_weights": weights}


def _source(record: dict[str, Any]) -> Source:
    notes = tuple(unpacked(record.pop("messages", record["notes"])))
    weights = {(area, sex): weight for area, sex, weight in record.get("sample_weights", ())}
    record |= {"notes": notes, "sample_weights": weights}
    return Source(**record)


def _json(value: Any) -> str:
    def plain(item: Any) -> Any:
        if isinstance(item, np.generic | np.ndarray):
            return item.tolist()
        if isinstance(item, Mapping):
            return dict(item)
        raise OptionError(
            Problem(
                "unsavable-option",
                "A result with a {type} among its options cannot be saved.",
                type=type(item).__name__,
            )
        )

    return storable(json.dumps(value, ensure_ascii=False, default=plain))


def _cells(column: pd.Series) -> pd.DataFrame:
    column = column.reset_index(drop=True)
    cells = pd.DataFrame({"row_no": column.index + 1})
    if pd.api.types.is_numeric_dtype(column):
        numbers = column.to_numpy(float, na_value=np.nan)
        limit = _LARGEST_EXACT_INTEGER if pd.api.types.is_integer_dtype(column) else np.inf
        spelled = np.abs(numbers) >= limit
        return cells.assign(number_value=np.where(spelled, np.nan, numbers), text_value=column[spelled].astype("str"))
    if pd.api.types.infer_dtype(column.dropna().astype(object)) not in ("string", "empty"):
        raise OptionError(
            Problem(
                "unsavable-column", "Column {name!r} cannot be saved: it is neither text nor numbers.", name=column.name
            )
        )
    return cells.assign(text_value=column.astype("str"))


def _digest(cells: pd.DataFrame) -> str:
    """Of a column's cells. NaN and zero each have several bit patterns, which not every engine keeps."""
    numbers = cells["number_value"].to_numpy(float) if "number_value" in cells else np.full(len(cells), np.nan)
    codes, texts = pd.factorize(cells["text_value"])
    digest = hashlib.sha256(np.where(np.isnan(numbers), np.inf, numbers + 0.0).astype("<f8").tobytes())
    digest.update(codes.astype("<i4").tobytes() + json.dumps(texts.tolist()).encode())
    return digest.hexdigest()[:32]


def _record_digest(row: Mapping[str, Any], assumptions: pd.Series, messages: pd.Series, inputs: pd.DataFrame) -> str:
    """Of all that is saved with a result but its frames."""
    parts = [[row[name] for name in _RECORD], assumptions.tolist(), messages.tolist()]
    parts += [inputs[name].tolist() for name in _USED]
    return hashlib.sha256(json.dumps(parts).encode()).hexdigest()[:32]


def _column(cells: pd.DataFrame, dtype: Any) -> pd.Series:
    texts = cells["text_value"]
    if not pd.api.types.is_numeric_dtype(dtype):
        return texts.astype(dtype)
    spelled = texts.dropna()
    column = cells["number_value"].mask(texts.notna(), 0).astype(dtype)
    number = int if pd.api.types.is_integer_dtype(dtype) else float
    column[spelled.index] = pd.array([number(text) for text in spelled], dtype=dtype)
    return column


def _stored_cells(connection: sa.Connection, column_id: int) -> pd.DataFrame:
    query = sa.select(SAVED_CELLS.c.number_value, SAVED_CELLS.c.text_value).filter_by(column_id=column_id)
    return bulk.fetch(connection, query.order_by(SAVED_CELLS.c.row_no))


def altered_parts(connection: sa.Connection, result_id: int) -> list[str]:
    """The frames of a saved result in which a column is not as it was saved, and `record` if anything else is not."""

    def listed(model: Any) -> pd.DataFrame:
        table = model.__table__
        return bulk.fetch(connection, table.select().filter_by(result_id=result_id).order_by(*table.primary_key))

    saved = connection.execute(Saved.__table__.select().filter_by(result_id=result_id)).one()
    texts = listed(SavedAssumption)["assumption"], listed(SavedMessage)["message"]
    altered = [] if saved.digest in (None, _record_digest(saved._asdict(), *texts, listed(SavedInput))) else ["record"]
    sizes = json.loads(saved.frames)
    for column in connection.execute(SavedColumn.__table__.select().filter_by(result_id=result_id)).all():
        cells = _stored_cells(connection, column.column_id)
        if len(cells) != (sizes.get(column.frame) or 0) or column.digest not in (None, _digest(cells)):
            altered.append(column.frame)
    return sorted(set(altered))


def _view(schema: str | None, name: str, *columns: Any) -> sa.TableClause:
    return sa.table(f"demostat_{name}", *(sa.column(c.key, c.type) for c in columns), schema=schema)


def listing(connection: sa.Connection, schema: str | None) -> pd.DataFrame:
    first = (Saved.result_id, Saved.analysis, Saved.saved_at, Saved.as_of)
    view = _view(schema, "results", *first, sa.column("inputs", sa.String), Saved.version, Saved.note, Saved.options)
    found = bulk.fetch(connection, view.select().order_by(view.c.result_id))
    return found.astype({"result_id": int}).rename(columns={"result_id": "id"})


def fetch(connection: sa.Connection, schema: str | None, result_id: int) -> SavedResult:
    count = next_id(connection, Saved.result_id) - 1
    if not isinstance(result_id, Integral) or not 1 <= result_id <= count:
        has = Phrase("the latest is {latest}; {command} lists them", latest=count, command=RESULTS)
        raise OptionError(
            Problem(
                "no-saved-result",
                "There is no saved result {id}: {has}.",
                id=result_id,
                has=has if count else Phrase("none is saved yet"),
            )
        )
    result_id = int(result_id)

    def rows(model: Any) -> Sequence[Any]:
        table = model.__table__
        return connection.execute(table.select().filter_by(result_id=result_id).order_by(*table.primary_key)).all()

    (saved,) = rows(Saved)
    sizes = json.loads(saved.frames)
    frames = {name: pd.DataFrame(index=pd.RangeIndex(size or 0)) for name, size in sizes.items()}
    for column in rows(SavedColumn):
        cells = _stored_cells(connection, column.column_id)
        frames[column.frame][column.name] = _column(cells, pd.api.types.pandas_dtype(column.dtype))
    used = (getattr(SavedInput, name) for name in ("result_id", *_USED))
    view = _view(schema, "result_inputs", *used, sa.column("state", sa.String))
    inputs = bulk.fetch(connection, view.select().filter_by(result_id=result_id))
    messages = rows(SavedMessage)
    assumptions = tuple(from_json(row.message) for row in messages if row.is_assumption)
    return SavedResult(
        result_id,
        saved.analysis,
        json.loads(saved.options),
        frames,
        assumptions or tuple(row.assumption for row in rows(SavedAssumption)),
        tuple(map(_source, json.loads(saved.sources))),
        inputs.drop(columns="result_id").astype({"vintage": int}).sort_values(_USED, ignore_index=True),
        saved.as_of,
        saved.version,
        time_label(saved.saved_at),
        saved.note,
        tuple(from_json(row.message) for row in messages if not row.is_assumption),
        tuple(name for name, size in sizes.items() if size is None),
    )
