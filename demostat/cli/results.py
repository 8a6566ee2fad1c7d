"""`demostat results` and `recompute`: saved results."""

from collections.abc import Mapping
from pathlib import Path
from typing import TYPE_CHECKING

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
def results(
    result_id: int | None,
    summary: bool,
    frame: str | None,
    form: str | None,
    output: Path | None,
    db: str,
    schema: str | None,
) -> None:
    """List the saved results and whether their inputs have been revised, or show result ID."""
    store = common.open_store(db, schema)
    if result_id is not None:
        saved = store.saved(result_id)
        chosen = _chosen({"inputs": saved.inputs, **saved.frames}, summary, frame)
        common.tell(saved.describe())
        write_frame(chosen, form, output)
    elif summary or frame:
        raise click.UsageError("--summary and --frame need the ID of a result.")
    else:
        write_listing(store.results(), form, output, "No result is saved yet: add --save to an analysis.", "options")


@click.command()
@click.argument("result_id", metavar="ID", type=int)
@_frame_options
def recompute(
    result_id: int,
    summary: bool,
    frame: str | None,
    form: str | None,
    output: Path | None,
    db: str,
    schema: str | None,
) -> None:
    """Compute saved result ID again from its record. Fails if the figures differ."""
    from demostat.analyses.recompute import recompute

    store = common.open_store(db, schema)
    result, saved = recompute(store, result_id), store.saved(result_id)
    chosen = _chosen({"inputs": saved.inputs, **result.frames}, summary, frame)
    common.tell(f"{saved.describe()}\nComputed again by demostat {result.version}: the figures agree.")
    write_frame(chosen, form, output)


def _chosen(frames: Mapping[str, "pd.DataFrame"], summary: bool, name: str | None) -> "pd.DataFrame":
    if summary and name:
        raise click.UsageError("Give --summary or --frame, not both.")
    name = name or ("summary" if summary or frames["table"].empty else "table")
    check_choice("--frame", name, frames)
    return frames[name]
