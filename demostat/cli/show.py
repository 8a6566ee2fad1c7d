"""`demostat show`: stored inputs as a tidy table."""

from pathlib import Path
from typing import Any

import click

from demostat.cli import common
from demostat.cli.output import write_frame
from demostat.messages import Phrase, Problem, joined, listed
from demostat.messages.errors import OptionError


@click.command()
@click.argument("kind")
@common.area
@common.period
@common.repeatable("--date", "Only this date, such as 2012-01-01.")
@common.sex
@common.as_of
@common.output
@common.database
def show(kind: str, form: str | None, output: Path | None, db: str, schema: str | None, **chosen: Any) -> None:
    """Show the stored inputs of one KIND."""
    from demostat.inputs.kinds import kind_named

    store = common.open_store(db, schema)
    frame = store.read(kind, **chosen)
    if frame.empty:
        held, name = store.catalogue(chosen["as_of"]), kind_named(kind).name
        ours = held[held["kind"] == name]
        if ours.empty:
            kinds = held["kind"].unique().tolist()
            others = joined(kinds, ", ", "term") if kinds else Phrase("nothing")
            raise OptionError(
                Problem(
                    "kind-not-stored", "The store holds no {kind:term}. It holds {others}.", kind=name, others=others
                )
            )
        has = joined((listed(sorted(set(ours[column]) - {""})) for column in ("area", "time", "sex")), "; ")
        raise OptionError(
            Problem(
                "nothing-matches",
                "No {kind:term} match these filters. The store has them for {has}.",
                kind=name,
                has=has,
            )
        )
    write_frame(frame, form, output)
