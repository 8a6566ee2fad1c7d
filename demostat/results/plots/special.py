"""Charts that belong to one analysis."""

import numpy as np
import pandas as pd
from matplotlib.axes import Axes

from demostat.methods.marital_status import STATUSES
from demostat.results.plots import canvas, changes, charts
from demostat.results.plots.canvas import BLUE, COLOURS, INK, PALE, RED
from demostat.results.plots.view import View

_DRAWN_MULTIPLES = 1e-8, 100


def fit(axes: Axes, view: View) -> None:
    """A model's curve through the observed probabilities; for several populations, their curves."""
    if len(view) > 1:
        charts.curves(axes, view, "fitted_probability")
        return
    ages = view.by_age()
    drawn = {
        view.heading("observed_probability"): axes.plot(
            ages.centre, ages["observed_probability"], "o", color=INK, ms=3
        )[0],
        view.heading("fitted_probability"): axes.plot(ages.centre, ages["fitted_probability"], color=RED, lw=1.8)[0],
    }
    axes.set_ylim(bottom=0)
    charts.age_axis(axes, view)
    canvas.legend(axes, drawn, below=True)
    canvas.title(axes, view.language.say("observed_and_fitted"))


def residuals(axes: Axes, view: View) -> None:
    changes.by_age(axes, view, {"residual": ""}, view.heading("residual"))


def of_complete_cohorts(axes: Axes, view: View, column: str, percent: bool = False) -> None:
    """An incomplete cohort's figure is of other ages, and does not belong on the same line."""
    charts.figure(axes, view.only("complete", True), column, percent=percent)
    canvas.title(axes, view.language.say("complete_only", name=view.heading(column)))


def standards(axes: Axes, view: View, index: str) -> None:
    """An index under each standard; for several comparisons, the range that it covers."""
    table, _ = view.rows("table")
    if len(view) == 1 and len(table) <= 2 * charts.NAMED_ROWS:
        axes.plot(table[index], np.arange(len(table)), "o", color=BLUE)
        canvas.in_rows(axes, [view.language.value("standard", name) for name in table["standard"]])
        axes.margins(x=0.12)
        axes.locator_params(axis="x", nbins=3)
        canvas.title(axes, view.heading(index))
    else:
        charts.figure(axes, view, f"{index}_spread")
        canvas.title(axes, view.language.say("range_of", name=view.heading(index)))


def statuses(axes: Axes, view: View) -> None:
    """One population's survivors by status and age, stacked. Several have the years lived in each status."""
    names = [view.language.value("status", status.replace("_", " ")) for status in STATUSES]
    if len(view) > 1:
        columns = {f"years_{status}": name for status, name in zip(STATUSES, names, strict=True)}
        changes.parts(axes, view, columns, view.language.say("years_by_status"))
        return
    ages = view.by_age()
    alive = np.array([ages[status] for status in STATUSES])
    drawn = axes.stackplot(ages.start, alive / alive[0, 0], colors=[PALE, *COLOURS[:3]], linewidth=0)
    charts.age_axis(axes, view)
    canvas.in_percent(axes.yaxis, view.language)
    axes.margins(0)
    canvas.legend(axes, dict(zip(names, drawn, strict=True)), below=True)
    canvas.title(axes, view.language.say("alive_by_status"))


def buildable(axes: Axes, view: View) -> None:
    """For each analysis, the populations whose table can be built and those whose cannot."""
    rows, can, cannot = np.arange(len(view)), view["can_be_built"], view["cannot"]
    drawn = {
        view.heading("can_be_built"): axes.barh(rows, can, 0.6, color=BLUE),
        view.heading("cannot"): axes.barh(rows, cannot, 0.6, left=can, color=PALE),
    }
    canvas.in_rows(axes, [view.language.analysis(name) for name in view.summary["analysis"]])
    axes.locator_params(axis="x", integer=True)
    canvas.legend(axes, drawn, below=True)
    canvas.title(axes, view.language.say("buildable"))


def agreement(axes: Axes, view: View) -> None:
    """Every check's difference from an R package. One to the right of the line disagrees."""
    checks = view.frames["table"].dropna(subset="tolerance")
    # A missing value on one side is as far off as can be drawn, and no difference at all as near.
    used = (checks["difference"] / checks["tolerance"]).fillna(np.inf).clip(*_DRAWN_MULTIPLES).to_numpy()
    rows, names = pd.factorize(checks["analysis"].map(view.language.analysis) + ": " + checks["package"])
    agrees = (checks["verdict"] == "agrees").to_numpy()
    for these, colour in ((agrees, BLUE), (~agrees, RED)):
        axes.plot(used[these], rows[these], "o", color=colour, alpha=0.6, mew=0, clip_on=False)
    axes.axvline(1, color=INK, linewidth=0.8)
    canvas.in_rows(axes, list(names))
    axes.set(xscale="log", xlim=_DRAWN_MULTIPLES)
    axes.set_xticks([1e-8, 1e-4, 1, 100], ["≤ 10⁻⁸", "10⁻⁴", "1", "≥ 100"])
    axes.minorticks_off()
    canvas.title(axes, view.language.say("agreement"))
