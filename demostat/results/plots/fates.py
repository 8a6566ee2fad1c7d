"""The three fates of the single, stacked."""

import numpy as np
from matplotlib.axes import Axes

from demostat.results.plots import canvas
from demostat.results.plots.canvas import BLUE, INK, PALE, RED, SMALL
from demostat.results.plots.charts import NAMED_ROWS, age_axis, time_axis
from demostat.results.plots.view import View

_FATES = {"ever_married": BLUE, "died_single": RED, "still_single": PALE}
_BY_AGE = ("married_before", "died_single_before", "single_share")


def fates(axes: Axes, view: View) -> None:
    """By age for one population. For several, at the table's end: over time, as bars, or ranked."""
    shares, colours = np.array([view[name] for name in _FATES]), list(_FATES.values())
    names = [view.heading(name) for name in _FATES]
    over_time = bool(view.time) and len(view.series) == 1
    if 1 < len(view) <= NAMED_ROWS and not over_time:
        lefts = np.cumsum(shares, axis=0) - shares
        for share, left, colour in zip(shares, lefts, colours, strict=True):
            axes.barh(range(len(view)), share, 0.7, left=left, color=colour)
        drawn: list = list(axes.containers)
        for row, share in enumerate(shares[0]):
            ink = "white" if share > 0.2 else INK
            axes.text(0.02, row, view.language.percent(share), color=ink, va="center", size=SMALL)
        canvas.in_rows(axes, [view.name(row) for row in range(len(view))])
        canvas.in_percent(axes.xaxis, view.language)
        axes.set_xlim(0, 1)
    else:
        if len(view) == 1:
            ages = view.by_age()
            places = np.append(ages.start, ages.end[-1])
            names = [f"{name}: {view.language.percent(share)}" for name, (share,) in zip(names, shares, strict=True)]
            shares = np.column_stack([[ages[name] for name in _BY_AGE], shares])
            age_axis(axes, view)
        elif over_time:
            places, shares = view.years[view.series[0]], shares[:, view.series[0]]
            time_axis(axes, view)
        else:
            places, shares = np.arange(1.0, len(view) + 1), shares[:, np.argsort(shares[0])]
            axes.set_xlabel(view.language.say("ranked"))
        drawn = axes.stackplot(places, shares, colors=colours, linewidth=0)
        canvas.in_percent(axes.yaxis, view.language)
        axes.set(xlim=(places[0], places[-1]), ylim=(0, 1))
    canvas.legend(axes, dict(zip(names, drawn, strict=True)), below=True)
    canvas.title(axes, view.language.say("fates"))
