"""Files with a row for each person, read row by row, so that memory does not grow with them."""

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from itertools import chain, islice
from typing import Any, TypeAlias

import pandas as pd

from demostat.inputs.labels import text
from demostat.messages import Option, Problem
from demostat.readers import limits
from demostat.readers.tables.table import Request, each, letters, rows_skipped
from demostat.readers.tables.words import is_note

# The number or the name of a row, and its cells as text.
Row: TypeAlias = tuple[int | str, Sequence[str]]
ROWS_AT_ONCE = 100_000


@dataclass
class Listing:
    """`rows` takes the places of the columns that are wanted. `labels` are those of a column's codes."""

    names: list[str]
    rows: Callable[[Sequence[int]], Iterator[Row]]
    labels: Mapping[str, Mapping[str, str]] = field(default_factory=dict)


def rows_of_frames(frames: Iterable[pd.DataFrame], request: Request) -> Iterator[Row]:
    """The rows of one frame after another, numbered from 1."""

    def texts(column: "pd.Series[Any]") -> Any:
        try:
            return each(column, text, object).tolist()
        except TypeError:
            raise request.refuse(
                Problem("cells-of-lists", "column {name!r} holds lists: give one value a cell.", name=column.name)
            ) from None

    cells = (zip(*(texts(column) for _, column in frame.items()), strict=True) for frame in frames)
    return enumerate(chain.from_iterable(cells), 1)


def heading_row(head: Sequence[Row], request: Request, is_heading: Callable[[str], bool]) -> int | None:
    """Which of the first rows names the columns: -1 where the user says that none does."""
    if (given := request.options.header_rows) == (0, 0):
        return -1 if head else None
    if given:
        return next((at for at, (number, _) in enumerate(head) if number == given[1]), None)
    # A title may hold a column's name too, but is not as wide.
    named = [at for at, (_, cells) in enumerate(head) if any(is_heading(cell.strip()) for cell in cells)]
    return max(named, key=lambda at: _filled(head[at][1]), default=None)


def first_rows(rows: Iterator[Row], request: Request) -> list[Row]:
    return list(islice(rows, max([limits.HEADING_ROWS, *(request.options.header_rows or ())])))


def below_headings(rows: Iterator[Row], request: Request, is_heading: Callable[[str], bool]) -> Listing:
    """Rows as people type them, less titles, empty lines, headings that come again and notes at the end."""
    head = first_rows(rows, request)
    at = heading_row(head, request, is_heading)
    if at is None and request.options.header_rows:
        raise request.refuse(
            Problem("no-heading-row", "no row begins on the line that {option} names.", option=Option("header_rows"))
        )
    if at is None:
        # The widest row will do, for an error that lists its columns.
        at = max(range(len(head)), key=lambda at: _filled(head[at][1]))
    headings = head[at][1] if at >= 0 else [*map(letters, range(max(len(cells) for _, cells in head)))]
    names = [name.strip() for name in headings]
    width = max((place + 1 for place, name in enumerate(names) if name), default=0)
    skipped = [number for number, cells in head[: max(at, 0)] if _filled(cells)]

    def whole(number: int | str, cells: Sequence[str]) -> None:
        if len(cells) < width or _filled(cells[len(names) :]):
            raise request.refuse(
                Problem(
                    "row-length",
                    "it has {cells} cells, the heading {headings}: correct it, or quote its text.",
                    cells=len(cells),
                    headings=len(names),
                ),
                number,
            )

    def persons(places: Sequence[int]) -> Iterator[Row]:
        remarks: list[Row] = []
        for row in chain(head[at + 1 :], rows):
            number, cells = row
            if not "".join(cells).strip():
                continue
            if cells == headings:
                skipped.append(number)
            elif width > 1 and _is_remark(cells) and len(remarks) < limits.HEADING_ROWS:
                remarks.append(row)
            else:
                # Text with persons below it is no note under the table.
                for number, cells in (*remarks, row):
                    if len(cells) != len(names):
                        whole(number, cells)
                    yield number, [cells[place].strip() for place in places]
                remarks.clear()
        if passed := skipped + [number for number, _ in remarks]:
            request.notes.append(rows_skipped(passed))

    return Listing(names[:width], persons)


def _filled(cells: Sequence[str]) -> int:
    return sum(bool(cell.strip()) for cell in cells)


def _is_remark(cells: Sequence[str]) -> bool:
    """Whether a row is words in one cell, like `Source: the register`."""
    if cells[0] and len(cells) > 1 and cells[1]:
        return False
    words = "".join(cells).strip()
    return _filled(cells) == 1 and (is_note(words) or (" " in words and any(map(str.isalpha, words))))
