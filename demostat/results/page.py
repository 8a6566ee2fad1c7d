"""Results as HTML: a self-contained page, and a fragment for notebooks."""

import base64
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cache
from typing import TYPE_CHECKING, Any

import jinja2
import numpy as np
import pandas as pd

from demostat.messages.errors import OptionError
from demostat.progress import track
from demostat.results import layout, provenance, published, ranking, remarks
from demostat.results.areas import Areas
from demostat.results.language import Language
from demostat.results.layout import AnyResult, Column, Table
from demostat.results.reading import readings
from demostat.results.text import GLANCE_ROWS, glanced

if TYPE_CHECKING:
    from demostat.results.result import Result

_MOST_ROWS = 300
_MOST_SKIPPED = 20
_MOST_BY_AGE = 4
# The digits that fit across a printed page.
_ACROSS = 108
_WRAPPED = 45
_NOT_SHOWN = ("summary", "notes", "skipped")
_SIGN = "\N{WARNING SIGN}"


@dataclass(frozen=True)
class Grid:
    """A table as the template draws it. The first `stubs` cells of a row head it; `english` cells are untranslated."""

    caption: str
    head: list[str]
    rows: list[Sequence[str]]
    numeric: list[bool]
    stubs: int
    english: frozenset[str] = frozenset()


@cache
def _templates() -> jinja2.Environment:
    loader = jinja2.PackageLoader("demostat.results")
    return jinja2.Environment(
        loader=loader, autoescape=True, trim_blocks=True, lstrip_blocks=True, undefined=jinja2.StrictUndefined
    )


def page(results: Sequence[AnyResult], omitted: Sequence[tuple[str, str]], words: Language, title: str | None) -> str:
    """`omitted` holds the analyses that the data did not allow, each with its reason."""
    areas = Areas(results)
    sections = [_of_areas(result, areas, words) for result in track(results, "Drawing the report")]
    entries = ranking.entries(results, areas, words) if areas.many else []
    named = [areas.name(area) for area in (areas.wholes or sorted(areas.codes) * (len(areas.codes) <= 5))]
    count = [words.say("areas", count=words.number(len(areas.codes)))] * (len(areas.codes) > len(named))
    template = _templates().get_template("report.html")
    return template.render(
        words=words,
        title=title or words.say("report"),
        subtitle=", ".join(named + count),
        areas=areas,
        entries=entries,
        anchors={entry.area: number for number, entry in enumerate(entries, 1)},
        cautions=list(dict.fromkeys(text for result in results for text in provenance.cautions(result, words))),
        warnings=_warnings(results, words),
        sections=sections,
        omitted=[(words.analysis(name), why) for name, why in omitted],
        sources=list(dict.fromkeys(line for result in results for line in provenance.sources(result, words))),
    )


def _warnings(results: Sequence[AnyResult], words: Language) -> list[tuple[str, str]]:
    """Each warning once, after the analyses that have it where the page has several."""
    analyses: dict[str, dict[str, None]] = {}
    for result in results:
        for warning in remarks.warnings(result):
            analyses.setdefault(warning, {})[words.analysis(result.analysis)] = None
    return [("; ".join(names) if len(results) > 1 else "", warning) for warning, names in analyses.items()]


def notebook_html(result: "Result") -> str:
    """The frames of the repr, under the names that they have in Python."""
    tables, names = [], layout.main_frames(result)
    for name in names:
        frame = glanced(result, name, "python", alone=len(names) == 1)
        table = Table.of(frame.head(GLANCE_ROWS), name, result.analysis)
        caption = [Language("en").population(table.constant), _first_rows(frame, GLANCE_ROWS, Language("en"))]
        headings = [column.name for column in table.columns]
        tables.append(_grid(". ".join(filter(None, caption)), headings, table.columns, table.stubs, len(table) == 1))
    template = _templates().get_template("notebook.html")
    return template.render(result=result, tables=tables, warnings=remarks.warnings(result), notes=remarks.notes(result))


def _of_areas(result: AnyResult, areas: Areas, words: Language) -> dict[str, Any]:
    """A result's section. Of many areas it tells of the whole, and ranks the others, which the index has too."""
    if not (areas.many and ranking.can_rank(result)):
        return _section(areas.in_words(result), words) | {"rankings": []}
    wholes = [area for area in areas.wholes if area in set(result.summary["area"])]
    section = _section(areas.in_words(result, wholes), words) | {"rankings": ranking.rankings(result, areas, words)}
    return section if wholes or len(result.summary) <= _MOST_ROWS else section | {"summary": []}


