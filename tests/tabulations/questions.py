"""What is asked of each analysis, what the true answer is, and which tabulations hold enough to give it."""

from collections.abc import Callable
from dataclasses import dataclass

from tests.tabulations import truth
from tests.tabulations.offices import AXES, YEARS, decimal_year
from tests.tabulations.population import OLDEST, SEXES

GROUPED = ("five-year", "0-4", "0-15", "under 20", "65+")
BY_COHORT = ("cohorts", "ages reached")
SEVERAL_YEARS_AS_ONE = ("summed", "shared ends")


@dataclass(frozen=True)
class Question:
    """`options`, `lossy` and `impossible` take a tabulation; `truth` also a row of the summary and the options.

    lossy: detail that matters is gone, so the answer may have a warning, or be refused with a remedy.
    impossible: what is needed is not there, so a refusal needs no option as its remedy.
    """

    function: str
    kinds: tuple
    axes: dict
    options: Callable
    truth: Callable
    lossy: Callable
    impossible: Callable

    def data(self, tabulation, area):
        """Its inputs. Years not asked for are left out, unless the never married may be carried through them."""
        periods = [label for name, label in self.options(tabulation).items() if name in ("period", "base", "target")]
        years = [year for year in YEARS if any(label[:4] <= str(year) <= label[-4:] for label in periods)]
        carried = "marriages" in self.kinds and tabulation.status != "every year"
        return tabulation.data(self.kinds, area, YEARS if carried or not years else years)


def _axes(*without, cut):
    axes = {axis: levels for axis, levels in AXES.items() if axis not in without}
    return axes | {"cut": [level for level in AXES["cut"] if level.startswith(("none", *cut))]}


def _period(tabulation):
    return {"period": tabulation.periods[1]}


def _pair(tabulation):
    return dict(zip(("base", "target"), tabulation.periods, strict=True))


def _span(tabulation):
    return tabulation.span(tabulation.periods[1])


def _spans(tabulation):
    return map(tabulation.span, tabulation.periods)


def _sex(row):
    return SEXES.index(row["sex"])


def _reached(tabulation, row):
    """Those who reach 18 are 17 on 1 January, so stocks from 18 leave the rates of everybody by completed age."""
    if "method" in row:
        return row["method"] == "parallelogram"
    return tabulation.shape in BY_COHORT and tabulation.cut != "stocks from 18"


def _exact_ages(tabulation, row, options, last=50):
    """The ages that the table says it has, unless it dropped more than a year at either end unasked."""
    asked = str(options.get("ages", f"15-{last}"))
    first, last = options["ages"] if isinstance(options.get("ages"), tuple) else map(int, asked.split("-"))
    if "ages" in row:
        own_first, own_last = map(int, row["ages"].split("-"))
        if abs(own_first - first) <= 1 and abs(own_last - last) <= 1:
            first, last = own_first, own_last
    shift = 0.5 * _reached(tabulation, row)
    return first - shift, last + 1 - shift


def _cohort_truth(tabulation, row, _):
    return truth.cohort_nuptiality(int(row["cohort"]), _sex(row), 22, 29, _reached(tabulation, row))


def _census(tabulation):
    return tabulation.status_dates[0 if tabulation.status != "every year" else 5]


def is_grouped(tabulation):
    return tabulation.event_ages in GROUPED or tabulation.stock_ages in GROUPED


def _is_cut(tabulation):
    return tabulation.cut != "none"


def _cohorts_unseen(tabulation):
    """Events are by cohort, and no stock says how large each cohort is."""
    return tabulation.shape in BY_COHORT and (tabulation.stock_ages in GROUPED or tabulation.stocks == "mid-year")


def _mortality_lossy(tabulation):
    fine = ("single", "five-year")
    return tabulation.event_ages not in fine or tabulation.stock_ages not in fine or _cohorts_unseen(tabulation)


def _rates_lossy(tabulation):
    """The sum of rates over a group of ages depends on how its uneven cohorts lie, which single ages alone show."""
    return is_grouped(tabulation) or _cohorts_unseen(tabulation)


def _single_lossy(tabulation):
    """The never married are not counted at every age of the table, or must be carried through coarse data."""
    carried = tabulation.status != "every year"
    return (
        tabulation.status == "one census"
        or (carried and (is_grouped(tabulation) or tabulation.stocks == "mid-year"))
        or {"0-15", "under 20", "50+"} & {tabulation.event_ages, tabulation.stock_ages}
        or _cohorts_unseen(tabulation)
    )


def _single_impossible(tabulation):
    return _is_cut(tabulation) or (tabulation.status != "every year" and tabulation.years in SEVERAL_YEARS_AS_ONE)


def _statuses_lossy(tabulation):
    return (
        tabulation.status != "every year"
        or tabulation.deaths != "by status"
        or tabulation.remarriages != "by status"
        or _mortality_lossy(tabulation)
    )


