"""The command line. Commands are thin, and import the library only when they run."""

import atexit
import gc

import click

from demostat._version import __version__
from demostat.cli import guide
from demostat.cli.check import check
from demostat.cli.common import Commands
from demostat.cli.crosscheck import crosscheck
from demostat.cli.db import db
from demostat.cli.decompose import compare_standards, decompose, decompose_factors, decompose_mortality, three_index
from demostat.cli.demo import demo
from demostat.cli.for_r import for_r
from demostat.cli.history import diff, history, withdraw
from demostat.cli.life_cycle import decompose_life_expectancy, divorce_table, marital_status_table
from demostat.cli.load import load
from demostat.cli.load_sql import load_sql
from demostat.cli.nuptiality import (
    cohort_nuptiality,
    decompose_nuptiality,
    first_marriage_rates,
    nuptiality,
    nuptiality_model,
    singulate_mean_age,
)
from demostat.cli.register import load_register
from demostat.cli.report import report
from demostat.cli.results import recompute, results
from demostat.cli.show import show
from demostat.cli.tables import life_table, reproduction


@click.group(cls=Commands, context_settings={"help_option_names": ["-h", "--help"]})
@click.version_option(__version__, prog_name="demostat")
def main() -> None:
    """Nuptiality tables, life tables and decompositions of R0, from a SQL database.

    New here? Run `demostat demo`. Each command's --help has its options and an example.
    """
    # Python would search the libraries' objects for cycles again and again as they are imported, and once more at
    # the end. That is a quarter of a short command's time.
    gc.set_threshold(20_000)
    atexit.register(gc.freeze)


for command in (
    demo,
    check,
    life_table,
    nuptiality,
    cohort_nuptiality,
    first_marriage_rates,
    singulate_mean_age,
    nuptiality_model,
    decompose_nuptiality,
    marital_status_table,
    divorce_table,
    decompose_life_expectancy,
    reproduction,
    decompose,
    decompose_mortality,
    decompose_factors,
    compare_standards,
    three_index,
    report,
    load_sql,
    load_register,
    show,
    history,
    diff,
    withdraw,
    results,
    recompute,
    crosscheck,
    db,
    load,
    for_r,
):
    main.add_command(command)
guide.add_examples(main)
