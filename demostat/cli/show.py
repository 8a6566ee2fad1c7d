"""`demostat show`: stored inputs as a tidy table."""

from pathlib import Path
from typing import Any

import click

from demostat.cli import common
from demostat.cli.output import write_frame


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
            kinds = ", ".join(held["kind"].unique()) or "nothing"
            raise click.ClickException(f"The store holds no {name}. It holds {kinds}.")
        has = (sorted(set(ours[column]) - {""}) for column in ("area", "time", "sex"))
        listed = "; ".join(", ".join(some[:8]) + ", ..." * (len(some) > 8) for some in has if some)
        raise click.ClickException(f"No {name} match these filters. The store has them for {listed}.")
    write_frame(frame, form, output)
