"""Charts of a change and its parts."""

import textwrap
from collections.abc import Iterable

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.axis import Axis
from matplotlib.container import BarContainer

from demostat.results.plots import canvas
from demostat.results.plots.canvas import BLUE, COLOURS, GREY, INK, RED, SMALL
from demostat.results.plots.charts import NAMED_ROWS, age_axis, curves, time_axis, with_interval, zero_line
from demostat.results.plots.view import View


def parts(axes: Axes, view: View, columns: dict[str, str], heading: str, *, percent: bool = False) -> None:
    """The parts of a change, by column and name, for several populations: over time, as bars, or as a cloud."""
    values = {name: view[column] for column, name in columns.items()}
    bounds = {name: ends for column, name in columns.items() if (ends := view.bounds(column))}
    colours = dict(zip(values, _colours(columns), strict=True))
    drawn: dict[str, Artist | BarContainer] = {}
    scaled: list[Axis] = [axes.yaxis]
    if view.time and len(view.series) == 1:
        (rows,) = view.series
        for name, part in values.items():
            drawn[name] = axes.plot(view.years[rows], part[rows], "o-", color=colours[name], ms=3, lw=1.8)[0]
            if name in bounds:
                low, high = bounds[name]
                axes.fill_between(view.years[rows], low[rows], high[rows], color=colours[name], alpha=0.18, lw=0)
        zero_line(axes)
        time_axis(axes, view)
    elif len(view) <= NAMED_ROWS:
        thickness = 0.75 / len(values)
        for place, (name, part) in enumerate(values.items()):
            at = np.arange(len(view)) + (place - (len(values) - 1) / 2) * thickness
            drawn[name] = axes.barh(at, part, thickness, color=colours[name])
            if name in bounds:
                axes.hlines(at, *bounds[name], color=INK, linewidth=0.8)
        axes.axvline(0, color=INK, linewidth=0.8)
        canvas.in_rows(axes, [view.name(row) for row in range(len(view))])
        scaled = [axes.xaxis]
    else:
        bounds, scaled = {}, [axes.xaxis, axes.yaxis]
        widest = sorted(values, key=lambda name: -np.nanstd(values[name]))[:2]
        across, up = (name for name in values if name in widest)
        axes.plot(values[across], values[up], "o", color=BLUE, ms=3.5, alpha=0.5, mew=0, rasterized=len(view) > 3000)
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
    axes.bar(places[1:-1], changes, 0.62, bottom=levels[:-1], color=_colours(steps))
    axes.hlines(levels, places[:-1] - 0.31, places[1:] + 0.31, color=INK, linewidth=0.6)
    starts, bounded = [0, *levels[:-1], 0], False
    for place, column in enumerate([ends[0], *steps, ends[1]]):
        if bounds := view.bounds(column):
            low, high = (starts[place] + end[0] for end in bounds)
            axes.vlines(place, low, high, color=INK, linewidth=1)
            tops[place], bounded = max(tops[place], high), True
        text = language.number(view[column][0], "z.4f" if column in ends else "+z.4f")
        axes.annotate(text, (place, tops[place]), (0, 3), textcoords="offset points", ha="center", size=SMALL - 0.5)
    sides = (["base_area"], ["area"]) if "base_area" in view.keys else (["base"], ["target"])
    names = [view.name(0, keys) if view.keys else language.say(keys[0]) for keys in sides]
    ticks = [names[0], *steps.values(), names[1]]
    if len(steps) > 3:
        axes.set_xticks(places, ticks, rotation=30, ha="right", rotation_mode="anchor")
    else:
        axes.set_xticks(places, [textwrap.fill(tick, 12) for tick in ticks])
    axes.tick_params(axis="x", length=0)
    axes.set_ylim(0, 1.12 * tops.max() or 1)
    canvas.title(axes, with_interval(view, heading, bounded))


def by_age(axes: Axes, view: View, columns: dict[str, str], heading: str) -> None:
    """One population's change by age, with the columns stacked. Several have a line each, of the first column."""
    if len(view) > 1:
        curves(axes, view, next(iter(columns)))
        return
    ages, drawn = view.by_age(), {}
    axes.use_sticky_edges = False
    above, below = np.zeros((2, len(ages.frame)))
    for (column, name), colour in zip(columns.items(), _colours(columns), strict=True):
        values = np.nan_to_num(ages[column])
        bottom = np.where(values >= 0, above, below)
        drawn[name] = axes.bar(ages.centre, values, 0.8 * (ages.end - ages.start), bottom=bottom, color=colour)
        above, below = above + values.clip(min=0), below + values.clip(max=0)
    zero_line(axes)
    age_axis(axes, view)
    if len(ages.frame) <= 9:
        axes.set_xticks(ages.centre, ages.frame["age"])
    if len(drawn) > 1:
        canvas.legend(axes, drawn, below=True)
    canvas.title(axes, heading)


def whole(axes: Axes, view: View, figure: str, steps: dict[str, str], one: str, several: str) -> None:
    """A waterfall, headed `one`, or the steps of `several` populations side by side."""
    if len(view) == 1:
        waterfall(axes, view, (f"{figure}_base", f"{figure}_target"), steps, one)
    else:
        parts(axes, view, steps, several)


def _colours(columns: Iterable[str]) -> list[str]:
    """Mortality has one colour in every chart."""
    others = (colour for colour in COLOURS if colour != RED)
    return [RED if "mortality" in column else next(others) for column in columns]
