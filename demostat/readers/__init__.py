"""Files in, validated records out."""

from os import PathLike
from pathlib import Path
from typing import Any

import pandas as pd

from demostat.inputs.kinds import kind_named
from demostat.inputs.labels import text
from demostat.inputs.options import Reading
from demostat.inputs.records import Records
from demostat.inputs.validation import validate


def read_records(kind: str, source: str | PathLike[str] | pd.DataFrame, **options: Any) -> Records:
    """Read and validate a file or a frame. `area`, `period`, `date` and `sex` fill columns that it lacks."""
    fill = {name: options.pop(name, None) for name in ("area", "period", "date", "sex")}
    columns, codes = options.pop("columns", {}), options.pop("codes", {})
    reading = Reading({name: value for name, value in fill.items() if value is not None}, **options)
    if isinstance(source, pd.DataFrame):
        frame, name = source, "DataFrame"
    else:
        frame, name = pd.read_csv(source, dtype=str, keep_default_na=False), Path(source).name
        frame.index += 2
    frame = frame.rename(columns=columns)
    for column, meanings in codes.items():
        column = columns.get(column, column)
        frame[column] = frame[column].map(text).replace({text(k): v for k, v in meanings.items()})
    return validate(kind_named(kind), frame, name, reading)
