"""Charts that serve any analysis. Each changes its form with the number of populations."""

from collections.abc import Callable, Sequence

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.colors import LinearSegmentedColormap
from matplotlib.ticker import MaxNLocator

from demostat.methods.arrays import Floats
from demostat.results.plots import canvas
from demostat.results.plots.canvas import BLUE, COLOURS, GREY, INK, RED, SMALL
from demostat.results.plots.view import View

# As many populations as can be named down the side of a chart.
NAMED_ROWS = 16
_MARKED_POINTS = 40
_CROWD = "#98a2ac"
_SHADED_SERIES = 2
_VECTOR_LINES = 300

Line = tuple[Floats, Floats]


def curves(
    axes: Axes, view: View, column: str, *, frame: str = "table", exact: bool = False, log: bool = False
) -> None:
    """A line for each population, by age. `exact` is for a figure at the start of its interval."""
    ages = view.by_age(frame)
    age_axis(axes, view)
    values = np.where(ages[column] > 0, ages[column], np.nan) if log else ages[column]
    places = ages.start if exact else ages.centre
    owners, firsts = np.unique(ages.owner, return_index=True)
    parts = list(zip(np.split(places, firsts[1:]), np.split(values, firsts[1:]), strict=True))
    if len(parts) > len(COLOURS) and view.time and len(view.series) <= _SHADED_SERIES:
        _through_time(axes, view, dict(zip(owners.tolist(), parts, strict=True)))
    else:
        lines(axes, view, parts, lambda place: view.name(owners[place]), marked=len(places) <= 10 * len(parts))
    if log:
        axes.set_yscale("log")
        axes.yaxis.set_major_formatter(lambda y, _: view.language.marked(np.format_float_positional(y, 8, trim="-")))
        axes.yaxis.set_minor_formatter("")
    elif not (values < 0).any():
        axes.set_ylim(bottom=0)
    else:
        zero_line(axes)
    canvas.title(axes, view.language.column(column, frame, view.analysis))


def lines(axes: Axes, view: View, parts: Sequence[Line], name: Callable[[int], str], marked: bool) -> None:
    """A few lines in colours, or many in grey behind their median."""
    if len(parts) <= len(COLOURS):
        style = {"linewidth": 1.8, "marker": "o" if marked else "", "markersize": 3.5}
        drawn = {name(place): axes.plot(*part, color=COLOURS[place], **style)[0] for place, part in enumerate(parts)}  # type: ignore[arg-type]
        if len(parts) > 1:
            canvas.legend(axes, drawn, below=len(parts) > 2 or max(map(len, drawn)) > 20)
        return
    faint = float(np.clip(6 / np.sqrt(len(parts)), 0.06, 0.8))
    crowd = LineCollection([np.column_stack(part) for part in parts], colors=_CROWD, linewidths=0.5, alpha=faint)
    crowd.set_rasterized(len(parts) > _VECTOR_LINES)
    axes.add_collection(crowd)
    places, values = (np.concatenate(side) for side in zip(*parts, strict=True))
    at = pd.Series(values).groupby(places)
    # Where most lines have no point, a median would be of a few odd ones.
    middle = at.median()[at.count() >= len(parts) / 2]
    entries = {
        view.language.say("populations", count=view.language.number(len(parts))): axes.plot(
            [], [], color=GREY, linewidth=0.6
        )[0]
    }
    if len(middle):
        entries[view.language.say("median")] = axes.plot(middle.index, middle, color=BLUE, linewidth=2.2)[0]
    axes.autoscale_view()
    canvas.legend(axes, entries, below=True)


def _through_time(axes: Axes, view: View, parts: dict[int, Line]) -> None:
    """Each series in a colour of its own, from light in its first period to dark in its last."""
    named = {}
    for series, colour in zip(view.series, COLOURS, strict=False):
        rows = [row for row in series.tolist() if row in parts]
        ramp = LinearSegmentedColormap.from_list("", ["white", colour, "black"])
        shades = ramp(np.linspace(0.14, 0.66, len(rows)))
        drawn = [axes.plot(*parts[row], color=shade, linewidth=1.1)[0] for row, shade in zip(rows, shades, strict=True)]
        for place in np.linspace(0, len(rows) - 1, min(len(rows), 4 if len(view.series) == 1 else 2)).astype(int):
            named[view.name(rows[place], [*view.series_keys, str(view.time)])] = drawn[place]
    canvas.legend(axes, named, below=len(view.series) > 1)


