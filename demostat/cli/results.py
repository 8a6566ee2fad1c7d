"""`demostat results` and `recompute`: saved results."""

from collections.abc import Mapping
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from demostat.cli import common
from demostat.cli.history import write_listing
from demostat.cli.output import write_frame
from demostat.errors import check_choice

if TYPE_CHECKING:
    import pandas as pd

_frame_options = common.options(
    click.option("--summary", is_flag=True, help="A row a population, in place of the table by age."),
    click.option("--frame", metavar="NAME", help="Another of the result's frames, or 'inputs'."),
    common.output,
    common.database,
)


@click.command()
@click.argument("result_id", metavar="[ID]", type=int, required=False)
@_frame_options
def results(result_id: int | None, db: str, schema: str | None, **shown: Any) -> None:
    """List the saved results and whether their inputs have been revised, or show result ID."""
    store = common.open_store(db, schema)
    if result_id is not None:
        saved = store.saved(result_id)
        _write({"inputs": saved.inputs, **saved.frames}, saved.describe(), **shown)
    elif shown["summary"] or shown["frame"]:
        raise click.UsageError("--summary and --frame need the ID of a result.")
    else:
        none = "No result is saved yet: add --save to an analysis."
        write_listing(store.results(), shown["form"], shown["output"], none)


@click.command()
@click.argument("result_id", metavar="ID", type=int)
@_frame_options
def recompute(result_id: int, db: str, schema: str | None, **shown: Any) -> None:
    """Compute saved result ID again from its record. Fails if the figures differ."""
    import demostat as ds

    store = common.open_store(db, schema)
    result, saved = ds.recompute(store, result_id), store.saved(result_id)
    account = f"{saved.describe()}\nComputed again by demostat {result.version}: the figures agree."
    _write({"inputs": saved.inputs, **result.frames}, account, **shown)


def _write(
    frames: Mapping[str, "pd.DataFrame"],
    account: str,
    summary: bool,
    frame: str | None,
    form: str | None,
    output: Path | None,
) -> None:
    if summary and frame:
        raise click.UsageError("Give --summary or --frame, not both.")
    name = frame or ("summary" if summary or frames["table"].empty else "table")
    check_choice("--frame", name, frames)
    write_frame(frames[name], form, output)
    common.tell(account)
