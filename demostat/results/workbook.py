"""Workbooks laid out for publication. Numbers keep their precision, and text is always written as text."""

import io
import math
import textwrap
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from itertools import accumulate
from typing import Any

import numpy as np
import pandas as pd
import xlsxwriter

from demostat._version import __version__
from demostat.messages import Note, Problem
from demostat.messages.errors import OptionError, check_choice
from demostat.progress import track
from demostat.results import layout, provenance, published, remarks
from demostat.results.areas import Areas
from demostat.results.files import Destination, write_whole
from demostat.results.language import Language
from demostat.results.layout import AnyResult
from demostat.results.reading import readings

_Cells = Iterable[tuple[int, int]]

_HEADER_ROW = 3
_MOST_ROWS = 1_048_576 - _HEADER_ROW - 1
_LONGEST_SHEET_NAME = 31
_LONGEST_FOOTER = 70
# In characters. Longer texts wrap, so that one cell does not shrink a printed page.
_WIDEST, _WIDEST_CODES = 70, 30
_A4 = 9
_ACROSS_A4 = 120
_HEADING = {"bold": True, "bg_color": "#eef1f4", "valign": "vcenter"}
_LINE = 13.5
_WARNINGS_ABOVE = 3
# Each population of the classic layout has a printed page.
_MOST_CLASSIC = 100
# Calc takes its decimal mark from this code in a number format. Excel always uses the reader's own.
_LOCALES = {"en": "", "bg": "[$-402]"}


def write_table(frame: pd.DataFrame, path: Destination, language: str = "en") -> None:
    """A plain frame, such as stored inputs, on one sheet."""
    with _book(path, language) as book:
        book.table(book.words.say("data"), book.words.say("data"), layout.without_spans(frame))


def write_results(
    results: Sequence[AnyResult],
    path: Destination,
    language: str = "en",
    frames: str | Sequence[str] | None = None,
    omitted: Sequence[tuple[str, str]] = (),
) -> None:
    """A sheet for each frame that has rows, or for those named, and one of sources and assumptions."""
    with _book(path, language, results) as book:
        words = book.words
        book.warnings(results)
        for number, result in enumerate(results, 1):
            left_out = {} if frames else too_long(result)
            above = _above(result, words) + list(map(words.message, left_out.values()))
            for name in (name for name in _frames(result, frames) if name not in left_out):
                analysis, frame = words.analysis(result.analysis), words.frame(name)
                title = analysis if name == "table" else f"{analysis}: {frame.lower()}"
                sheet = frame if len(results) == 1 else f"{number} {frame}, {analysis}"
                figures = published.frame(result, name, language)
                book.table(sheet, title, figures, name, result.analysis, warnings=above)
        book.notes(results, omitted)


def too_long(result: AnyResult) -> dict[str, Note]:
    """The frames that no sheet can hold, each with what a workbook says in its place. The summary is never one."""
    return {
        name: Note(
            "frame-left-out",
            "The table {name!r} has {rows:,} rows, more than a sheet holds, so it is not in this workbook"
            "[[: write it as CSV, or take fewer areas]].",
            name=name,
            rows=len(frame),
        )
        for name, frame in result.frames.items()
        if len(frame) > _MOST_ROWS and name != "summary"
    }


def _above(result: AnyResult, words: Language) -> list[str]:
    """The lines above a sheet's figures."""
    warnings = remarks.warnings(result)
    lines = [words.say("warning", text=words.message(warning)) for warning in warnings[:_WARNINGS_ABOVE]]
    if len(warnings) > _WARNINGS_ABOVE:
        lines.append(words.say("on_first_sheet", count=words.number(len(warnings) - _WARNINGS_ABOVE)))
    return provenance.cautions(result, words) + lines


def _frames(result: AnyResult, named: str | Sequence[str] | None) -> list[str]:
    if named is None:
        few = len(result.summary) <= _MOST_CLASSIC
        return [name for name in published.frame_names(result) if name != "warnings" and (name != "classic" or few)]
    names = [named] if isinstance(named, str) else list(dict.fromkeys(named))
    for name in names:
        check_choice("frames", name, result.frames)
    return [name for name in names if name != "warnings" or not remarks.has_warnings(result)]


def _widest(column: object) -> int:
    return _WIDEST_CODES if column == "warnings" else _WIDEST


@contextmanager
def _book(path: Destination, language: str, results: Sequence[AnyResult] = ()) -> Iterator["_Book"]:
    buffer, words = io.BytesIO(), Language(language)
    with xlsxwriter.Workbook(buffer, {"in_memory": True}) as workbook:
        yield _Book(workbook, words, Areas(results))
    write_whole(path, buffer.getvalue())


