"""Stata and SPSS files, with the labels of their variables and values."""

import re
from collections.abc import Iterator, Sequence
from itertools import count
from typing import IO, Any

import pandas as pd

from demostat.inputs.labels import text
from demostat.messages import Note, Problem
from demostat.readers.formats.containers import first_bytes
from demostat.readers.formats.listings import Listing, rows_of_frames
from demostat.readers.tables.table import Request, Table, each
from demostat.readers.tables.words import UNUSED, measure_named, role_named

# Before release 13, a Stata file began with the number of its format and its byte order.
_STATA = re.compile(rb"<stata_dta>|[\x68-\x73][\x01\x02]\x01")
_SPSS = (b"$FL2", b"$FL3")
# A compressed file is read from its start for each batch, so batches are large.
_ROWS_AT_ONCE = 250_000


def recognises(start: bytes) -> bool:
    return start.startswith(_SPSS) or bool(_STATA.match(start))


def read(file: IO[bytes], request: Request) -> list[Table]:
    about = _described(file, request)
    request.check_cells((about.number_rows or 0) * about.number_columns)
    frame, _ = _read(file, request)
    body = pd.DataFrame(index=pd.RangeIndex(1, len(frame) + 1))
    table = Table({}, body, about=[text(about.file_label)])
    for number, name in enumerate(frame.columns):
        heading = _heading(name, text(about.column_names_to_labels.get(name)), request)
        labels, cells = _labels(about, name), _cells(frame[name], about)
        ours = request.options.columns.get(heading, heading)
        if measure_named(request.kind, ours) not in (None, UNUSED) and not role_named(ours):
            cells = cells.mask(_declared_missing(frame[name], about))
        if labels:
            cells = pd.Series(each(cells, lambda cell, labels=labels: labels.get(text(cell), cell), object))  # type: ignore[misc]
            table.codes[number] = labels
        table.headings[number], body[number] = (heading,), cells.set_axis(body.index)
    return [table]


def listing(file: IO[bytes], request: Request) -> Listing:
    about = _described(file, request)
    names = list(about.column_names)

    def frames(places: Sequence[int]) -> Iterator[pd.DataFrame]:
        wanted = [names[place] for place in places]
        for offset in count(0, _ROWS_AT_ONCE):
            frame, _ = _read(file, request, usecols=wanted, row_offset=offset, row_limit=_ROWS_AT_ONCE)
            if len(frame):
                yield pd.concat([_cells(frame[name], about) for name in wanted], axis=1)
            if len(frame) < _ROWS_AT_ONCE:
                return

    labels = {name: _labels(about, name) for name in names}
    return Listing(names, lambda places: rows_of_frames(frames(places), request), labels)


def _described(file: IO[bytes], request: Request) -> Any:
    program = "SPSS" if first_bytes(file).startswith(_SPSS) else "Stata"
    request.notes.append(
        Note("read-as-statistical", "Read as a file of {program}, with its value labels.", program=program)
    )
    return _read(file, request, metadataonly=True)[1]


def _read(file: IO[bytes], request: Request, **options: Any) -> tuple[pd.DataFrame, Any]:
    try:
        import pyreadstat
    except ImportError:
        raise request.refuse(
            Problem(
                "needs-pyreadstat",
                "Stata and SPSS files need pyreadstat: {command}.",
                command='pip install "demostat[stata-spss]"',
            )
        ) from None
    reader: Any = pyreadstat.read_sav if first_bytes(file).startswith(_SPSS) else pyreadstat.read_dta
    try:
        return reader(file, user_missing=True, encoding=request.options.encoding, **options)  # type: ignore[no-any-return]
    except (pyreadstat.ReadstatError, pyreadstat.PyreadstatError, ValueError, OverflowError) as error:
        raise request.refuse(
            Problem(
                "damaged-statistical",
                "it cannot be read as a Stata or SPSS file ({reason}): save it again.",
                reason=str(error),
            )
        ) from None


def _heading(name: str, label: str, request: Request) -> str:
    """A variable's name, or its label where only that is known."""

    def known(words: str) -> bool:
        return bool(role_named(words) or measure_named(request.kind, words))

    options = request.options
    used = {*options.columns, *options.codes, *options.select}
    return label if label and name not in used and (label in used or (known(label) and not known(name))) else name


def _labels(about: Any, name: str) -> dict[str, str]:
    return {text(code): text(label) for code, label in about.variable_value_labels.get(name, {}).items()}


def _declared_missing(cells: "pd.Series[Any]", about: Any) -> Any:
    """Where a number is a code that the file declares missing, or is one of Stata's `.a` to `.z`."""
    ranges = about.missing_ranges.get(cells.name, ())
    stata = bool(about.file_format == "dta" and about.readstat_variable_types[cells.name] != "string")

    def missing(cell: Any) -> bool:
        if isinstance(cell, str):
            return stata
        return isinstance(cell, int | float) and any(one["lo"] <= cell <= one["hi"] for one in ranges)

    return each(cells, missing)


def _cells(cells: "pd.Series[Any]", about: Any) -> "pd.Series[Any]":
    """Stata's months since 1960 as months, and a declared missing code with no label so that it is no number."""
    labels = _labels(about, str(cells.name))
    missing = _declared_missing(cells, about)
    written = cells
    if re.match(r"%-?tm", about.original_variable_types.get(cells.name) or ""):
        written = pd.Series(each(cells, _month, object), cells.index, name=cells.name)
    if missing.any():
        codes = each(cells, lambda cell: text(cell) if text(cell) in labels else f"missing {text(cell)}", object)
        written = written.astype(object).mask(missing, codes)
    return written


def _month(cell: Any) -> Any:
    return f"{1960 + int(cell) // 12}-{int(cell) % 12 + 1:02}" if isinstance(cell, int | float) else cell
