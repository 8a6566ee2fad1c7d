"""`demostat db`: the store's own tables and views."""

import click

from demostat.cli import common


@click.group()
def db() -> None:
    """Set up or upgrade the store's tables and views."""


@db.command()
@click.option("--sql", is_flag=True, help="Print the SQL for an administrator, and change nothing.")
@click.option(
    "--from-layout",
    "start",
    metavar="LAYOUT",
    help="With --sql: start from this layout, or from 'none', and do not ask the database which it has.",
)
@common.database
def upgrade(sql: bool, start: str | None, db: str, schema: str | None) -> None:
    """Make the store, or bring it to the layout of this release. The data are kept."""
    from demostat.store import migrate
    from demostat.store.targets import UnreachableError

    if not sql:
        if start:
            raise click.UsageError("--from-layout goes with --sql.")
        before, after = migrate.upgrade(db, schema=schema)
        done = "Set up the store with" if before is None else f"Upgraded the store from {before} to"
        click.echo(f"The store already has layout {after}." if before == after else f"{done} layout {after}.")
        return
    if start is None:
        try:
            start = migrate.revision_of(db, schema=schema)
        except UnreachableError as error:
            common.tell(
                f"{error}\nThis SQL makes a new store. For one that exists, give its layout with --from-layout."
            )
    if start == migrate.revisions()[-1]:
        common.tell(f"The store already has layout {start}. For the SQL of a new one, add --from-layout none.")
    else:
        click.echo(migrate.upgrade_sql(db, schema=schema, start=None if start == "none" else start), nl=False)
