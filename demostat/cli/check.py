"""A survey of the store."""

from pathlib import Path

import click

from demostat.cli import common

_SECTIONS = {
    "coverage": "What the store covers",
    "summary": "Tables that can be built",
    "table": "What the others lack",
    "warnings": "What looks implausible",
}
_SHOWN = 30


@click.command()
@common.area
@click.option("--frame", type=click.Choice(list(_SECTIONS)), help="Give one part, in full.")
@common.options(common.as_of, common.output, common.database)
def check(
    area: list[str] | None,
    frame: str | None,
    as_of: int | None,
    form: str | None,
    output: Path | None,
    db: str,
    schema: str | None,
) -> None:
    """Say what the store covers, which tables it allows, and what looks wrong."""
    import demostat
    from demostat.cli.output import form_of, write_frame, write_result

    result = demostat.check(common.open_store(db, schema), area=area, as_of=as_of)
    if frame or output or form_of(form, output) != "table":
        write_result(result, frame, form, output)
        return
    for name, heading in _SECTIONS.items():
        rows = result.frames[name]
        if name == "table":
            rows = rows[~rows["can_be_built"]].drop(columns="can_be_built")
        rows = rows.drop(columns="code", errors="ignore")
        click.echo(f"{heading}\n{'-' * len(heading)}")
        if rows.empty:
            click.echo("Nothing.")
        elif name in ("table", "warnings"):
            for *keys, sentence in rows.head(_SHOWN).itertuples(index=False):
                click.echo(f"{', '.join(filter(None, keys))}: {sentence}")
        else:
            write_frame(rows.head(_SHOWN), form, output)
        if len(rows) > _SHOWN:
            click.echo(f"... and {len(rows) - _SHOWN:,} more rows; --frame {name} gives all, and --area narrows them.")
        click.echo()
