"""Decompositions of a change in R0."""

from pathlib import Path
from typing import Any

import click

from demostat.cli import analysis, common

_with_a_standard = common.options(
    click.option("--standard-period", metavar="PERIOD", help="Which table, where the standard's area has several."),
    click.option(
        "--r0",
        type=click.Choice(["auto", "computed", "published"]),
        default="auto",
        show_default=True,
        help="Compute R0 from the periods' life tables, or take it from reproduction_rates.",
    ),
)
_shared = common.options(analysis.life_tables(), analysis.births, analysis.smoothing, analysis.running)


@click.command()
@analysis.pairs
@common.options(common.women, analysis.standard, _with_a_standard, _shared)
def decompose(**given: Any) -> None:
    """Split a change in R0 into fertility and mortality.

    The summary has the three indices and the additive effects, and the table the change by the mother's age.
    """
    analysis.run("decompose", **given)


@click.command("decompose-mortality")
@common.options(analysis.pairs, _shared)
def decompose_mortality(**given: Any) -> None:
    """Split mortality's part in a change in R0 by age at death."""
    analysis.run("decompose_mortality", **given)


@click.command("decompose-factors")
@analysis.pairs
@click.option(
    "--by-status", is_flag=True, help="Split fertility into the share married, marital and non-marital fertility."
)
@_shared
def decompose_factors(**given: Any) -> None:
    """Split a change in R0 among Das Gupta's factors.

    They are fertility, the sex ratio at birth and mortality.
    """
    analysis.run("decompose_factors", **given)


@click.command("compare-standards")
@analysis.pairs
@common.repeatable("--standard", "A standard to try besides base, mean and target: a stored table's area, or a period.")
@common.options(_with_a_standard, _shared)
def compare_standards(**given: Any) -> None:
    """Show how far the indices of R0 move with the standard."""
    analysis.run("compare_standards", **given)


@click.command("three-index")
@click.argument("sums", nargs=4, type=float, metavar="R0_BASE R0_TARGET STANDARDISED_BASE STANDARDISED_TARGET")
@common.output
def three_index(sums: tuple[float, float, float, float], form: str | None, output: Path | None) -> None:
    """Compute the three indices from the four sums alone."""
    import demostat
    from demostat.cli.output import write_result

    write_result(demostat.three_index(*sums), "summary", form, output)
