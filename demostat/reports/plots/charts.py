"""Charts that serve any analysis. Each changes its form with the number of populations."""

from collections.abc import Callable, Sequence

import numpy as np
import pandas as pd
from matplotlib import colormaps
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.ticker import MaxNLocator

from demostat.methods.arrays import Floats
from demostat.reports.plots import canvas
from demostat.reports.plots.canvas import BLUE, COLOURS, GREY, INK, RED, SMALL
from demostat.reports.plots.view import View

# As many populations as can be named down the side of a chart.
NAMED_ROWS = 16
_MARKED_POINTS = 40
_VECTOR_LINES = 300

Line = tuple[Floats, Floats]


def curves(
    axes: Axes, view: View, column: str, *, frame: str = "table", exact: bool = False, log: bool = False
) -> None:
    """A line for each population, by age. `exact` is for a figure at the start of its interval."""
    ages = view.by_age(frame)
    values = np.where(ages[column] > 0, ages[column], np.nan) if log else ages[column]
    places = ages.start if exact else ages.centre
    owners, firsts = np.unique(ages.owner, return_index=True)
    parts = list(zip(np.split(places, firsts[1:]), np.split(values, firsts[1:]), strict=True))
    if len(parts) > len(COLOURS) and view.time and len(view.series) == 1:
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
    age_axis(axes, view)
    canvas.title(axes, view.language.column(column, frame, view.analysis))


def lines(axes: Axes, view: View, parts: Sequence[Line], name: Callable[[int], str], marked: bool) -> None:
    """A few lines in colours, or many in grey behind their median."""
    if len(parts) <= len(COLOURS):
        style = {"linewidth": 1.8, "marker": "o" if marked else "", "markersize": 3.5}
        drawn = {name(place): axes.plot(*part, color=COLOURS[place], **style)[0] for place, part in enumerate(parts)}  # type: ignore[arg-type]
        if len(parts) > 1:
            canvas.legend(axes, drawn, below=len(parts) > 2 or max(map(len, drawn)) > 20)
        return
    faint = float(np.clip(4 / np.sqrt(len(parts)), 0.04, 0.6))
    crowd = LineCollection([np.column_stack(part) for part in parts], colors=GREY, linewidths=0.5, alpha=faint)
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
    """One population at many times, from light to dark."""
    rows = [row for row in view.series[0].tolist() if row in parts]
    shades = colormaps["viridis_r"](np.linspace(0.12, 1, len(rows)))
    drawn = [axes.plot(*parts[row], color=shade, linewidth=1.2)[0] for row, shade in zip(rows, shades, strict=True)]
    named = np.linspace(0, len(rows) - 1, 4).round().astype(int)
    canvas.legend(axes, {view.name(rows[place], [str(view.time)]): drawn[place] for place in named})


def figure(axes: Axes, view: View, column: str, *, percent: bool = False, mark: float | None = None) -> None:
    """A figure of the summary: over time, population by population, or ranked. Its interval is drawn too."""
    values, bounds = view[column], view.bounds(column)
    upright = bool(view.time) or len(view) > NAMED_ROWS
    if view.time:
        parts = [(view.years[rows], values[rows]) for rows in view.series]
        marked = len(view.series[0]) <= _MARKED_POINTS
        lines(axes, view, parts, lambda place: view.name(view.series[place][0], view.series_keys), marked)
        bounds = bounds if len(parts) <= len(COLOURS) else None
        for rows, colour in zip(view.series, COLOURS, strict=False):
            if bounds:
                axes.fill_between(view.years[rows], bounds[0][rows], bounds[1][rows], color=colour, alpha=0.18, lw=0)
        time_axis(axes, view)
    elif upright:
        _ranked(axes, view, values, bounds)
    else:
        places = np.arange(len(view))
        if bounds:
            axes.hlines(places, *bounds, color=BLUE, alpha=0.45, linewidth=3)
        axes.plot(values, places, "o", color=BLUE)
        canvas.in_rows(axes, [view.name(row) for row in places] if len(view) > 1 else [""])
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
        text = view.name(order[end])
        axes.annotate(text, point, (shift, -shift), textcoords="offset points", ha=side, va="center", size=SMALL)
    axes.margins(y=0.1)
    axes.set_xlabel(view.language.say("ranked"))


