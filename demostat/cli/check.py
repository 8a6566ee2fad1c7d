"""A survey of the store."""

from pathlib import Path
from typing import TYPE_CHECKING

import click

from demostat.cli import common

if TYPE_CHECKING:
    from demostat.results.result import Result

_SECTIONS = {
    "warnings": "What looks implausible",
    "notes": "Sums of areas",
    "coverage": "What the store covers",
    "summary": "Tables that can be built",
    "table": "What the others lack",
}
_SHOWN = 30


@click.command()
@common.options(common.area, common.within)
@click.option("--frame", type=click.Choice(list(_SECTIONS)), help="Give one part, in full.")
@click.option(
    "--strict", is_flag=True, help="Count a table with a warning as not built, and fail if there is any warning."
)
@common.options(common.as_of, common.output, common.database)
def check(
    area: list[str] | None,
    within: list[str] | None,
    frame: str | None,
    strict: bool,
    as_of: int | None,
    form: str | None,
    output: Path | None,
    db: str,
    schema: str | None,
) -> None:
    """Say what the store covers, which tables it allows, and what looks wrong."""
    import demostat
    from demostat.cli.output import form_of, write_result

    result = demostat.check(common.open_store(db, schema), area=area, within=within, as_of=as_of, strict=strict)
    if frame or output or form_of(form, output) != "table":
        write_result(result, frame, form, output)
    else:
        _write_sections(result)
    if strict and len(result.warnings):
        raise click.ClickException(f"--strict allows no warning, and the data have {len(result.warnings):,}.")


def _write_sections(result: "Result") -> None:
    from demostat.cli.output import write_frame
    from demostat.results.remarks import frame_for

    for name, heading in _SECTIONS.items():
        rows = frame_for(result, name, "terminal")
        if name == "notes" and rows.empty:
            continue
        if name == "notes":
            rows = rows[[*rows.columns.drop("note"), "note"]]
        if name == "table":
            rows = rows[~rows["can_be_built"]].drop(columns="can_be_built")
        rows = rows.drop(columns="code", errors="ignore")
        click.echo(f"{heading}\n{'-' * len(heading)}")
        if rows.empty:
            click.echo("Nothing.")
        elif name in ("table", "warnings", "notes"):
            for *keys, sentence in rows.head(_SHOWN).itertuples(index=False):
                click.echo(f"{', '.join(filter(None, keys))}: {sentence}")
        else:
            write_frame(rows.head(_SHOWN), None, None)
        if len(rows) > _SHOWN:
            click.echo(f"... and {len(rows) - _SHOWN:,} more rows; --frame {name} gives all, and --area narrows them.")
        click.echo()
