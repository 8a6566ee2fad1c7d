"""Files in, validated records out.

A format's module turns bytes into `Table`s, whatever their shape. `tidying` then works out what their
columns are, makes one tidy frame of them and has it validated. A refused input is read again by `questions`.
"""

from collections.abc import Mapping
from dataclasses import replace
from functools import partial
from os import PathLike
from pathlib import Path
from typing import Any

import pandas as pd

from demostat.inputs.findings import FRAME
from demostat.inputs.kinds import Kind, kind_named
from demostat.inputs.records import Records
from demostat.inputs.spans import spans_among
from demostat.inputs.validation import validate
from demostat.messages import Option, Problem
from demostat.messages.errors import InputError, OptionError
from demostat.readers.formats.files import read_file
from demostat.readers.formats.frames import table_of
from demostat.readers.options import Options, gather
from demostat.readers.questions import with_all_questions
from demostat.readers.tables.areas import areas_from
from demostat.readers.tables.table import Request
from demostat.readers.tables.tidying import to_records


def read_records(kind: str, source: str | PathLike[str] | pd.DataFrame, **options: Any) -> Records:
    """Read and validate a file or a frame. docs/files.md lists the formats and the options."""
    return read_request(request_for(kind, source, options), source)


def request_for(kind: str, source: Any, options: Mapping[str, Any]) -> Request:
    described = kind_named(kind)
    settings = gather(described, options)
    if not isinstance(source, str | PathLike | pd.DataFrame):
        raise OptionError(
            Problem(
                "not-an-input",
                "{kind} must be a path or a DataFrame, not a {type}.",
                kind=kind,
                type=type(source).__name__,
            )
        )
    return Request(described, FRAME if isinstance(source, pd.DataFrame) else Path(source).name, settings)


def read_request(request: Request, source: str | PathLike[str] | pd.DataFrame) -> Records:
    """`read_records`, for a caller that wants what the request has gathered, also after a refusal."""
    try:
        return _read_once(request, source)
    except InputError as error:
        # A pipe can be read only once.
        if not (isinstance(source, pd.DataFrame) or Path(source).expanduser().is_file()):
            raise
        raise with_all_questions(error, request, partial(_read_once, source=source)) from None


def _read_once(request: Request, source: str | PathLike[str] | pd.DataFrame) -> Records:
    understood = areas_from if request.kind.texts else to_records
    if isinstance(source, pd.DataFrame):
        if spans := [name for name in spans_among(source.columns) if name not in request.options.columns]:
            source = source.drop(columns=spans)
        if request.options.places_rows:
            raise request.refuse(
                Problem(
                    "frame-has-no-rows-to-skip",
                    "{header} and {skip} are for files: choose a DataFrame's rows with pandas.",
                    header=Option("header_rows"),
                    skip=Option("skip_rows"),
                )
            )
        if (
            not request.kind.texts
            and _is_tidy(request.kind, source)
            and request.options == Options(request.options.reading)
        ):
            return validate(request.kind, source, request.source, request.options.reading)
        return understood([table_of(source, request)], request)
    tables, content_hash = read_file(Path(source).expanduser(), request)
    records = understood(tables, request)
    return replace(records, sources={0: replace(records.sources[0], content_hash=content_hash)})


def _is_tidy(kind: Kind, frame: pd.DataFrame) -> bool:
    """Whether a frame has our columns only, with numbers as its figures."""
    return frame.empty or (
        frame.index.names == [None]
        and all(name in kind.columns for name in frame.columns)
        and all(dtype.kind in "fiu" for name, dtype in frame.dtypes.items() if name in kind.value_names)
    )
