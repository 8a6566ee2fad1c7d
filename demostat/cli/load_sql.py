"""`demostat load-sql`: a table or a query into the store."""

from typing import Any

import click

from demostat.cli.common import database, open_store, tell
from demostat.cli.load import worded
from demostat.cli.output import write_frame
from demostat.cli.reading import reading_keywords, reading_options
from demostat.messages import shown


@click.command("load-sql")
@click.argument("kind")
@click.option("--table", metavar="[SCHEMA.]NAME", help="The table or view to read.")
@click.option("--query", help="A SELECT to read, in place of a table.")
@click.option(
    "--from",
    "source",
    metavar="DATABASE",
    envvar="DEMOSTAT_FROM",
    show_envvar=True,
    help="The SQLite file or SQLAlchemy URL to read from. By default, that of --db.",
)
@click.option("--note", default="", help="A remark to keep with the vintage.")
@click.option("--dry-run", is_flag=True, help="Show how the rows would be read, and store nothing.")
@reading_options
@database
def load_sql(
    kind: str, source: str | None, note: str, dry_run: bool, db: str, schema: str | None, **reading: Any
) -> None:
    """Load one KIND of input from a table or a query, as a new vintage."""
    from demostat.store.office import read_sql

    records = read_sql(kind, source or db, **reading_keywords(reading))
    if dry_run:
        write_frame(records.tidy(), None, None)
        for line in (*records.sources[0].notes, "Dry run: nothing was stored."):
            tell(worded(line))
    else:
        click.echo(shown(open_store(db, schema, create=True).add(records, note=note).account, "terminal"))
