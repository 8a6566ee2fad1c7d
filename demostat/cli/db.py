"""`demostat db`: the store's own tables and views."""

import click

from demostat.cli import common
from demostat.messages import Option, Phrase, Problem, shown
from demostat.messages.errors import check_choice


@click.group()
def db() -> None:
    """Set up, upgrade, verify or copy the store."""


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
            misuse = Problem(
                "goes-with", "{option} goes with {other}.", option=Option("from_layout"), other=Option("sql")
            )
            raise click.UsageError(shown(misuse, "terminal"))
        before, after = migrate.upgrade(db, schema=schema)
        if before is None:
            done = Phrase("Set up the store with layout {layout}.", layout=after)
        elif before == after:
            done = Phrase("The store already has layout {layout}.", layout=after)
        else:
            done = Phrase("Upgraded the store from {before} to layout {layout}.", before=before, layout=after)
        click.echo(shown(done, "terminal"))
        return
    if start is None:
        try:
            start = migrate.revision_of(db, schema=schema)
        except UnreachableError as error:
            warning = Phrase(
                "{error}\nThis SQL makes a new store. For one that exists, give its layout with {option}.",
                error=error.message,
                option=Option("from_layout"),
            )
            common.tell(warning)
    else:
        check_choice("from_layout", start, ["none", *migrate.revisions()])
    if start == migrate.revisions()[-1]:
        done = Phrase(
            "The store already has layout {layout}. For the SQL of a new one, add {option}.",
            layout=start,
            option=Option("from_layout", "none"),
        )
        common.tell(done)
    else:
        click.echo(migrate.upgrade_sql(db, schema=schema, start=None if start == "none" else start), nl=False)


@db.command()
@common.database
def verify(db: str, schema: str | None) -> None:
    """Check that every series and saved result is as it was stored. Fails, and names them, if any is damaged."""
    verification = common.open_store(db, schema).verify()
    click.echo(shown(verification.account, "terminal"))
    if not verification.sound:
        raise click.exceptions.Exit(1)


@db.command()
@click.argument("target", envvar="DEMOSTAT_TARGET")
@click.option("--target-schema", help="The schema that is to hold the copy.")
@common.database
def copy(target: str, target_schema: str | None, db: str, schema: str | None) -> None:
    """Copy the store, with its history and saved results, to TARGET: a new SQLite file, or a database's URL.

    TARGET can also be given in DEMOSTAT_TARGET, which keeps a password out of the shell's history. A damaged store is
    copied as it is, and the command then fails.
    """
    done = common.open_store(db, schema).copy(target, schema=target_schema)
    click.echo(shown(done.account, "terminal"))
    if not done.verification.sound:
        raise click.exceptions.Exit(1)
