"""Results of every analysis, and data with awkward names."""

import csv
import io
from functools import cache

import pandas as pd
from click.testing import CliRunner

import demostat as ds
from demostat.cli import main
from tests.crosscheck.support import need

CAPITAL = "Synthetic Capital"
AWKWARD = ["<b>x</b>", "=1+1", "[bold]y[/bold]", "$a_$ or $5", "_София"]
_PAIR = {"base": 2000, "target": 2010}
_WOMEN = {"period": 2005, "sex": "female"}

# Each public analysis with arguments that, between them, give all its frames and columns.
CALLS = {
    "nuptiality_table": [_WOMEN, {"period": "2000-2001", "sex": "female"}],
    "life_table": [_WOMEN],
    "reproduction": [{"period": 2005}],
    "decompose": [_PAIR, {"chained": True}, {"base_area": "Synthetic North", "target": 2005}],
    "decompose_mortality": [_PAIR],
    "decompose_factors": [_PAIR, _PAIR | {"by_status": True}],
    "compare_standards": [_PAIR],
    "cohort_nuptiality": [
        {"cohort": 1985, "sex": "female"},
        {"cohort": range(1980, 1990), "sex": "female", "ages": "20-23"},
    ],
    "decompose_nuptiality": [_PAIR | {"sex": "female"}],
    "first_marriage_rates": [_WOMEN],
    "nuptiality_model": [_WOMEN, _WOMEN | {"model": "hernes"}],
    "marital_status_table": [{"period": "2000-2001", "sex": "female"}],
    "divorce_table": [{"period": 2010}, {"cohort": range(2000, 2005)}],
    "decompose_life_expectancy": [_PAIR | {"sex": "female"}, {"base_sex": "male", "target": 2005}],
    "singulate_mean_age": [{"date": "2011-03-01", "sex": "female"}],
}
# Every other public name must be an analysis, with its entry in CALLS or in `results`.
NOT_ANALYSES = {"__version__", "recompute", "report", "synthetic_country", "tabulate_register"}


@cache
def country():
    return ds.synthetic_country(census_day="03-01").data


@cache
def results(analysis):
    """The analysis for one area with intervals, and for all areas without."""
    if analysis == "three_index":
        return [ds.three_index(1.038, 0.603, 1.067, 0.621), ds.three_index([1, 2, 3], 1.5, 1.1, 1.6)]
    if analysis == "check":
        return [ds.check(country(), area=CAPITAL), ds.check(rates(["A"]))]
    if analysis == "crosscheck":
        need("survival", "Epi")
        return [ds.crosscheck(rates(["A"]), packages=["survival", "Epi"])]
    run, calls = getattr(ds, analysis), CALLS[analysis]
    alone = [run(country(), area=CAPITAL, interval=0.9, replicates=100, **call) for call in calls]
    return [*alone, run(country(), **calls[0])]


def analyses():
    return sorted(name for name in ds.__all__ if name not in NOT_ANALYSES and not name[0].isupper())


def rates(areas):
    """Made-up rates of two periods, in which fertility falls by a fifth and mortality by half."""
    mortality = {"0": 0.04, "1-4": 0.004, **{f"{x}-{x + 4}": 0.002 for x in range(5, 50, 5)}, "50+": 0.08}
    fertility = {f"{x}-{x + 4}": 0.07 for x in range(15, 50, 5)}
    periods = (("2000", 1, 1), ("2010", 0.5, 0.8))
    deaths = [(a, p, "female", x, m * k) for a in areas for p, k, _ in periods for x, m in mortality.items()]
    births = [(a, p, x, f * k) for a in areas for p, _, k in periods for x, f in fertility.items()]
    return {
        "death_rates": pd.DataFrame(deaths, columns=["area", "period", "sex", "age", "rate"]),
        "fertility_rates": pd.DataFrame(births, columns=["area", "period", "age", "rate"]),
    }


def run(*arguments, status=0, **how):
    done = CliRunner().invoke(main, list(map(str, arguments)), catch_exceptions=False, **how)
    assert done.exit_code == status, done.output
    return done


def rows(text):
    return list(csv.reader(io.StringIO(text, newline="")))
