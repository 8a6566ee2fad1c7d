"""Files in, validated records out."""

from os import PathLike
from pathlib import Path
from typing import Any

import pandas as pd

from demostat.inputs.kinds import kind_named
from demostat.inputs.options import Reading
from demostat.inputs.records import Records
from demostat.inputs.validation import validate


def read_records(kind: str, source: str | PathLike[str] | pd.DataFrame, **options: Any) -> Records:
    """Read and validate a file or a frame. `area`, `period`, `date` and `sex` fill columns that it lacks."""
    fill = {name: options.pop(name, None) for name in ("area", "period", "date", "sex")}
    reading = Reading({name: value for name, value in fill.items() if value is not None}, **options)
    if isinstance(source, pd.DataFrame):
        return validate(kind_named(kind), source, "DataFrame", reading)
    frame = pd.read_csv(source, dtype=str, keep_default_na=False)
    frame.index += 2
    return validate(kind_named(kind), frame, Path(source).name, reading)
