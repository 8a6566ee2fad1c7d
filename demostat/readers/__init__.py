"""Files in, validated records out.

A format's module turns bytes into `Table`s, whatever their shape. `tidying` then works out what their
columns are, makes one tidy frame of them and has it validated.
"""

from dataclasses import replace
from os import PathLike
from pathlib import Path
from typing import Any

import pandas as pd

from demostat.inputs.findings import FRAME
from demostat.inputs.kinds import Kind, kind_named
from demostat.inputs.records import Records
from demostat.inputs.validation import validate
from demostat.messages import Problem
from demostat.messages.errors import OptionError
from demostat.readers.formats.files import read_file
from demostat.readers.formats.frames import table_of
from demostat.readers.options import Options, gather
from demostat.readers.tables.areas import areas_from
from demostat.readers.tables.table import Request
from demostat.readers.tables.tidying import to_records


def read_records(kind: str, source: str | PathLike[str] | pd.DataFrame, **options: Any) -> Records:
    """Read and validate a file or a frame. docs/files.md lists the formats and the options."""
    described = kind_named(kind)
    settings = gather(described, options)
    understood = areas_from if described.texts else to_records
    if isinstance(source, pd.DataFrame):
        if not described.texts and _is_tidy(described, source) and settings == Options(settings.reading):
            return validate(described, source, FRAME, settings.reading)
        request = Request(described, FRAME, settings)
        return understood([table_of(source, request)], request)
    if not isinstance(source, str | PathLike):
        raise OptionError(
            Problem(
                "not-an-input",
                "{kind} must be a path or a DataFrame, not a {type}.",
                kind=kind,
                type=type(source).__name__,
            )
        )
    path = Path(source).expanduser()
    request = Request(described, path.name, settings)
    tables, content_hash = read_file(path, request)
    records = understood(tables, request)
    return replace(records, sources={0: replace(records.sources[0], content_hash=content_hash)})


def _is_tidy(kind: Kind, frame: pd.DataFrame) -> bool:
    """Whether a frame has our columns only, with numbers as its figures."""
    return frame.empty or (
        frame.index.names == [None]
        and all(name in kind.columns for name in frame.columns)
        and all(dtype.kind in "fiu" for name, dtype in frame.dtypes.items() if name in kind.value_names)
    )
