"""Where the tables of a sheet or a CSV file lie: titles above, headings, then rows."""

import re
import sys
from functools import cache
from itertools import pairwise
from typing import Any

import numpy as np
import pandas as pd

from demostat.inputs.findings import row_named
from demostat.inputs.labels import DASHES, MISSING_MARKS, text
from demostat.inputs.time_labels import date_readings
from demostat.inputs.vocabulary import general
from demostat.messages import Option, Phrase, Problem
from demostat.readers import limits
from demostat.readers.tables.areas import table_of_areas
from demostat.readers.tables.numbers import is_figure
from demostat.readers.tables.panels import panels, spread
from demostat.readers.tables.table import Request, Table
from demostat.readers.tables.units import stated_unit
from demostat.readers.tables.words import TYPED_ROLES, fits, meaning_of, role_begun, role_named, role_of_label

_MANY = 8


def find_tables(grid: pd.DataFrame, request: Request) -> list[Table]:
    """One table, or one for each time that the headings come again. None where no figures have headings."""
    for first, last in request.options.skip_rows:
        grid = grid[(grid.index < first) | (grid.index > last)]
        request.skipped.append(
            Phrase("rows {rows}", rows=f"{first}-{last if last < sys.maxsize else ''}")
            if last > first
            else row_named(first)
        )
    if request.kind.texts:
        return table_of_areas(grid, request)
    margin = next((number for number in grid.columns if _has_cells(grid[number])), 0)
    page = _Page(grid.iloc[:, int(margin) :], request)
    if given := request.options.header_rows:
        first, stop = np.searchsorted(grid.index, [given[0], given[1] + 1]).tolist()
        return [page.table(0, first, stop, len(grid))] if (first < stop or given == (0, 0)) and stop < len(grid) else []
    tables: list[Table] = []
    start = 0
    while start < len(grid):
        anchor = page.anchor(start)
        data = page.first_data(start, anchor, alone=not tables)
        if data is None or not (heading := page.heading(start, anchor, data)):
            break
        end = page.end(anchor, data)
        tables += panels(page.table(start, *heading, end))
        start = end
    if tables and any(page.has_figures(row) for row in range(start, len(grid))):
        raise request.refuse(
            Problem(
                "table-without-headings",
                "the headings of this table cannot be told from its rows: give it a file of its own, or say where the "
                "rows lie with {header} and {skip}.",
                header=Option("header_rows"),
                skip=Option("skip_rows"),
            ),
            int(grid.index[start]),
        )
    return tables


