"""`demostat load`: files into the store."""

from pathlib import Path
from typing import Any

import click

from demostat.cli.common import database, open_store
from demostat.cli.reading import reading_keywords, reading_options


@click.command()
@click.argument("kind")
@click.argument("files", nargs=-1, required=True, type=click.Path(path_type=Path))
@click.option("--note", default="", help="A remark to keep with the vintage.")
@click.option("--dry-run", is_flag=True, help="Show how the files would be read, and store nothing.")
@reading_options
@database
def load(
    kind: str, files: tuple[Path, ...], note: str, dry_run: bool, db: str, schema: str | None, **reading: Any
) -> None:
    """Load FILES that hold one KIND of input, all or none, as a new vintage."""
    from demostat.readers import read_records

    inputs = [read_records(kind, file, **reading_keywords(reading)) for file in files]
    if dry_run:
        for records in inputs:
            click.echo(records.tidy())
    else:
        click.echo(open_store(db, schema, create=True).add(inputs, note=note))
