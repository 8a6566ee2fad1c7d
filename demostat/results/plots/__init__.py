"""Plots of results."""

import textwrap
from typing import Any

from matplotlib.text import Text

from demostat.messages import Phrase, Problem
from demostat.messages.errors import OptionError, check_choice
from demostat.results import remarks
from demostat.results.language import Language
from demostat.results.layout import AnyResult
from demostat.results.plots import canvas
from demostat.results.plots.canvas import INK, Plot
from demostat.results.plots.catalogue import CHARTS
from demostat.results.plots.view import View

_PANEL = 4.9, 3.7


def plot(result: AnyResult, kind: str | None = None, *, language: str = "en", titled: bool = True, **only: Any) -> Plot:
    """The charts that suit the result, two to a row, or the one that `kind` names."""
    words = Language(language)
    if result.analysis not in CHARTS:
        raise OptionError(
            Problem("no-plot", "This release has no plot for {name}.", name=result.analysis or Phrase("this result"))
        )
    view = View(result.analysis, result.options, result.frames, words)
    for key, given in only.items():
        view = view.only(key, given)
    possible = {name: chart for name, chart in CHARTS[result.analysis].items() if chart.possible(view)}
    if not possible:
        raise OptionError(
            Problem("nothing-to-plot", "The figures of this result are all missing, so there is nothing to plot.")
        )
    if kind is None:
        chosen = [chart for chart in possible.values() if chart.telling(view)] or list(possible.values())[:1]
    else:
        check_choice("kind", kind, possible)
        chosen = [possible[kind]]

    across, down = min(len(chosen), 2), (len(chosen) + 1) // 2
    size = (_PANEL[0] * across if across > 1 else 6.6, _PANEL[1] * down + 0.4 * titled)
    figure = Plot(figsize=size, facecolor="white")
    figure.set_layout_engine("constrained", w_pad=0.1, h_pad=0.08)
    grid = figure.add_gridspec(down, across, wspace=0.03, hspace=0.03)
    for place, chart in enumerate(chosen):
        row, column = divmod(place, across)
        axes = figure.add_subplot(grid[row, column:] if place == len(chosen) - 1 else grid[row, column])
        canvas.prepare(axes, words)
        chart.draw(axes, view)
    if titled:
        heading = ": ".join(filter(None, [words.analysis(result.analysis), view.subject()]))
        if len(heading) > 9 * size[0]:
            heading = "\n".join(textwrap.fill(line, int(9 * size[0])) for line in heading.split(": ", 1))
        figure.suptitle(heading, x=0.1 / size[0], ha="left", size=12, weight="bold", color=INK)
    if remarks.warned(view.summary):
        canvas.warn(figure, _warning(result, view))
    for text in figure.findobj(Text):
        # Names are users' text, in which a dollar sign is a dollar sign.
        text.set_parse_math(False)
    return figure


def _warning(result: AnyResult, view: View) -> str:
    """The first warning about the populations that are drawn, and how many more there are."""
    words, (rows, owners) = view.language, view.rows("warnings")
    text = words.message(remarks.message_of(result)(rows["warning"].iloc[0]))
    whom = f" [{view.name(owners[0])}]" if len(view) > 1 else ""
    more = f" {words.say('more_warnings', count=words.number(len(rows) - 1))}" if len(rows) > 1 else ""
    return words.say("warning", text=text) + whom + more
