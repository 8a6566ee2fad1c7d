"""`demostat report`: one page with the tables, the plots and a reading in plain words."""

from pathlib import Path
from typing import Any

import click

from demostat.cli import analysis, common
from demostat.cli.output import remark
from demostat.messages import shown


@click.command()
@common.options(common.area, common.within, common.period, common.window, common.sex)
@click.option("--base", metavar="PERIOD", help="The period to compare with; by default the first.")
@common.repeatable("--target", "The period to explain; by default the last.")
@common.options(
    analysis.standard, analysis.infant_rule, analysis.smoothing, analysis.interval, analysis.strict, common.as_of
)
@click.option(
    "--result",
    "saved",
    type=int,
    multiple=True,
    metavar="ID",
    help="Report this saved result, and compute nothing. Repeatable.",
)
@click.option("--title", help="The heading of the page.")
@click.option(
    "--output",
    type=click.Path(dir_okay=False, path_type=Path),
    default="report.html",
    show_default=True,
    help="Write to a .html or .xlsx file.",
)
@common.options(common.language, common.database)
def report(saved: tuple[int, ...], output: Path, db: str, schema: str | None, **given: Any) -> None:
    """Write one page of nuptiality, mortality and reproduction: tables, plots, assumptions and sources.

    For any other analysis, save its result (--save) and give the id to --result.
    """
    import demostat
    from demostat.results import remarks

    store = common.open_store(db, schema)
    data = [store.saved(number) for number in saved] or store
    made = demostat.report(data, output, language=common.chosen_language(), **given)
    for result in made.results:
        for warning in remarks.warnings(result):
            remark("Warning", f"{result.analysis}: {shown(warning, 'terminal')}")
    for name, reason in made.omitted:
        remark("Left out", f"{name}: {shown(reason, 'terminal').splitlines()[0]}")
    for result in made.results:
        if skipped := len(result.frames["skipped"]):
            remark("Skipped", f"{result.analysis}: {skipped:,} of its populations; the report gives the reasons.")
    common.tell(f"Wrote {output}.")
