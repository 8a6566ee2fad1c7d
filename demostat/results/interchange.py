"""Frames for programs: CSV and JSON, at full precision."""

import json
from typing import Any

import numpy as np
import pandas as pd

from demostat.inputs.labels import FORMULA


def csv_text(frame: pd.DataFrame, **marks: Any) -> str:
    """Text that a spreadsheet would run as a formula gets an apostrophe before it. Numbers never do."""
    frame = frame.copy(deep=False)
    for name, column in frame.items():
        if not pd.api.types.is_numeric_dtype(column):
            risky = [cell for cell in column.unique() if isinstance(cell, str) and FORMULA.match(cell)]
            if risky:
                frame[name] = column.astype(object).replace({cell: f"'{cell}" for cell in risky})
    text = frame.to_csv(index=False, lineterminator="\n", **marks)
    # A cell with a carriage return is quoted only if that is part of the line ending.
    return frame.to_csv(index=False, lineterminator="\r\n", **marks) if "\r" in text else text


def excel_csv_text(frame: pd.DataFrame, language: str) -> str:
    """CSV that Excel opens rightly at a double click.

    A byte-order mark tells it the encoding, and an en dash keeps 5-9 from becoming a date. With Bulgarian
    settings it expects semicolons and a decimal comma.
    """
    ranges = {
        name: frame[name].str.replace("-", "\N{EN DASH}")
        for name in frame.columns.intersection(["age", "ages", "observed_ages", "duration", "duration_reached"])
        if pd.api.types.is_string_dtype(frame[name].dtype)
    }
    marks = {"sep": ";", "decimal": ","} if language == "bg" else {}
    return "\N{ZERO WIDTH NO-BREAK SPACE}" + csv_text(frame.assign(**ranges), **marks)


def json_text(frame: pd.DataFrame) -> str:
    """A list of objects, one a line. JSON has no NaN or infinity, so they are null."""
    known = frame.notna() & ~frame.isin([np.inf, -np.inf])
    rows = frame.astype(object).where(known, None).to_dict("records")
    encode = json.JSONEncoder(ensure_ascii=False, allow_nan=False, default=_plain).encode
    return "[" + ",".join(f"\n {encode(row)}" for row in rows) + "\n]\n"


def _plain(value: Any) -> Any:
    return value.item() if isinstance(value, np.generic) else str(value)