_STATUS_AXES = ("status", "census_day", "children", "remarriages")
_FERTILITY = {
    "kinds": ("population", "deaths", "births"),
    "axes": _axes(*_STATUS_AXES, cut=("events", "deaths from", "stocks from")),
    "lossy": _rates_lossy,
    "impossible": _is_cut,
}
_MARRIAGE = {
    "kinds": ("population", "marriages", "deaths"),
    "axes": _axes(cut=("events", "stocks from")),
    "lossy": _single_lossy,
    "impossible": _single_impossible,
}

QUESTIONS = {
    "life_table": Question(
        "life_table",
        ("population", "deaths"),
        _axes("remarriages", "status", "census_day", cut=("deaths", "stocks")),
        _period,
        lambda t, row, _: truth.life_table(_span(t), _sex(row)),
        _mortality_lossy,
        _is_cut,
    ),
    "decompose_life_expectancy": Question(
        "decompose_life_expectancy",
        ("population", "deaths"),
        _axes("remarriages", "status", "census_day", cut=("deaths", "stocks")),
        _pair,
        lambda t, row, _: truth.decompose_life_expectancy(*_spans(t), _sex(row)),
        _mortality_lossy,
        _is_cut,
    ),
    "reproduction": Question(
        "reproduction", options=_period, truth=lambda t, *_: truth.reproduction(_span(t)), **_FERTILITY
    ),
    "decompose": Question("decompose", options=_pair, truth=lambda t, *_: truth.decompose(*_spans(t)), **_FERTILITY),
    "compare_standards": Question(
        "compare_standards", options=_pair, truth=lambda t, *_: truth.decompose(*_spans(t)), **_FERTILITY
    ),
    "decompose_mortality": Question(
        "decompose_mortality", options=_pair, truth=lambda t, *_: truth.decompose_mortality(*_spans(t)), **_FERTILITY
    ),
    "decompose_factors": Question(
        "decompose_factors",
        options=_pair,
        truth=lambda t, *_: truth.decompose_factors(*_spans(t), False),
        **_FERTILITY,
    ),
    "decompose_by_status": Question(
        "decompose_factors",
        _FERTILITY["kinds"],
        _axes("remarriages", "deaths", cut=("events",)),
        lambda t: _pair(t) | {"by_status": True},
        lambda t, *_: truth.decompose_factors(*_spans(t), True),
        lambda t: _rates_lossy(t) or t.status != "every year",
        lambda t: (
            _is_cut(t) or (t.status != "every year" and (t.status, t.years) != ("two censuses", "around a census"))
        ),
    ),
    "nuptiality_table": Question(
        "nuptiality_table",
        options=_period,
        truth=lambda t, row, options: truth.nuptiality(_span(t), _sex(row), _exact_ages(t, row, options)),
        **_MARRIAGE,
    ),
    "nuptiality_model": Question(
        "nuptiality_model",
        options=_period,
        truth=lambda t, row, options: truth.nuptiality_model(_span(t), _sex(row), _exact_ages(t, row, options)),
        **_MARRIAGE,
    ),
    "decompose_nuptiality": Question(
        "decompose_nuptiality",
        options=_pair,
        truth=lambda t, row, options: truth.decompose_nuptiality(*_spans(t), _sex(row), _exact_ages(t, row, options)),
        **_MARRIAGE,
    ),
    "cohort_nuptiality": Question(
        "cohort_nuptiality",
        _MARRIAGE["kinds"],
        _axes("years", cut=()),
        lambda _: {"cohort": (1978, 1979, 1980), "ages": "22-29"},
        _cohort_truth,
        lambda t: is_grouped(t) or t.stocks == "mid-year" or t.status == "one census",
        _is_cut,
    ),
    "marital_status_table": Question(
        "marital_status_table",
        (*_MARRIAGE["kinds"], "divorces", "widowings"),
        AXES | {"remarriages": ("by status", "in a total")},
        _period,
        lambda t, row, _: truth.marital_status(_span(t), _sex(row), (15, OLDEST)),
        _statuses_lossy,
        lambda t: (
            _is_cut(t) or t.remarriages == "left out" or (t.status == "one census" and t.years != "around a census")
        ),
    ),
    "first_marriage_rates": Question(
        "first_marriage_rates",
        ("population", "marriages"),
        _axes("deaths", "status", "census_day", cut=("events", "stocks from")),
        _period,
        lambda t, row, options: truth.first_marriage_rates(_span(t), _sex(row), _exact_ages(t, row, options, 49)),
        _rates_lossy,
        _is_cut,
    ),
    "singulate_mean_age": Question(
        "singulate_mean_age",
        ("population",),
        _axes("shape", "event_ages", "deaths", "remarriages", "years", cut=("stocks from",)),
        lambda t: {"date": _census(t)},
        lambda t, row, options: truth.singulate_mean_age(
            decimal_year(_census(t)), _sex(row), _exact_ages(t, row, options, 49)
        ),
        lambda t: t.stock_ages in ("0-15", "under 20", "50+"),
        _is_cut,
    ),
}
