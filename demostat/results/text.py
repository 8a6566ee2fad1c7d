"""Frames and results as plain text. A table that is too wide is turned or split, and no figure is cut."""

import shutil
from collections.abc import Sequence
from dataclasses import replace
from typing import TYPE_CHECKING, Any

import pandas as pd
from rich.cells import cell_len

from demostat.messages import Audience
from demostat.results import remarks
from demostat.results.language import Language
from demostat.results.layout import AnyResult, Column, Table, constant_keys, main_frames, panels, without_detail

if TYPE_CHECKING:
    from demostat.results.result import Result

GLANCE_ROWS = 135
_GAP = "  "
_MOST_TURNED = 8


def screen_width() -> int:
    """The terminal's columns, or $COLUMNS, or else 120."""
    return shutil.get_terminal_size((120, 24)).columns


def printable(text: str, encoding: str = "utf-8") -> str:
    """Control characters, and those that the encoding lacks, spelled out as escapes."""
    if not text.isprintable():
        text = "".join(c if c.isprintable() or c == "\N{NO-BREAK SPACE}" else ascii(c)[1:-1] for c in text)
    return text.encode(encoding, "backslashreplace").decode(encoding)


def frame_text(
    frame: pd.DataFrame, *within: str, title: str = "", width: float = float("inf"), encoding: str = "utf-8"
) -> str:
    """The frame under a heading of its constant keys. `within` names the frame and the analysis of a result."""
    table = Table.of(frame, *within)
    heading = ": ".join(filter(None, [title, ", ".join(_named(table))]))
    columns = [column if column.numeric else _printable(column, encoding) for column in table.columns]
    body = _body(columns, table.stubs, width, upright=len(table) == 1 and "summary" in within)
    return "\n\n".join(filter(None, [printable(heading, encoding), body]))


def result_tables(
    result: AnyResult,
    names: Sequence[str],
    audience: Audience,
    rows: int | None = None,
    whole: bool = False,
    **screen: Any,
) -> str:
    """Frames of a result under one heading, each cut to so many rows. `whole` keeps every column."""
    parts: list[str] = []
    title = getattr(result, "title", None) or Language("en").analysis(result.analysis)
    for name in names:
        frame = glanced(result, name, audience, alone=len(names) == 1, whole=whole)
        shown = frame.iloc[:rows]
        if parts:
            shown = shown.drop(columns=list(constant_keys(frame)))
        parts.append(frame_text(shown, name, result.analysis, title="" if parts else title, **screen))
        if len(frame) > len(shown):
            parts[-1] += f"\n... and {len(frame) - len(shown):,} more rows in .{name}"
    return "\n\n".join(parts)


def glanced(result: AnyResult, name: str, audience: Audience, alone: bool, whole: bool = False) -> pd.DataFrame:
    """A frame for the screen. A table that stands above its summary leaves the warnings' codes to that."""
    frame = remarks.to_read(remarks.frame_for(result, name, audience))
    frame = frame if whole else without_detail(frame, name, result.analysis)
    return frame if alone or name == "summary" else frame.drop(columns="warnings", errors="ignore")


def result_text(result: "Result") -> str:
    """A result's repr."""

    def listing(name: str, items: Sequence[object]) -> str:
        return "\n- ".join([f"{name}:", *(printable(str(item)) for item in items)]) if items else ""

    parts = [
        listing("Warnings", remarks.warnings(result)),
        result_tables(result, main_frames(result), "python", GLANCE_ROWS, width=screen_width()),
        listing("Assumptions", remarks.notes(result)),
        listing("Sources", result.sources),
    ]
    return "\n\n".join(filter(None, parts))


def _named(table: Table) -> list[str]:
    """The constant keys in words, but with a single sex as a filter takes it."""
    keys = dict(table.constant)
    sex = "" if "base_sex" in keys else keys.pop("sex", "")
    return [part for part in (Language("en").population(keys), sex) if isinstance(part, str) and part]


def _printable(column: Column, encoding: str) -> Column:
    shown = {cell: printable(cell, encoding) for cell in set(column.cells)}
    return replace(column, cells=[shown[cell] for cell in column.cells])


def _body(columns: list[Column], stubs: int, width: float, upright: bool) -> str:
    if not columns:
        return ""
    padded = [_padded([column.name, *column.cells], column.numeric) for column in columns]
    rows = len(padded[0]) - 1
    if not upright and _width(padded) <= width:
        return _joined(padded, rule=1)
    if 0 < rows <= _MOST_TURNED:
        turned = [_padded([column.name for column in columns], False)]
        right = rows > 1 or max(len(column.cells[0]) for column in columns) < 20
        turned += [_padded([column.cells[row] for column in columns], right) for row in range(rows)]
        if rows == 1 or _width(turned) <= width:
            return _joined(turned, rule=stubs if rows > 1 else 0)

    def split(gap: str) -> list[list[list[str]]]:
        return panels(padded, stubs, lambda run: _width(run, gap) <= width)

    gap = min((_GAP, " "), key=lambda gap: len(split(gap)))
    return "\n\n".join(_joined(panel, 1, gap) for panel in split(gap))


def _padded(cells: list[str], right: bool) -> list[str]:
    """The cells at one width on the screen, where a Chinese character takes two columns."""
    pad = str.rjust if right else str.ljust
    if "".join(cells).isascii():
        width = max(map(len, cells))
        return [pad(cell, width) for cell in cells]
    widths = {cell: cell_len(cell) for cell in set(cells)}
    width = max(widths.values())
    return [pad(cell, width - widths[cell] + len(cell)) for cell in cells]


def _width(columns: Sequence[list[str]], gap: str = _GAP) -> int:
    return cell_len(gap.join(cells[0] for cells in columns))


def _joined(columns: Sequence[list[str]], rule: int, gap: str = _GAP) -> str:
    """The lines, with a rule under the first `rule` of them."""
    lines = [gap.join(row).rstrip() for row in zip(*columns, strict=True)]
    if rule:
        lines.insert(rule, gap.join("-" * min(cell_len(cells[0]), 60) for cells in columns))
    return "\n".join(lines)
