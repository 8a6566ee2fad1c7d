"""The nuptiality table and the analyses around it."""

from typing import Any

import click

from demostat.cli import analysis, common


@click.command()
@common.options(common.area, common.period, common.sex)
@click.option(
    "--method",
    type=click.Choice(["auto", "classical", "share", "rates", "parallelogram", "probabilities"]),
    default="auto",
    show_default=True,
    help="How the probabilities of first marriage are estimated.",
)
@click.option("--ages", metavar="FIRST-LAST", help="The table's ages.  [default: 15-50]")
@click.option(
    "--lower-deaths",
    type=click.Choice(["share", "all"]),
    default="share",
    show_default=True,
    help="Which deaths of the lower triangle the classical method adds, where they are not by status.",
)
@click.option("--rounded", is_flag=True, help="Round marriages and deaths at every age, for print.")
@common.options(analysis.life_tables("none"), analysis.radix, analysis.intervals, analysis.running)
def nuptiality(**given: Any) -> None:
    """Build first-marriage tables.

    --frame gross gives the table of marriage alone, --frame marriage_cohort that of those who do marry, and
    --frame methods the figures of both census methods.
    """
    analysis.run("nuptiality_table", **given)
