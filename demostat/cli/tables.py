"""The life table and reproduction."""

from typing import Any

import click

from demostat.cli import analysis, common


@click.command("life-table")
@common.options(common.populations, common.sex, analysis.life_tables())
@analysis.closure("Where the open group's death rate comes from. A table that is cut off needs one for its e0.")
@click.option("--open-age", type=int, help="End the table with an open group at this age.")
@click.option("--open-rate", type=float, help="The death rate of the open group.")
@click.option("--abridged", is_flag=True, help="Give the table in the groups 0, 1-4, 5-9 and so on.")
@click.option(
    "--at",
    type=int,
    multiple=True,
    metavar="AGE",
    callback=lambda _context, _option, ages: ages or None,
    help="Add the life expectancy at this age to the summary, as e65. Repeatable.",
)
@click.option(
    "--interval-method",
    type=click.Choice(["resampling", "chiang"]),
    default="resampling",
    show_default=True,
    help="Chiang's formula also gives the intervals by age, at 0.95 unless --interval gives another level.",
)
@common.options(analysis.smoothing, analysis.radix, analysis.running)
def life_table(**given: Any) -> None:
    """Build life tables from deaths, death rates or published columns."""
    analysis.run("life_table", **given)


@click.command()
@common.options(
    common.populations, common.women, analysis.life_tables(), analysis.births, analysis.smoothing, analysis.running
)
def reproduction(**given: Any) -> None:
    """Compute total fertility, the reproduction rates and Lotka's r."""
    analysis.run("reproduction", **given)
