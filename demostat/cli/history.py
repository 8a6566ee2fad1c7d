"""`demostat history`, `diff` and `withdraw`: how the inputs were revised."""

from pathlib import Path

import click

from demostat.cli import common
from demostat.cli.output import write_listing
from demostat.messages import Phrase, shown


@click.command()
@common.output
@common.database
def history(form: str | None, output: Path | None, db: str, schema: str | None) -> None:
    """List the vintages: what was loaded or withdrawn, and when."""
    frame = common.open_store(db, schema).history()
    write_listing(frame, form, output, Phrase("Nothing is loaded yet."))


@click.command()
@click.argument("old", type=int)
@click.argument("new", type=int, required=False)
@click.option("--kind", help="Only this kind of input.")
@common.area
@common.output
@common.database
def diff(
    old: int,
    new: int | None,
    kind: str | None,
    area: list[str] | None,
    form: str | None,
    output: Path | None,
    db: str,
    schema: str | None,
) -> None:
    """List the values that differ between vintages OLD and NEW, by default the latest."""
    frame = common.open_store(db, schema).diff(old, new, kind=kind, area=area)
    write_listing(frame, form, output, Phrase("No value differs."))


@click.command()
@click.argument("vintage", type=int)
@click.option("--note", default="", help="The reason, to keep in the history.")
@common.database
def withdraw(vintage: int, note: str, db: str, schema: str | None) -> None:
    """Undo the load that made VINTAGE, by a new vintage. Nothing is erased."""
    click.echo(shown(common.open_store(db, schema).withdraw(vintage, note=note).headline, "terminal"))