def parts(axes: Axes, view: View, columns: dict[str, str], heading: str, *, percent: bool = False) -> None:
    """The parts of a change, by column and name, for several populations: over time, as bars, or as a cloud."""
    values = {name: view[column] for column, name in columns.items()}
    bounds = {name: ends for column, name in columns.items() if (ends := view.bounds(column))}
    colours, drawn, scaled = dict(zip(values, COLOURS, strict=False)), {}, [axes.yaxis]
    if view.time and len(view.series) == 1:
        (rows,) = view.series
        for name, part in values.items():
            drawn[name] = axes.plot(view.years[rows], part[rows], "o-", color=colours[name], ms=3, lw=1.8)[0]
            if name in bounds:
                ends = (end[rows] for end in bounds[name])
                axes.fill_between(view.years[rows], *ends, color=colours[name], alpha=0.18, lw=0)  # type: ignore[misc]
        zero_line(axes)
        time_axis(axes, view)
    elif len(view) <= NAMED_ROWS:
        thickness = 0.75 / len(values)
        for place, (name, part) in enumerate(values.items()):
            rows = np.arange(len(view)) + (place - (len(values) - 1) / 2) * thickness
            drawn[name] = axes.barh(rows, part, thickness, color=colours[name])  # type: ignore[assignment]
            if name in bounds:
                axes.hlines(rows, *bounds[name], color=INK, linewidth=0.8)
        axes.axvline(0, color=INK, linewidth=0.8)
        canvas.in_rows(axes, [view.name(row) for row in range(len(view))])
        scaled = [axes.xaxis]  # type: ignore[list-item]
    else:
        bounds, scaled = {}, [axes.xaxis, axes.yaxis]  # type: ignore[list-item]
        (across, x), (up, y) = list(values.items())[:2]
        axes.plot(x, y, "o", color=BLUE, ms=3.5, alpha=0.5, mew=0, rasterized=len(view) > 10 * _VECTOR_LINES)
        axes.axvline(0, color=INK, linewidth=0.8)
        zero_line(axes)
        axes.set(xlabel=across, ylabel=up)
    for axis in scaled if percent else ():
        canvas.in_percent(axis, view.language)
    if drawn:
        canvas.legend(axes, drawn, below=True)
    canvas.title(axes, with_interval(view, heading, bool(bounds)))


def waterfall(axes: Axes, view: View, ends: tuple[str, str], steps: dict[str, str], heading: str) -> None:
    """One population's way from the base's figure to the target's, by the steps' columns and names."""
    language, (first, last) = view.language, (view[end][0] for end in ends)
    changes = np.array([view[column][0] for column in steps])
    levels = first + np.concatenate([[0], np.cumsum(changes)])
    places = np.arange(len(steps) + 2)
    tops = np.array([first, *np.maximum(levels[:-1], levels[1:]), last])
    axes.bar(places[[0, -1]], [first, last], 0.62, color=GREY)
    axes.bar(places[1:-1], changes, 0.62, bottom=levels[:-1], color=[BLUE if c > 0 else RED for c in changes])
    axes.hlines(levels, places[:-1] - 0.31, places[1:] + 0.31, color=INK, linewidth=0.6)
    starts, bounded = [0, *levels[:-1], 0], False
    for place, column in enumerate([ends[0], *steps, ends[1]]):
        if bounds := view.bounds(column):
            low, high = (starts[place] + end[0] for end in bounds)
            axes.vlines(place, low, high, color=INK, linewidth=1)
            tops[place], bounded = max(tops[place], high), True
        text = language.number(view[column][0], "z.4f" if column in ends else "+z.4f")
        axes.annotate(text, (place, tops[place]), (0, 3), textcoords="offset points", ha="center", size=SMALL)
    sides = (["base_area"], ["area"]) if "base_area" in view.keys else (["base"], ["target"])
    names = [view.name(0, keys) if view.keys else language.say(keys[0]) for keys in sides]
    axes.set_xticks(places, [name.replace(" ", "\n", 2) for name in (names[0], *steps.values(), names[1])])
    axes.tick_params(axis="x", length=0)
    axes.set_ylim(0, 1.12 * tops.max() or 1)
    canvas.title(axes, with_interval(view, heading, bounded))


def contributions(axes: Axes, view: View, columns: dict[str, str], heading: str, *, frame: str = "table") -> None:
    """One population's change by age, with a bar for each of the columns."""
    ages, drawn = view.by_age(frame), {}
    width = 0.86 * (ages.end - ages.start) / len(columns)
    for place, (column, name) in enumerate(columns.items()):
        centres = ages.centre + (place - (len(columns) - 1) / 2) * width
        drawn[name] = axes.bar(centres, ages[column], width, color=COLOURS[place])
    zero_line(axes)
    axes.use_sticky_edges = False
    age_axis(axes, view)
    if len(ages.frame) <= 9:
        axes.set_xticks(ages.centre, ages.frame["age"])
    if len(drawn) > 1:
        canvas.legend(axes, drawn, below=True)
    canvas.title(axes, heading)


def with_interval(view: View, heading: str, drawn: bool) -> str:
    if not drawn:
        return heading
    return view.language.say("with_interval", name=heading, level=view.language.percent(view.options["interval"], "g"))


def zero_line(axes: Axes) -> None:
    axes.axhline(0, color=INK, linewidth=0.8)


def age_axis(axes: Axes, view: View) -> None:
    axes.set_xlabel(view.language.column("age"))
    axes.xaxis.set_major_locator(MaxNLocator(8, integer=True, steps=[1, 2, 5, 10]))


def time_axis(axes: Axes, view: View) -> None:
    axes.set_xlabel(view.language.column("cohort") if view.time == "cohort" else view.language.say("year"))
    axes.xaxis.set_major_locator(MaxNLocator(8, integer=True, steps=[1, 2, 5, 10]))
