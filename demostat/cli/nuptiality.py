"""The nuptiality table and the analyses around it."""

from typing import Any

import click

from demostat.cli import analysis, common

_estimator = common.options(
    click.option(
        "--method",
        type=click.Choice(["auto", "classical", "share", "rates", "parallelogram", "probabilities"]),
        default="auto",
        show_default=True,
        help="How the probabilities of first marriage are estimated.",
    ),
    click.option(
        "--lower-deaths",
        type=click.Choice(["share", "all"]),
        default="share",
        show_default=True,
        help="Which deaths of the lower triangle the classical method adds, where they are not by status.",
    ),
)
_table = common.options(
    analysis.ages("15-50"),
    click.option(
        "--carry/--no-carry",
        default=True,
        show_default=True,
        help="Follow each cohort's never married from a census to other years, or only borrow a share.",
    ),
    click.option("--graduate", is_flag=True, help="Bring age groups to single years, keeping every group's total."),
    analysis.life_tables("none"),
)
_rounded = click.option("--rounded", is_flag=True, help="Round marriages and deaths at every age, for print.")
_cohort = common.repeatable("--cohort", "Those born in this year, or in these years, such as 1975 or 1970-1974.")


@click.command()
@common.options(
    common.populations, common.sex, _estimator, _table, analysis.smoothing, _rounded, analysis.radix, analysis.running
)
def nuptiality(**given: Any) -> None:
    """Build first-marriage tables.

    --frame gross gives the table of marriage alone, --frame marriage_cohort that of those who do marry,
    --frame methods the figures of both census methods, and --frame closure the errors of closure.
    """
    analysis.run("nuptiality_table", **given)


@click.command("cohort-nuptiality")
@common.options(common.area, common.within, _cohort, common.sex, _table, _rounded, analysis.radix, analysis.running)
def cohort_nuptiality(**given: Any) -> None:
    """Build first-marriage tables of real birth cohorts."""
    analysis.run("cohort_nuptiality", **given)


@click.command("first-marriage-rates")
@common.options(
    common.populations,
    common.sex,
    analysis.ages("15-49"),
    analysis.spread_unknown,
    analysis.smoothing,
    analysis.running,
)
def first_marriage_rates(**given: Any) -> None:
    """Compute the total first marriage rate and its mean age."""
    analysis.run("first_marriage_rates", **given)


@click.command("singulate-mean-age")
@common.options(
    common.area, common.within, common.repeatable("--date", "Only this date, such as 2011-01-01."), common.sex
)
@common.options(analysis.ages("15-49"), analysis.spread_unknown, analysis.running)
def singulate_mean_age(**given: Any) -> None:
    """Compute Hajnal's mean age at marriage from a census alone."""
    analysis.run("singulate_mean_age", **given)


@click.command("nuptiality-model")
@click.option(
    "--model",
    type=click.Choice(["coale-mcneil", "hernes"]),
    default="coale-mcneil",
    show_default=True,
    help="The curve to fit.",
)
@common.options(common.populations, _cohort, common.sex, _estimator, _table, analysis.radix, analysis.running)
def nuptiality_model(**given: Any) -> None:
    """Fit a model of first marriage, to smooth a table or complete a cohort."""
    analysis.run("nuptiality_model", **given)


@click.command("decompose-nuptiality")
@common.options(analysis.pairs, common.sex, _estimator, _table, analysis.smoothing, analysis.running)
def decompose_nuptiality(**given: Any) -> None:
    """Split a change in nuptiality into marriage and mortality, by age."""
    analysis.run("decompose_nuptiality", **given)
