"""Which charts each analysis has."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from typing import Any

from matplotlib.axes import Axes

from demostat.reports.plots import charts
from demostat.reports.plots.fates import fates
from demostat.reports.plots.view import View


def _always(_: View) -> bool:
    return True


@dataclass(frozen=True)
class Chart:
    """`possible` says whether a result has its figures, and `telling` whether it is drawn unasked."""

    draw: Callable[[Axes, View], None]
    telling: Callable[[View], bool] = _always
    possible: Callable[[View], bool] = _always


def _has(column: str, frame: str = "table") -> Callable[[View], bool]:
    return lambda view: column in view.frames.get(frame, ()) and bool(view.frames[frame][column].notna().any())


def _curves(column: str, frame: str = "table", **how: Any) -> Chart:
    return Chart(partial(charts.curves, column=column, frame=frame, **how), possible=_has(column, frame))


def _figure(column: str, **how: Any) -> Chart:
    """One number alone makes no chart, unless it has an interval."""
    return Chart(
        partial(charts.figure, column=column, **how),
        lambda view: len(view) > 1 or bool(view.bounds(column)),
        _has(column, "summary"),
    )


def _named(view: View, column: str, *phrases: str) -> dict[str, str]:
    """Columns by a pattern, such as {}_effect, each with its phrase."""
    return {column.format(phrase): view.language.say(phrase) for phrase in phrases}


def _change_in_r0(axes: Axes, view: View) -> None:
    factors, say = ("fertility", "mortality", "joint"), view.language.say
    if len(view) == 1:
        steps = _named(view, "{}_effect_absolute", *factors)
        charts.waterfall(axes, view, ("r0_base", "r0_target"), steps, say("waterfall"))
    else:
        charts.parts(axes, view, _named(view, "{}_effect", *factors), say("effects"), percent=True)


def _by_mothers_age(axes: Axes, view: View) -> None:
    if len(view) == 1:
        columns = _named(view, "{}_contribution", "fertility", "mortality")
        charts.contributions(axes, view, columns, view.language.say("by_mothers_age"))
    else:
        charts.curves(axes, view, "fertility_contribution")


CHARTS: dict[str, dict[str, Chart]] = {
    "nuptiality_table": {
        "probabilities": _curves("marriage_probability"),
        "fates": Chart(fates),
        "ever_married": _figure("ever_married", percent=True),
        "mean_age": _figure("mean_age"),
    },
    "life_table": {
        "survival": _curves("lx", exact=True),
        "death_rates": _curves("mx", log=True),
        "e0": _figure("e0"),
    },
    "reproduction": {
        "fertility": _curves("fertility_rate"),
        "r0": _figure("r0", mark=1),
        "tfr": _figure("tfr"),
        "mean_age": _figure("mean_age_childbearing"),
    },
    "decompose": {
        "effects": Chart(_change_in_r0),
        "by_age": Chart(_by_mothers_age, possible=_has("fertility_contribution")),
    },
    "three_index": {"effects": Chart(_change_in_r0)},
}