def _section(result: AnyResult, words: Language) -> dict[str, Any]:
    def marked(name: str) -> pd.DataFrame:
        frame = layout.without_detail(published.frame(result, name, words.code), name, result.analysis)
        if "warnings" in frame:
            frame = frame.assign(warnings=np.where(frame["warnings"] == "", "", _SIGN))
        return frame.drop(columns="code", errors="ignore")

    summary, skipped, message = marked("summary"), result.frames["skipped"], remarks.message_of(result)
    shown, warnings = _shown_by_age(summary), remarks.warnings(result)
    names, details = [name for name in published.frame_names(result) if name not in _NOT_SHOWN], []
    for name in names:
        frame = marked(name)
        if name == "warnings" and len(frame) <= len(warnings) and "warnings" in summary:
            continue
        parts = [frame]
        if _by_age(frame):
            keys = layout.keys_of(frame)
            chosen = frame.merge(shown[[key for key in keys if key in shown]].drop_duplicates())
            parts = [part for _, part in chosen.groupby(keys, sort=False, dropna=False)]
        grids = [grid for part in parts for grid in _grids(part, name, result, words)]
        details.append((name, grids, name == names[0] and name in ("classic", "table")))
    partly = _by_age(result.table) and len(shown) < len(summary)
    return {
        "title": words.analysis(result.analysis),
        "warned": bool(warnings),
        "readings": readings(result, words),
        "picture": _picture(result, words),
        "summary": _grids(summary, "summary", result, words),
        "details": [detail for detail in details if detail[1]],
        "partly": partly and words.say("some_tables", shown=len(shown), count=words.number(len(summary))),
        "skipped": [
            (words.population(keys), message(reason))
            for keys, reason in zip(
                skipped.drop(columns="reason").head(_MOST_SKIPPED).to_dict("records"), skipped["reason"], strict=False
            )
        ],
        "more_skipped": _first_rows(skipped, _MOST_SKIPPED, words),
        "assumptions": [note for note in remarks.notes(result) if words.message(note)],
        "record": provenance.record(result, words),
    }


def _by_age(frame: pd.DataFrame) -> bool:
    return layout.by_age(frame) and bool(layout.keys_of(frame))


def _shown_by_age(summary: pd.DataFrame) -> pd.DataFrame:
    """All the populations if they are few, or else those of the latest period if they are."""
    time = next((key for key in ("period", "target") if key in summary), None)
    if len(summary) > _MOST_BY_AGE and time:
        summary = summary[summary[time] == summary[time].max()]
    return summary if len(summary) <= _MOST_BY_AGE else summary.head(0)


def _picture(result: AnyResult, words: Language) -> dict[str, Any] | None:
    from demostat.results.plots import plot

    try:
        figure = plot(result, language=words.code, titled=False)
    except OptionError:
        return None
    return {
        "data": base64.b64encode(figure.content("svg")).decode(),
        "text": "; ".join(axes.get_title("left").replace("\n", " ") for axes in figure.axes),
        "narrow": len(figure.axes) == 1,
    }


def _first_rows(frame: pd.DataFrame, most: int, words: Language) -> str:
    return words.say("first_rows", shown=most, count=words.number(len(frame))) if len(frame) > most else ""


def _grids(frame: pd.DataFrame, name: str, result: AnyResult, words: Language) -> list[Grid]:
    """A frame as one table on its side if it has few rows, or else as tables that fit the page."""
    sign = ""
    if _by_age(frame) and "warnings" in frame:
        sign, frame = f"{_SIGN} {words.say('warned')}" * remarks.warned(frame), frame.drop(columns="warnings")
    table = Table.of(frame.head(_MOST_ROWS), name, result.analysis, language=words)
    caption = ". ".join(filter(None, [words.population(table.constant), _first_rows(frame, _MOST_ROWS, words), sign]))
    headings = {column.name: words.column(column.name, name, result.analysis) for column in table.columns}
    turned = layout.better_turned(frame)

    def width(columns: list[Column]) -> float:
        """In digits. A heading wraps between its words, and is in smaller type."""
        words_of = (max(map(len, headings[column.name].split())) for column in columns)
        return sum(
            max(0.85 * word, min(max(map(len, c.cells)), _WRAPPED)) + 1.6
            for word, c in zip(words_of, columns, strict=True)
        )

    panels = [table.columns] if turned else layout.panels(table.columns, table.stubs, lambda run: width(run) <= _ACROSS)
    said = {cell for column in remarks.SENTENCES if column in frame for cell in frame[column].dropna().unique()}
    english = frozenset(cell for cell in said if words.code != "en" and cell.isascii() and cell)
    grids = (_grid(caption, [headings[column.name] for column in run], run, table.stubs, turned) for run in panels)
    return [replace(grid, english=english) for grid in grids]


def _grid(caption: str, headings: list[str], columns: list[Column], stubs: int, turned: bool) -> Grid:
    rows: list[Sequence[str]] = list(zip(*(column.cells for column in columns), strict=True))
    if not turned:
        return Grid(caption, headings, rows, [column.numeric for column in columns], stubs)
    head = ["", *(", ".join(row[:stubs]) for row in rows)] if stubs else []
    sideways: list[Sequence[str]] = [
        [heading, *column.cells] for heading, column in zip(headings, columns, strict=True)
    ]
    return Grid(caption, head, sideways[stubs:], [False, *[True] * len(rows)], 1)