class _Page:
    """A grid read row by row. The anchor is the row that names most of the columns."""

    def __init__(self, grid: pd.DataFrame, request: Request) -> None:
        self.grid, self.cells, self.request = grid, grid.to_numpy(), request
        self.filled, self.names = cache(self._filled), cache(self._names)

    def _filled(self, row: int) -> dict[int, str]:
        return {number: label for number, cell in enumerate(self.cells[row]) if (label := text(cell))}

    def _names(self, row: int) -> dict[int, str]:
        """The roles of the columns that a row names."""
        filled, mapped = self.filled(row), self.request.options.columns
        named = role_begun if len(filled) > 1 and not self.has_figures(row) else role_named
        roles = {
            number: role_named(mapped[label]) if label in mapped else named(_corner_name(label))
            for number, label in filled.items()
            if label != "x" or number == min(filled)
        }
        # A longer name for the ages, such as `Age of the mother`, may stand beside years.
        if len(filled) > 1 and all(fits("time", label) for label in filled.values() if is_figure(label)):
            roles |= {
                number: "age"
                for number, label in filled.items()
                if label != "x" and label not in mapped and role_begun(label) == "age" and not fits("age", label)
            }
        return {number: role for number, role in roles.items() if role and role != "other"}

    def has_figures(self, row: int) -> bool:
        """Whether it has a label and a number. A row of units may hold dashes, so those do not count."""
        filled = self.filled(row).values()
        return len(filled) > 1 and any(is_figure(label) and label not in DASHES for label in filled)

    def runs_across(self, row: int) -> bool:
        """Whether its numbers are headings: years, ages that rise, or the 0 before groups of ages."""
        filled = self.filled(row)
        labels = [label for number, label in filled.items() if number and is_figure(label)]
        if 0 in filled and not self.names(row):
            return False
        if all(fits("time", label) for label in labels):
            return True
        groups = [label for number, label in filled.items() if number and not is_figure(label)]
        if labels == ["0"] and len(groups) > 1 and all(fits("age", label) for label in groups):
            return True
        ages = [float(label) for label in labels[:3] if label.isdecimal()]
        return len(ages) == 3 and ages[0] < ages[1] < ages[2] and all(fits("age", label) for label in labels)

    def is_data(self, row: int, anchor: int | None) -> bool:
        filled = self.filled(row)
        if len(filled) < 2 or row == anchor:
            return False
        keys = {} if anchor is None else self.names(anchor)
        labelled = [number for number, role in keys.items() if role in TYPED_ROLES and fits(role, filled.get(number))]
        if not self.has_figures(row):
            # A row whose figure is unreadable is still data. `Sex` above `Men` and `Women` is not.
            return bool(labelled) and min(keys) in filled and 0 in filled
        if self._describes_series(row):
            return False
        figures = [label for number, label in filled.items() if number and is_figure(label) and label not in DASHES]
        years = all(fits("time", label) for label in figures)
        if not filled.keys() >= {0, *keys} and years and _in_steps(figures):
            return False
        # Numbers that are neither years nor ages head nothing, though an area beside them be called Country.
        odd = sum(
            not (fits("time", label) or fits("age", label) or label.lower() in MISSING_MARKS) for label in figures
        )
        if len(labelled) > 1 or (labelled and self.names(row)) or (odd > 2 and 2 * odd > len(figures)):
            return True
        # An area may be called Region.
        return not (self.names(row).items() - keys.items() or self.runs_across(row))

    def _describes_series(self, row: int) -> bool:
        """Whether it says one thing of every column, as `Observations | 54 | 54 | ...` does, above rows of dates."""
        corner, *cells = self.filled(row).values()
        if len(cells) < _MANY or len(set(cells)) > 1 or role_of_label(corner) or general(corner) or role_begun(corner):
            return False
        below = self.cells[row + 1 : row + 1 + _MANY, 0]
        return any(map(date_readings, below))

    def anchor(self, start: int) -> int | None:
        best, merit, run = None, (1, 0), 0
        for row in range(start, min(start + limits.HEADING_ROWS, len(self.cells))):
            if not (filled := self.filled(row)):
                continue
            run = run + 1 if len(filled) > 2 and self.has_figures(row) and not self.names(row) else 0
            if run > 2 or (best is not None and merit[0] > 1 and self.is_data(row, best)):
                break
            if (candidate := (len(set(self.names(row).values())), len(filled))) > merit:
                best, merit = row, candidate
        return best

    def first_data(self, start: int, anchor: int | None, alone: bool) -> int | None:
        """`alone` is false below another table, whose last rows may look like headings."""
        first = start if anchor is None else anchor + 1
        rows = range(first, min(first + limits.HEADING_ROWS, len(self.cells)))
        for row in rows:
            if self.is_data(row, anchor) and not (alone and self._heads_columns(row, start)):
                return row
        return None

    def _heads_columns(self, row: int, start: int) -> bool:
        """Whether it is of headings though its first cell names nothing: even steps of years or ages, say."""
        filled = self.filled(row)
        figures = [label for number, label in filled.items() if number and is_figure(label)]
        if len(figures) < 2 or role_of_label(corner := filled.get(0, "")) or general(corner):
            return False
        years = all(fits("time", label) for label in figures)
        if _in_steps(figures) and (years or (figures[0] == "0" and all(fits("age", label) for label in figures))):
            return True
        # With nothing above it that could be headings, the table would have none.
        return years and all(len(self.filled(above)) < 2 for above in range(start, row))

    def heading(self, start: int, anchor: int | None, data: int) -> tuple[int, int] | None:
        """The first row of the headings, and the row after their last."""
        stop = data
        # A lone cell just above the figures, such as a year, is a subheading of the rows.
        while stop > start and stop - 1 != anchor and self._is_subheading(stop - 1, data):
            stop -= 1
        if stop == start:
            return None
        top = stop - 1
        while top > start and self.filled(top - 1):
            top -= 1
        # Headings may have empty rows within them, where cells were merged.
        for row in range(top - 1, start - 1, -1) if anchor is not None and anchor >= top else ():
            filled = self.filled(row)
            if filled.keys() == {0}:
                break
            if {"female", "male"} <= {meaning_of("sex", label) for label in filled.values()}:
                top = row
                break
        if anchor is not None and anchor < top and not self._is_statement(anchor):
            top = anchor
        return next((row for row in range(top, stop) if self._is_heading(row, data)), stop - 1), stop

    def _is_subheading(self, row: int, data: int) -> bool:
        filled = self.filled(row)
        if len(filled) > 1 or self.names(row):
            return False
        # Subheadings may step to the right, each in a column of its own.
        stepped = all(number < max(min(self.filled(data)), 1) for number in filled)
        return stepped or len(self.filled(row - 1)) != 1

    def _is_statement(self, row: int) -> bool:
        """Whether it is a name and one value, like `Sex | Females`."""
        return len(self.filled(row)) == 2 and len(self.names(row)) == 1

    def _is_heading(self, row: int, data: int) -> bool:
        filled = self.filled(row)
        if len(filled) == 1 and 0 in filled:
            # A lone name begins the headings if its column has no other, or only a word more: `Age` above `x`.
            below = self.filled(row + 1)
            role = self.names(row).get(0)
            if role and len(below) == 1 and 0 in below:
                # A title's last line may be a name too, but not that of the labels below.
                return any(fits(role, cell) for cell in self.cells[data : data + limits.HEADING_ROWS, 0])
            return bool(role) and (0 not in below or len(below) == 1)
        labels = sum(role_of_label(label) is not None for label in filled.values())
        return 0 not in filled or bool(self.names(row)) or labels > 1

    def _numbers_columns(self, row: int, data: int) -> bool:
        """Whether it runs 1, 2, 3 and so on from a column of labels, as ages across do not."""
        filled = self.filled(row)
        if len(filled) < 3 or [*filled.values()] != [*map(str, range(1, len(filled) + 1))]:
            return False
        below = map(text, self.cells[data : data + _MANY, min(filled)])
        return any(not is_figure(label) and (fits("age", label) or len(label) > 3) for label in below)

    def end(self, anchor: int | None, data: int) -> int:
        """The row after the table's last, which is before the titles of the next."""
        if anchor is not None:
            column = min(self.names(anchor))
            for again in (data + np.flatnonzero(self.cells[data:, column] == self.cells[anchor, column])).tolist():
                if not self.is_data(again, anchor):
                    return next(row for row in range(again, data - 1, -1) if self.is_data(row, anchor)) + 1
        return len(self.cells)

    def table(self, start: int, top: int, stop: int, end: int) -> Table:
        rows = [row for row in range(top, stop) if self.filled(row)] or [top]
        if describing := [row for row in rows[1:] if self.has_figures(row) and self._describes_series(row)]:
            # Such rows run down to the figures.
            rows = [row for row in rows if row < describing[0]]
            self.request.skipped.append(
                Phrase("rows {rows}", rows=f"{self.grid.index[describing[0]]}-{self.grid.index[stop - 1]}")
            )
        if len(rows) > 1 and self._numbers_columns(rows[-1], stop):
            self.request.skipped.append(
                Phrase("the numbers of the columns (row {row})", row=self.grid.index[rows.pop()])
            )
        # The first subheading may share the last row of the headings, under its column's name.
        named = self.names(rows[-2]) if len(rows) > 1 else {}
        shared = [n for n, role in named.items() if role in ("sex", "status") and fits(role, self.cells[rows[-1], n])]
        shared = [n for n in shared if not any(map(text, self.cells[stop : stop + 1, n]))] * (rows[-1] == stop - 1)
        body = self.grid.iloc[stop - bool(shared) : end]
        headed = {number for row in rows for number in self.filled(row)}
        columns = [n for n in range(body.shape[1]) if n in headed or _has_cells(body.iloc[:, n])]
        stacks = [[text(self.cells[row, number]) if stop else "" for row in rows] for number in columns]
        for number in shared:
            stacks[columns.index(number)][-1] = ""
        titles = [tuple(self.filled(row).values()) for row in range(start, top) if self.filled(row)]
        last = [stack for stack in stacks[1:] if stack[-1]]
        if len(last) == 1 and stated_unit(self.request.kind, last[0][-1]) and "age" in map(role_of_label, last[0]):
            # A unit under the first of the ages holds for them all.
            titles, last[0][-1] = [*titles, (last[0][-1],)], ""
        spread(stacks)
        used = body.iloc[:, columns]
        table = Table(dict(zip(map(int, used.columns), map(tuple, stacks), strict=True)), used, titles, layout="typed")
        width = max(sum(cell is not None for cell in self.cells[row]) for row in rows)
        if width < body.shape[1] and len(rows) == 1:
            table.overlong = body.iloc[:, width].notna()
        return table


def _in_steps(labels: list[str]) -> bool:
    """Whether most of four or more whole numbers follow each other at a step of one or five."""
    numbers = [int(label) for label in dict.fromkeys(labels) if label.isdecimal() and len(label) < 5]
    steps = [later - earlier for earlier, later in pairwise(numbers)]
    return len(steps) > 2 and any(2 * steps.count(step) > len(steps) for step in (1, -1, 5))


def _has_cells(column: "pd.Series[Any]") -> bool:
    return bool((column.notna() & (column != "")).any())


def _corner_name(label: str) -> str:
    """The name of the rows, from a corner like `GEO/AGE`. In Eurostat's `unit,age,geo\\time` it is the last."""
    rows, *columns = re.split(r"[/\\]", label)
    return columns[-1] if columns and "," in rows else rows
