"""The figure, and the look that all charts share. Nothing here uses pyplot."""

import io
import textwrap
from typing import Any

import matplotlib
from matplotlib.axes import Axes
from matplotlib.axis import Axis
from matplotlib.figure import Figure
from matplotlib.ticker import ScalarFormatter
from matplotlib.transforms import ScaledTranslation

from demostat.results.language import Language

# After Okabe and Ito: they stay apart for colour-blind readers.
COLOURS = BLUE, RED, GREEN, ORANGE, PURPLE, SKY = "#0072b2", "#d55e00", "#009e73", "#e69f00", "#cc79a7", "#56b4e9"
INK, GREY, PALE = "#22282e", "#66707a", "#cfd5db"
SMALL = 8.5
_NO_DATE: dict[str, dict[str, Any]] = {"svg": {"Date": None}, "pdf": {"CreationDate": None}}


class Plot(Figure):
    """A matplotlib Figure that shows in a notebook without pyplot."""

    def content(self, form: str) -> bytes:
        """The figure as png, svg or pdf. The same figure always gives the same bytes."""
        buffer = io.BytesIO()
        with matplotlib.rc_context({"svg.hashsalt": "demostat", "pdf.fonttype": 42}):
            self.savefig(buffer, format=form, dpi=200, metadata=_NO_DATE.get(form))
        return buffer.getvalue()

    def _repr_png_(self) -> bytes:
        buffer = io.BytesIO()
        self.savefig(buffer, format="png", dpi=100)
        return buffer.getvalue()


class _Numbers(ScalarFormatter):
    """Plain tick labels, with the language's decimal mark."""

    def __init__(self, language: Language) -> None:
        super().__init__(useOffset=False, useMathText=False, useLocale=False)
        self.set_scientific(False)
        self._language = language

    def __call__(self, x: float, pos: int | None = None) -> str:
        grouped = abs(x) >= 10_000 and x % 1 == 0
        return self._language.number(x, ",.0f") if grouped else self._language.marked(super().__call__(x, pos))


def prepare(axes: Axes, language: Language) -> None:
    """Quiet axes: no box, and a pale grid behind the data."""
    axes.spines[["top", "right", "left"]].set_visible(False)
    axes.spines["bottom"].set_color(GREY)
    axes.tick_params(colors=GREY, labelcolor=INK, labelsize=SMALL, length=3)
    axes.tick_params(axis="y", which="both", length=0)
    axes.grid(axis="y", color=PALE, linewidth=0.5)
    axes.set_axisbelow(True)
    for axis in (axes.xaxis, axes.yaxis):
        axis.set_major_formatter(_Numbers(language))
        axis.label.set(color=GREY, fontsize=SMALL)


def in_percent(axis: Axis, language: Language) -> None:
    axis.set_major_formatter(lambda share, _: language.percent(round(share, 10), "zg"))


def title(axes: Axes, text: str) -> None:
    axes.set_title(textwrap.fill(text, 50), loc="left", fontsize=10, color=INK, pad=8)


def legend(axes: Axes, entries: dict[str, Any], below: bool = False) -> None:
    """A legend in the emptiest corner, or under the axes where the data fill them."""
    if below:
        columns = 3 if sum(map(len, entries)) < 45 else 2 if max(map(len, entries)) < 31 else 1
        drop = ScaledTranslation(0, -0.42 if axes.get_xlabel() else -0.25, axes.figure.dpi_scale_trans)
        place: dict[str, Any] = {
            "frameon": False,
            "loc": "upper center",
            "bbox_to_anchor": (0.5, 0),
            "bbox_transform": axes.transAxes + drop,
            "ncols": columns,
            "columnspacing": 1.2,
        }
    else:
        place = {"loc": "best", "frameon": True, "edgecolor": "none", "framealpha": 0.9}
    # Labels are set afterwards, since matplotlib drops one that begins with an underscore.
    made = axes.legend(entries.values(), ["."] * len(entries), fontsize=SMALL, handlelength=1.4, **place)
    for text, label in zip(made.get_texts(), entries, strict=True):
        text.set(text=label, color=INK)


def warn(figure: Figure, text: str) -> None:
    """Lines under all the charts. They are a legend's title, since the layout makes room for that."""
    lines = textwrap.fill(text, int(13 * figure.get_figwidth()))
    made = figure.legend([], [], title=lines, loc="outside lower right", facecolor="#fdf1e7", edgecolor=RED)
    made.get_title().set(size=SMALL, color=INK)


def in_rows(axes: Axes, names: list[str]) -> None:
    """Name the rows of a chart that lies on its side, from the top down."""
    axes.set_yticks(range(len(names)), names)
    axes.set_ylim(len(names) - 0.4, -0.6)
    axes.grid(axis="y", visible=False)
    axes.grid(axis="x", color=PALE, linewidth=0.5)
    axes.locator_params(axis="x", nbins=5)
