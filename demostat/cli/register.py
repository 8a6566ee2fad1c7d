"""`demostat load-register`: a register with one row a person, tabulated into the store."""

from pathlib import Path
from typing import Any

import click

from demostat.cli.common import database, open_store, repeatable
from demostat.cli.load_sql import load_sql
from demostat.cli.reading import reading_keywords
from demostat.messages import Option, Phrase, Problem, joined, shown

_AS_IN_LOAD_SQL = (
    *("table", "query", "source", "note", "dry_run", "area", "sex", "columns", "codes"),
    *("encoding", "separator", "decimal", "date_order", "sheet", "header_rows"),
)


@click.command("load-register", params=[option for option in load_sql.params if option.name in _AS_IN_LOAD_SQL])
@click.argument("file", required=False, type=click.Path(path_type=Path))
@click.option("--start", metavar="DATE", help="Observation begins on this day.")
@click.option("--end", metavar="DATE", help="Observation stops at the start of this day.")
@click.option(
    "--date", "dates", multiple=True, help="Count the population on this day, not each 1 January. Repeatable."
)
@click.option("--open-age", type=int, default=100, show_default=True, help="Where the last age group begins.")
@repeatable("--kind", "Store only this of population, marriages, deaths and exposure.")
@click.option(
    "--errors",
    type=click.Choice(["raise", "skip"]),
    help="Refuse a register with impossible rows (the default), or leave them out and record that.",
)
@click.option(
    "--weights",
    type=click.Choice(["sample", "frequency"]),
    help="A row is one respondent of a weighted sample (the default), or as many identical persons as its weight.",
)
@click.option("--key", metavar="COLUMN", help="The column that names impossible rows.")
@click.option(
    "--fault-sql",
    type=click.Path(dir_okay=False, path_type=Path),
    help="If a table or a query is refused, write the SQL that lists its impossible rows to this file.",
)
@database
def load_register(
    file: Path | None,
    source: str | None,
    kind: list[str] | None,
    fault_sql: Path | None,
    note: str,
    dry_run: bool,
    db: str,
    schema: str | None,
    **reading: Any,
) -> None:
    """Derive population, marriages, deaths and exposure from a register, as a new vintage.

    The register is a FILE (CSV, a workbook, Parquet, Stata or SPSS), a --table or a --query with one row a
    person: area, sex, birth_date and any of first_marriage_date, death_date, entry_date, exit_date and weight.
    """
    from demostat.store.registers import RegisterError, tabulate_register

    if sum(given is not None for given in (file, reading["table"], reading["query"])) != 1:
        misuse = Problem(
            "one-register", "Give one of a FILE, {table} and {query}.", table=Option("table"), query=Option("query")
        )
        raise click.UsageError(shown(misuse, "terminal"))
    try:
        tables = tabulate_register(file or source or db, **reading_keywords(reading))
    except RegisterError as error:
        if fault_sql and not file:
            fault_sql.write_text(f"{error.sql};\n", encoding="utf-8")
        raise
    records = tables.records(kind)
    if dry_run:
        click.echo(shown(joined([tables.account, Phrase("Dry run: nothing was stored.")], "\n"), "terminal"))
    else:
        click.echo(shown(open_store(db, schema, create=True).add(records, note=note).account, "terminal"))
