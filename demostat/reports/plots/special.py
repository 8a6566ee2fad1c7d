"""Charts that belong to one analysis."""

import numpy as np
from matplotlib.axes import Axes

from demostat.reports.plots import canvas, changes, charts
from demostat.reports.plots.canvas import BLUE, INK, RED
from demostat.reports.plots.view import View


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
