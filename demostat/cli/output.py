"""Frames written as a table, CSV or JSON, to standard output or a file."""

import json
from pathlib import Path
from typing import TYPE_CHECKING

import click

if TYPE_CHECKING:
    import pandas as pd

    from demostat.analyses.result import Result

_LISTED_SKIPPED = 20


def write_result(result: "Result", name: str | None, form: str | None, output: Path | None) -> None:
    """One frame of a result, by default the table, with the assumptions and sources on standard error."""
    write_frame(result.frames[name or "table"], form, output)
    if name is None and form in (None, "table") and output is None:
        click.echo()
        write_frame(result.summary, form, output)
    for assumption in result.assumptions:
        click.echo(f"Note: {assumption}", err=True)
    for *keys, reason in result.skipped.head(_LISTED_SKIPPED).itertuples(index=False):
        click.echo(f"Skipped: {', '.join(keys)}: {reason}", err=True)
    for source in result.sources:
        click.echo(f"Source: {source}", err=True)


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
