"""`demostat crosscheck`: our figures against those of R packages."""

import warnings
from pathlib import Path
from typing import Any

import click
from click.core import ParameterSource

from demostat._resources import shipped
from demostat.cli import analysis, common
from demostat.cli.output import form_of, frame_named, remark, write_result
from demostat.crosscheck import FURTHER_ANALYSES, PEERS, RWarning
from demostat.crosscheck import crosscheck as check
from demostat.messages import shown


def _show_package(context: click.Context, _: click.Parameter, wanted: bool) -> None:
    if wanted:
        click.echo(shipped("r_bridge"))
        context.exit()


@click.command()
@click.option(
    "--analysis",
    multiple=True,
    type=click.Choice(
        [
            "life-table",
            "nuptiality",
            "reproduction",
            "decompose",
            *(name.replace("_", "-") for name in FURTHER_ANALYSES),
        ]
    ),
    metavar="NAME",
    help="This analysis, by its command; by default life-table, nuptiality, reproduction and decompose. Repeatable.",
)
@click.option("--result", type=int, metavar="ID", help="Check this saved result, on the inputs as they stood then.")
@click.option("--package", "packages", multiple=True, type=click.Choice(PEERS), help="Only this peer. Repeatable.")
@common.options(common.area, common.period, common.sex)
@click.option("--base", metavar="PERIOD", help="The period to decompose from; by default the one before each.")
@common.repeatable("--target", "The period to decompose to.")
@common.options(analysis.standard, analysis.life_tables(), analysis.births, common.as_of)
@click.option("--strict", is_flag=True, help="Also fail if, for some population, only arithmetic was checked.")
@click.option("--summary", is_flag=True, help="Give a row for each population, not for each check.")
@click.option(
    "--frame",
    type=click.Choice(["table", "summary", "details", "skipped"]),
    help="Give this table alone; details has a row for each check and population.",
)
@common.options(common.output, common.database)
@click.option(
    "--r-package",
    is_flag=True,
    is_eager=True,
    expose_value=False,
    callback=_show_package,
    help="Print the folder of the R package, to install it in R, and exit.",
)
@click.pass_context
def crosscheck(
    context: click.Context,
    /,
    *,
    db: str,
    schema: str | None,
    summary: bool,
    frame: str | None,
    form: str | None,
    output: Path | None,
    **arguments: Any,
) -> None:
    """Have R packages compute our figures again.

    R starts from the stored counts wherever it can, and the verdict says where only arithmetic was checked.
    Fails if a figure disagrees, or if nothing could be checked. Other options of an analysis are checked by
    saving its result (--save) and giving the id to --result.
    """
    name = frame_named(summary, frame)
    as_text = form_of(form, output) == "table" and name is None
    given = {k: v for k, v in arguments.items() if context.get_parameter_source(k) is not ParameterSource.DEFAULT}
    with warnings.catch_warnings():
        warnings.simplefilter("always", RWarning)
        warnings.showwarning = lambda message, *_: remark("Warning", str(message))  # type: ignore[assignment]
        found = check(common.open_store(db, schema), **given)
    if not as_text:
        write_result(found, name, form, output)
    elif output:
        from demostat.results.files import write_whole

        write_whole(output, f"{found.worded('terminal')}\n".encode())
    else:
        click.echo(found.worded("terminal"))
    if output and as_text:
        common.tell(shown(found.outcome, "terminal"))
    context.exit(0 if found.passed else 1)
