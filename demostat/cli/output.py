"""Frames written as a table, CSV or JSON, to standard output or a file."""

import json
from pathlib import Path
from typing import TYPE_CHECKING

import click

if TYPE_CHECKING:
    import pandas as pd


def write_frame(frame: "pd.DataFrame", form: str | None, output: Path | None) -> None:
    """CSV and JSON carry full precision."""
    form = form or {".csv": "csv", ".json": "json"}.get(output.suffix.lower() if output else "", "table")
    if form == "csv":
        text = frame.to_csv(index=False, lineterminator="\n")
    elif form == "json":
        rows = frame.astype(object).where(frame.notna(), None).to_dict("records")
        text = json.dumps(rows, ensure_ascii=False, indent=1, default=str) + "\n"
    else:
        text = frame.to_string(index=False) + "\n"
    if output:
        output.write_text(text, encoding="utf-8")
    else:
        click.echo(text, nl=False)
