"""Plots of results."""

import textwrap
from typing import Any

from matplotlib.text import Text

from demostat.errors import OptionError, check_choice
from demostat.reports.language import Language
from demostat.reports.layout import AnyResult
from demostat.reports.plots import canvas
from demostat.reports.plots.canvas import INK, Plot
from demostat.reports.plots.catalogue import CHARTS
from demostat.reports.plots.view import View

_PANEL = 4.9, 3.7


def plot(result: AnyResult, kind: str | None = None, *, language: str = "en", titled: bool = True, **only: Any) -> Plot:
    """The charts that suit the result, two to a row, or the one that `kind` names."""
    words = Language(language)
    if result.analysis not in CHARTS:
        raise OptionError(f"This release has no plot for {result.analysis or 'this result'}.")
    view = View(result, words, only)
    possible = {name: chart for name, chart in CHARTS[result.analysis].items() if chart.possible(view)}
    if not possible:
        raise OptionError("The figures of this result are all missing, so there is nothing to plot.")
    if kind is None:
        chosen = [chart for chart in possible.values() if chart.telling(view)] or list(possible.values())[:1]
    else:
        check_choice("kind", kind, possible)
        chosen = [possible[kind]]

    across, down = min(len(chosen), 2), (len(chosen) + 1) // 2
    size = (_PANEL[0] * across if across > 1 else 6.6, _PANEL[1] * down + 0.4 * titled)
    figure = Plot(figsize=size, layout="constrained", facecolor="white")
    grid = figure.add_gridspec(down, across, wspace=0.06, hspace=0.06)
    for place, chart in enumerate(chosen):
        row, column = divmod(place, across)
        axes = figure.add_subplot(grid[row, column:] if place == len(chosen) - 1 else grid[row, column])
        canvas.prepare(axes, words)
        chart.draw(axes, view)
    if titled:
        heading = ": ".join(filter(None, [words.analysis(result.analysis), words.population(view.constant)]))
        figure.suptitle(textwrap.fill(heading, int(9 * size[0])), x=0.008, ha="left", size=12, weight="bold", color=INK)
    for text in figure.findobj(Text):
        # Names are users' text, in which a dollar sign is a dollar sign.
        text.set_parse_math(False)
    return figure
