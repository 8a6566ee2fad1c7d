"""`demostat results` and `recompute`: saved results."""

from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from demostat.cli import analysis, common
from demostat.cli.output import DOCUMENTS, form_of, frame_named, write_figures, write_frame, write_listing
from demostat.messages import Option, Phrase, Problem, joined, shown
from demostat.messages.errors import OptionError, check_choice

if TYPE_CHECKING:
    from demostat.store.results import SavedResult

_frame_options = common.options(analysis.frames, common.output, common.database)


@click.command()
@click.argument("result_id", metavar="[ID]", type=int, required=False)
@_frame_options
def results(result_id: int | None, db: str, schema: str | None, **writing: Any) -> None:
    """List the saved results and whether their inputs have been revised, or show result ID.

    --frame inputs lists the series that the result used, and what has become of each.
    """
    store = common.open_store(db, schema)
    if result_id is not None:
        saved = store.saved(result_id)
        _write(saved, saved.describe(warnings=False), **writing)
    elif writing["summary"] or writing["frame"]:
        misuse = Problem(
            "result-needed",
            "{summary} and {frame} need the ID of a result.",
            summary=Option("summary"),
            frame=Option("frame"),
        )
        raise click.UsageError(shown(misuse, "terminal"))
    else:
        none = Phrase("No result is saved yet: add {save} to an analysis.", save=Option("save"))
        write_listing(store.results(), writing["form"], writing["output"], none)


@click.command()
@click.argument("result_id", metavar="ID", type=int)
@_frame_options
def recompute(result_id: int, db: str, schema: str | None, **writing: Any) -> None:
    """Compute saved result ID again from its record. Fails if the figures differ."""
    import demostat as ds

    store = common.open_store(db, schema)
    result, saved = ds.recompute(store, result_id), store.saved(result_id)
    again = replace(saved, frames=result.frames, assumptions=result.assumptions, messages=result.messages, omitted=())
    agreed = Phrase("Computed again by demostat {version}: the figures agree.", version=result.version)
    _write(again, joined([again.describe(warnings=False), agreed], "\n"), **writing)


def _write(
    result: "SavedResult", account: str, summary: bool, frame: str | None, form: str | None, output: Path | None
) -> None:
    name = frame_named(summary, frame)
    check_choice("frame", name or "table", ["inputs", *result.frames])
    if name in result.omitted:
        raise OptionError(
            Problem(
                "frame-not-saved",
                "The frame {name} was not saved with this result: `demostat recompute {id}` gives it.",
                name=name,
                id=result.id,
            )
        )
    if name == "inputs":
        write_frame(result.inputs, form, output)
    else:
        main = "summary" if result.table.empty else "table"
        write_figures(result, name if form_of(form, output) in DOCUMENTS else name or main, form, output)
    common.tell(account)
