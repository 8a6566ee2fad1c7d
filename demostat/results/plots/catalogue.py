"""Which charts each analysis has."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from typing import Any

from matplotlib.axes import Axes

from demostat.results.plots import changes, charts, special
from demostat.results.plots.fates import fates
from demostat.results.plots.view import View


def _always(_: View) -> bool:
    return True


def _has_table(view: View) -> bool:
    """A result may be saved without it."""
    return not view.frames["table"].empty


@dataclass(frozen=True)
class Chart:
    """`possible` says whether a result has its figures, and `telling` whether it is drawn unasked."""

    draw: Callable[[Axes, View], None]
    telling: Callable[[View], bool] = _always
    possible: Callable[[View], bool] = _has_table


def _has(column: str, frame: str = "table") -> Callable[[View], bool]:
    return lambda view: column in view.frames.get(frame, ()) and bool(view.frames[frame][column].notna().any())


def _curves(column: str, frame: str = "table", **how: Any) -> Chart:
    return Chart(partial(charts.curves, column=column, frame=frame, **how), possible=_has(column, frame))


def _figure(column: str, **how: Any) -> Chart:
    """A number or two make no chart, unless they have intervals."""
    return Chart(
        partial(charts.figure, column=column, **how),
        lambda view: view.summary[column].count() > 2 or bool(view.bounds(column)),
        _has(column, "summary"),
    )


def _of_complete_cohorts(column: str, **how: Any) -> Chart:
    return Chart(
        partial(special.of_complete_cohorts, column=column, **how),
        lambda view: view.summary["complete"].sum() > 2,
        lambda view: bool(view.summary["complete"].any()),
    )


def _named(view: View, pattern: str, *phrases: str) -> dict[str, str]:
    """The columns of a pattern such as {}_effect that the result has in full, each with its phrase."""
    columns = {pattern.format(phrase): view.language.say(phrase) for phrase in phrases}
    return {name: text for name, text in columns.items() if name in view.summary and view.summary[name].notna().all()}


def _effects_on_r0(axes: Axes, view: View) -> None:
    factors, say = ("fertility", "mortality", "joint"), view.language.say
    if len(view) == 1:
        steps = _named(view, "{}_effect_absolute", *factors)
        changes.waterfall(axes, view, ("r0_base", "r0_target"), steps, say("waterfall"))
    else:
        changes.parts(axes, view, _named(view, "{}_effect", *factors), say("effects"), percent=True)


def _contributions_to_r0(axes: Axes, view: View) -> None:
    spans = _named(view, "{}_contribution", "fertility", "infant", "child", "adult")
    steps = spans if len(spans) == 4 else _named(view, "{}_contribution", *_FACTORS)
    changes.whole(axes, view, "r0", steps, view.language.say("waterfall"), view.language.say("contributions"))


def _r0_by_age(axes: Axes, view: View, heading: str = "by_mothers_age") -> None:
    columns = {f"{name}_contribution": view.language.say(name) for name in _FACTORS}
    present = {column: name for column, name in columns.items() if column in view.frames["table"]}
    changes.by_age(axes, view, present, view.language.say(heading))


def _nuptiality_change(axes: Axes, view: View, figure: str, by_age: bool = False) -> None:
    steps = _named(view, f"{figure}_{{}}_effect", "marriage", "mortality")
    heading = view.language.say("change_by_age" if by_age else "change_in", name=view.heading(figure))
    if by_age:
        changes.by_age(axes, view, steps, heading)
    else:
        changes.whole(axes, view, figure, steps, heading, heading)


def _life_expectancy_by_age(axes: Axes, view: View) -> None:
    changes.by_age(axes, view, {"contribution": ""}, view.heading("contribution"))


_FACTORS = ("fertility", "marital_fertility", "nonmarital_fertility", "share_married", "sex_ratio", "mortality")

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
        "effects": Chart(_effects_on_r0, possible=_always),
        "by_age": Chart(_r0_by_age, possible=_has("fertility_contribution")),
    },
    "three_index": {"effects": Chart(_effects_on_r0, possible=_always)},
    "decompose_factors": {"effects": Chart(_contributions_to_r0, possible=_always), "by_age": Chart(_r0_by_age)},
    "decompose_mortality": {
        "effects": Chart(_contributions_to_r0, possible=_always),
        "by_age": Chart(partial(_r0_by_age, heading="by_age_at_death")),
    },
    "compare_standards": {
        index: Chart(partial(special.standards, index=index)) for index in ("fertility_index", "mortality_index")
    },
    "cohort_nuptiality": {
        "probabilities": _curves("marriage_probability"),
        "fates": Chart(fates, possible=lambda view: _has_table(view) and view.summary["ages"].nunique() == 1),
        "ever_married": _of_complete_cohorts("ever_married", percent=True),
        "mean_age": _of_complete_cohorts("mean_age"),
    },
    "decompose_nuptiality": {
        f"{figure}{'_by_age' * by_age}": Chart(partial(_nuptiality_change, figure=figure, by_age=by_age))
        for figure in ("ever_married", "mean_age")
        for by_age in (False, True)
    },
    "first_marriage_rates": {
        "rates": _curves("rate"),
        "total": _figure("total_first_marriage_rate"),
        "mean_age": _figure("mean_age_of_rates"),
    },
    "nuptiality_model": {
        "fit": Chart(special.fit),
        "residuals": Chart(special.residuals),
        "ever_married": _figure("ever_married", percent=True),
        "mean_age": _figure("mean_age"),
    },
    "marital_status_table": {
        "statuses": Chart(special.statuses),
        "marriages": _figure("marriages_per_person"),
        "divorce": _figure("share_ending_in_divorce", percent=True),
    },
    "divorce_table": {
        "rates": _curves("rate"),
        "ever_divorced": _curves("ever_divorced"),
        "total": Chart(
            partial(charts.figure, column="total_divorce_rate", percent=True),
            lambda view: len(view) > 2 and view.summary["durations"].nunique() == 1,
            _always,
        ),
    },
    "decompose_life_expectancy": {"by_age": Chart(_life_expectancy_by_age), "change": _figure("change", mark=0)},
    "check": {"buildable": Chart(special.buildable)},
    "crosscheck": {"agreement": Chart(special.agreement, possible=_has("tolerance"))},
    "singulate_mean_age": {"shares": _curves("share_never_married"), "mean_age": _figure("singulate_mean_age")},
}