class _Book:
    def __init__(self, workbook: Any, words: Language, areas: Areas) -> None:
        self._workbook, self.words, self._areas = workbook, words, areas

    def table(self, name: str, title: str, frame: pd.DataFrame, *within: str, warnings: Sequence[str] = ()) -> None:
        if len(frame) > _MOST_ROWS:
            raise OptionError(
                Problem(
                    "sheet-too-long",
                    "A sheet holds {most:,} rows, and this table has {rows:,}: filter it, or write CSV.",
                    most=_MOST_ROWS,
                    rows=len(frame),
                )
            )
        constant, classic = layout.constant_keys(frame), "classic" in within
        if self._areas.names and "area" in frame and "area" not in constant and "areas" not in within:
            frame = frame.assign(area_name=frame["area"].map(self._areas.names))
        frame = layout.in_order(frame)
        named = {key: self._areas.label(value) if key.endswith("area") else value for key, value in constant.items()}
        sheet = self._sheet(name, title, self.words.population(named))
        if classic:
            firsts = np.flatnonzero(~frame.duplicated(layout.keys_of(frame)))
            sheet.set_h_pagebreaks((_HEADER_ROW + 1 + firsts[1:]).tolist())
            frame = frame.drop(columns=list(constant))
        places = layout.decimals(frame, *within, published=True)
        turned = "summary" in within and layout.better_turned(frame)
        widths = []
        for place, label in enumerate(track(list(frame.columns), "Writing the workbook")):
            along = range(1, len(frame) + 1)
            cells = ((_HEADER_ROW + place, step) if turned else (_HEADER_ROW + step, place) for step in along)
            if label in places:
                widths.append(self._numbers(sheet, cells, frame[label], places[label], within))
            else:
                widths.append(self._texts(sheet, cells, frame[label], turned))
        headings = [self.words.column(label, *within) for label in frame.columns]
        if turned:
            sheet.set_column(1, len(frame), max(widths) + 3)
            columns = [self._head_rows(sheet, headings), *[max(widths) + 3.0] * len(frame)]
        else:
            columns = self._head_columns(sheet, headings, widths, [label in places for label in frame.columns])
            self._fit_rows(sheet, frame)
        if sum(columns) > _ACROSS_A4 and not classic:
            sheet.set_landscape()
        if warnings:
            self._warn(sheet, warnings, columns)

    def _fit_rows(self, sheet: Any, frame: pd.DataFrame) -> None:
        """Make room for texts that wrap, which Calc does not do by itself."""
        lines = np.ones(len(frame), int)
        for name in frame.columns.intersection([*remarks.SENTENCES, "warnings"]):
            own = {text: len(textwrap.wrap(text, _widest(name))) for text in frame[name].dropna().unique()}
            lines = np.fmax(lines, frame[name].map(own).to_numpy(float))
        for row in np.flatnonzero(lines > 1).tolist():
            sheet.set_row(_HEADER_ROW + 1 + row, _LINE * lines[row] + 2)

    def _warn(self, sheet: Any, lines: Sequence[str], columns: list[float]) -> None:
        """The row above the headings, across as many columns as a screen shows."""
        last = max(1, sum(edge <= _ACROSS_A4 for edge in accumulate(columns)) - 1)
        style = self._style(text_wrap=True, valign="vcenter", font_color="#a03c00", bg_color="#fdf1e7")
        sheet.merge_range(2, 0, 2, last, "", style)
        sheet.write_string(2, 0, "\n".join(lines), style)
        across = int(0.9 * sum(columns[: last + 1]))
        sheet.set_row(2, _LINE * sum(len(textwrap.wrap(line, across)) for line in lines) + 6)

    def warnings(self, results: Sequence[AnyResult]) -> None:
        """The first sheet, if any result has a warning: a row for each, with its population."""
        frames = [
            remarks.frame_for(result, "warnings", "publication", self.words.code).assign(analysis=result.analysis)
            for result in results
            if remarks.has_warnings(result)
        ]
        if frames:
            frame = pd.concat(frames, ignore_index=True)
            about = [name for name in frame if name not in ("analysis", "warning", "code")]
            columns = [*["analysis"] * (len(results) > 1), *about, "warning", "code"]
            self.table(self.words.frame("warnings"), self.words.say("warnings"), frame[columns])

    def _head_rows(self, sheet: Any, headings: list[str]) -> float:
        """Write the headings down the side, and give that column's width."""
        style, width = self._style(**_HEADING), 1.1 * max(map(len, headings)) + 2
        for row, heading in enumerate(headings, _HEADER_ROW):
            sheet.write_string(row, 0, heading, style)
        sheet.set_column(0, 0, width)
        return width

    def _head_columns(self, sheet: Any, headings: list[str], widths: list[int], numeric: list[bool]) -> list[float]:
        """Write the headings across the top, and give the columns' widths."""
        lines, columns = 1, []
        for place, (heading, cells, right) in enumerate(zip(headings, widths, numeric, strict=True)):
            width = max(cells - right, *map(len, heading.split()), min(len(heading) / 3.5, 18)) + 4
            style = self._style(
                **_HEADING, text_wrap=True, top=1, bottom=1, align="right" if right else "left", indent=1
            )
            sheet.write_string(_HEADER_ROW, place, heading, style)
            sheet.set_column(place, place, width)
            lines = max(lines, len(textwrap.wrap(heading, int(width) - 4)))
            columns.append(width)
        sheet.set_row(_HEADER_ROW, _LINE * lines + 6)
        sheet.freeze_panes(_HEADER_ROW + 1, 0)
        sheet.repeat_rows(_HEADER_ROW)
        return columns

    def notes(self, results: Sequence[AnyResult], omitted: Sequence[tuple[str, str]]) -> None:
        """The last sheet: for each result its reading, its sources and its assumptions."""
        words, width = self.words, 105
        sheet = self._sheet(words.say("sources_and_assumptions"), words.say("sources_and_assumptions"))
        sheet.set_column(0, 0, width)
        sheet.set_landscape()
        blocks: list[tuple[str, list[str]]] = []
        for number, result in enumerate(results, 1):
            read = [": ".join(filter(None, reading)) for reading in readings(result, words)]
            name = words.analysis(result.analysis)
            blocks += [
                (name if len(results) == 1 else f"{number}. {name}", _above(result, words) + read),
                (words.say("sources"), [*provenance.sources(result, words), provenance.record(result, words)]),
                (words.say("assumptions"), list(filter(None, map(words.message, remarks.notes(result))))),
            ]
        if omitted:
            reasons = [f"{words.analysis(name)}: {words.message(why)}" for name, why in omitted]
            blocks.append((words.say("not_included"), reasons))
        row, plain, bold = 0, self._style(text_wrap=True, valign="top"), self._style(bold=True, bottom=1)
        for heading, texts in blocks:
            row += 2
            sheet.write_string(row, 0, heading, bold)
            for text in texts:
                row += 1
                sheet.write_string(row, 0, text, plain)
                sheet.set_row(row, _LINE * max(1, len(textwrap.wrap(text, width))) + 2)

    def _sheet(self, name: str, title: str, subtitle: str = "") -> Any:
        sheet = self._workbook.add_worksheet(textwrap.shorten(name, _LONGEST_SHEET_NAME, placeholder="…"))
        sheet.hide_gridlines(2)
        sheet.set_paper(_A4)
        sheet.set_margins(left=0.5, right=0.5)
        sheet.fit_to_pages(1, 0)
        # Every printed page says what it is of. In a footer, & begins a code.
        about = textwrap.shorten(". ".join(filter(None, [title, subtitle])), _LONGEST_FOOTER, placeholder="…")
        sheet.set_footer(f"&L&9{about.replace('&', '&&')}&R&9demostat {__version__}    &P / &N")
        sheet.ignore_errors({"number_stored_as_text": "A1:XFD1048576", "two_digit_text_year": "A1:XFD1048576"})
        sheet.write_string(0, 0, title, self._style(bold=True, font_size=13))
        sheet.write_string(1, 0, subtitle, self._style())
        return sheet

    def _numbers(self, sheet: Any, cells: _Cells, column: pd.Series, decimals: int, within: Sequence[str]) -> int:
        """Write a column, and give the width of its longest cell."""
        values = pd.to_numeric(column, errors="coerce").to_numpy(float, na_value=math.nan)
        small = layout.too_small(values, str(column.name), *within).tolist()
        whole = "0" if column.name in layout.YEARS else "#,##0"
        form = f"{whole}.{'0' * decimals}" if decimals else whole
        form += "%" * layout.in_percent(str(column.name), *within)
        # No indent: Calc gives it to only some numbers of a column, which puts their digits out of line.
        fixed, scientific = (
            self._style(num_format=_LOCALES[self.words.code] + code, align="right", valign="top")
            for code in (form, "0.0E+00")
        )
        largest = 0.0
        for (row, place), value, tiny in zip(cells, values.tolist(), small, strict=True):
            if math.isfinite(value):
                sheet.write_number(row, place, value, scientific if tiny else fixed)
                largest = max(largest, abs(value))
            elif math.isinf(value):
                sheet.write_string(row, place, str(value), fixed)
        return len(f"{-largest:,.{decimals}{'%' if form.endswith('%') else 'f'}}")

    def _texts(self, sheet: Any, cells: _Cells, column: pd.Series, right: bool) -> int:
        texts = layout.texts(column, self.words)
        longest, widest = max(map(len, texts), default=0), _widest(column.name)
        side = {"align": "right"} if right else {"align": "left", "indent": 1}
        style = self._style(num_format="@", text_wrap=longest > widest, valign="top", **side)
        for (row, place), text in zip(cells, texts, strict=True):
            if text:
                sheet.write_string(row, place, text, style)
        return min(longest, widest)

    def _style(self, **properties: Any) -> Any:
        return self._workbook.add_format({"font_name": "Arial", "font_size": 10, **properties})
