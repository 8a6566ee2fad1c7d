"""Decompositions of a change in R0."""

from pathlib import Path
from typing import Any

import click

from demostat.cli import analysis, common

pairs = common.options(
    click.option("--base", metavar="PERIOD", help="The period to compare with."),
    common.repeatable("--target", "The period to explain; by default every other one."),
    common.area,
    click.option("--base-area", help="Compare each area with this one, in the same period unless --base is given."),
    click.option("--chained", is_flag=True, help="Compare each period with the one before it."),
)


@click.command()
@pairs
@click.option(
    "--standard",
    default="mean",
    show_default=True,
    help="The standard life table: mean, base, target, an area whose table is stored, or a period.",
)
@click.option("--standard-period", metavar="PERIOD", help="Which table, where the standard's area has several.")
@click.option(
    "--r0",
    type=click.Choice(["auto", "computed", "published"]),
    default="auto",
    show_default=True,
    help="Compute R0 from the periods' life tables, or take it from reproduction_rates.",
)
@common.options(analysis.life_tables(), analysis.births, analysis.intervals, analysis.running)
def decompose(**given: Any) -> None:
    """Split a change in R0 into fertility and mortality."""
    analysis.run("decompose", **given)


@click.command("three-index")
@click.argument("sums", nargs=4, type=float, metavar="R0_BASE R0_TARGET STANDARDISED_BASE STANDARDISED_TARGET")
@common.output
def three_index(sums: tuple[float, float, float, float], form: str | None, output: Path | None) -> None:
    """Compute the three indices from the four sums alone."""
    import demostat
    from demostat.cli.output import write_result

    write_result(demostat.three_index(*sums), "summary", form, output)
