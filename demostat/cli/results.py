"""`demostat results` and `recompute`: saved results."""

from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from demostat.cli import analysis, common
from demostat.cli.history import write_listing
from demostat.cli.output import DOCUMENTS, form_of, frame_named, write_document, write_frame
from demostat.messages.errors import check_choice

if TYPE_CHECKING:
    from demostat.store.results import SavedResult

_frame_options = common.options(analysis.frames, common.output, common.database)


@click.command()
@click.argument("result_id", metavar="[ID]", type=int, required=False)
@_frame_options
def results(result_id: int | None, db: str, schema: str | None, **shown: Any) -> None:
    """List the saved results and whether their inputs have been revised, or show result ID.

    --frame inputs lists the series that the result used, and what has become of each.
    """
    store = common.open_store(db, schema)
    if result_id is not None:
        saved = store.saved(result_id)
        _write(saved, saved.describe(), **shown)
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
    _write(replace(saved, frames=result.frames), account, **shown)


def _write(
    result: "SavedResult", account: str, summary: bool, frame: str | None, form: str | None, output: Path | None
) -> None:
    frames, name = {"inputs": result.inputs, **result.frames}, frame_named(summary, frame)
    check_choice("--frame", name or "table", frames)
    if output and name != "inputs" and (ending := form_of(form, output)) in DOCUMENTS:
        write_document(result, name, ending, output)
    else:
        write_frame(frames[name or ("summary" if frames["table"].empty else "table")], form, output)
    common.tell(account)