def figure(axes: Axes, view: View, column: str, *, percent: bool = False, mark: float | None = None) -> None:
    """A figure of the summary: over time, population by population, or ranked. Its interval is drawn too."""
    values, bounds = view[column], view.bounds(column)
    upright = bool(view.time) or len(view) > NAMED_ROWS
    if view.time:
        time_axis(axes, view)
        parts = [(view.years[rows], values[rows]) for rows in view.series]
        marked = len(view.series[0]) <= _MARKED_POINTS
        lines(axes, view, parts, lambda place: view.name(view.series[place][0], view.series_keys), marked)
        bounds = bounds if len(parts) <= len(COLOURS) else None
        for rows, colour in zip(view.series, COLOURS, strict=False):
            if bounds:
                axes.fill_between(view.years[rows], bounds[0][rows], bounds[1][rows], color=colour, alpha=0.18, lw=0)
    elif upright:
        _ranked(axes, view, values, bounds)
    else:
        places = np.arange(len(view))
        if bounds:
            axes.hlines(places, *bounds, color=BLUE, alpha=0.45, linewidth=3)
        axes.plot(values, places, "o", color=BLUE)
        for place, value in enumerate(values if len(view) <= NAMED_ROWS / 2 else ()):
            text = (
                view.language.percent(value)
                if percent
                else view.language.number(value, ".2f" if value >= 0.1 else ".5f")
            )
            axes.annotate(text, (value, place), (0, 7), textcoords="offset points", ha="center", size=SMALL)
        canvas.in_rows(axes, [view.name(row) for row in range(len(view))] if len(view) > 1 else [""])
        axes.margins(x=0.12)
    low, high = axes.get_ylim() if upright else axes.get_xlim()
    if mark is not None and low < mark < high:
        (axes.axhline if upright else axes.axvline)(mark, color=INK, linewidth=0.8, linestyle=(0, (4, 3)))
    if percent:
        canvas.in_percent(axes.yaxis if upright else axes.xaxis, view.language)
    canvas.title(axes, with_interval(view, view.heading(column), bool(bounds)))


def _ranked(axes: Axes, view: View, values: Floats, bounds: tuple[Floats, Floats] | None) -> None:
    order = np.argsort(values)[: np.isfinite(values).sum()]
    ranks = np.arange(1, len(order) + 1)
    if bounds:
        axes.vlines(ranks, bounds[0][order], bounds[1][order], color=BLUE, alpha=0.3, linewidth=1)
    axes.plot(ranks, values[order], "o", color=BLUE, markersize=2.5)
    for end, side, shift in ((0, "left", 6), (-1, "right", -6))[: len(order)]:
        point = ranks[end], values[order[end]]
        axes.plot(*point, "o", color=RED, markersize=4)
        text = view.name(int(order[end]))
        axes.annotate(text, point, (shift, -shift), textcoords="offset points", ha=side, va="center", size=SMALL)
    axes.margins(y=0.1)
    axes.set_xlabel(view.language.say("ranked"))


def with_interval(view: View, heading: str, drawn: bool) -> str:
    return view.language.with_interval(heading, view.options) if drawn else heading


def zero_line(axes: Axes) -> None:
    axes.axhline(0, color=INK, linewidth=0.8)


def age_axis(axes: Axes, view: View) -> None:
    axes.set_xlabel(view.language.column("duration" if view.analysis == "divorce_table" else "age"))
    axes.xaxis.set_major_locator(MaxNLocator(8, integer=True, steps=[1, 2, 5, 10]))


def time_axis(axes: Axes, view: View) -> None:
    axes.set_xlabel(view.heading("cohort") if view.time == "cohort" else view.language.say("year"))
    axes.xaxis.set_major_locator(MaxNLocator(8, integer=True, steps=[1, 2, 5, 10]))
