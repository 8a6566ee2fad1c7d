"""The tables of marriage after the first wedding, and the split of a difference in life expectancy."""

from typing import Any

import click

from demostat.cli import analysis, common


@click.command("marital-status-table")
@common.options(common.populations, common.sex, analysis.ages("from 15 to the end of life"))
@click.option(
    "--age-gap",
    type=float,
    default=2.0,
    show_default=True,
    help="The years by which husbands are older, where widowings are not counted.",
)
@common.options(analysis.radix, analysis.spread_unknown, analysis.running)
def marital_status_table(**given: Any) -> None:
    """Build tables of the never married, married, widowed and divorced."""
    analysis.run("marital_status_table", **given)


@click.command("divorce-table")
@common.populations
@common.repeatable("--cohort", "The marriages of this year, or of years like 1990-1994.")
@click.option("--spread-unknown", is_flag=True, help="Spread divorces of unknown duration in proportion.")
@analysis.running
def divorce_table(**given: Any) -> None:
    """Build tables of divorce by the duration of marriage."""
    analysis.run("divorce_table", **given)


@click.command("decompose-life-expectancy")
@common.options(analysis.pairs, common.sex)
@click.option("--base-sex", help="Compare each other sex with this one, in the same period unless --base is given.")
@click.option(
    "--direction",
    type=click.Choice(["both", "forward"]),
    default="both",
    show_default=True,
    help="Arriaga's forward form, or its mean with the reverse one.",
)
@analysis.closure("How both life tables end.")
@common.options(analysis.life_tables(), analysis.smoothing, analysis.running)
def decompose_life_expectancy(**given: Any) -> None:
    """Split a difference in life expectancy by age."""
    analysis.run("decompose_life_expectancy", **given)
