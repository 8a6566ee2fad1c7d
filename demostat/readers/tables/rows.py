"""The rows of a table that people typed: data, and the notes, subheadings and gaps among them."""

import re
from functools import partial
from itertools import pairwise
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from demostat.inputs import vocabulary
from demostat.inputs.labels import DASHES, FEMALE, MALE, TOTAL, text
from demostat.messages import Note, Option, Phrase, Problem, listed
from demostat.readers.tables.column import Column
from demostat.readers.tables.numbers import is_figure
from demostat.readers.tables.stubs import is_empty, rows_named, with_all_labels
from demostat.readers.tables.table import Request, Table, each
from demostat.readers.tables.words import TYPED_ROLES, fits, is_note, meaning_of, role_of_label, tidy_name

Marks = NDArray[np.bool_]
_LONGEST_LABEL = 8


def data_rows(
    table: Table, columns: list[Column], figures: list[Column], request: Request
) -> tuple[pd.DataFrame, dict[str, "pd.Series[Any]"]]:
    """The rows of data, and the labels that subheadings give them, by role or as `section`."""
    body = _without_headings(table, figures, request)
    filled = ~is_empty(body)
    count = filled.sum(axis=1)
    first = pd.Series(body.to_numpy()[np.arange(len(body)), filled.argmax(axis=1)], body.index, object)
    keys = [column for column in columns if column.role and column.role != "flag"]
    keys = [column for column in keys if tidy_name(request.kind, column.role or "")]

    has_figure = np.zeros(len(body), bool)
    for column in figures:
        has_figure[~has_figure] = each(body[column.number][~has_figure], is_figure)
    fitting = [
        each(body[column.number], partial(fits, column.role or "")) for column in keys if column.role in TYPED_ROLES
    ]
    labelled = np.sum([np.zeros(len(body), int), *fitting], axis=0)
    note = each(first, is_note) & ~(has_figure & (labelled > 0))
    # A star before a label marks a footnote, which itself has no figures. And a town may be called Fuente.
    note[note & has_figure] = ~each(first[note & has_figure], lambda cell: text(cell).startswith("*"))
    note &= ~(each(first, lambda cell: text(cell).isalpha()) & has_figure & (count > 2))
    note |= _footnotes(body, has_figure, note)
    data = (count > 1) & ~note & (has_figure | ((labelled > 0) & (labelled == len(fitting))))
    last = int(np.flatnonzero(data).max(initial=-1))
    while last + 1 < len(body) and labelled[last + 1] and not note[last + 1]:
        last += 1
    # A rule, or a row of units that has none.
    dashed = np.flatnonzero(each(first, lambda cell: set(text(cell)) <= {*DASHES, "="}) & (count > 0))
    count[dashed[[set("".join(map(text, row))) <= {*DASHES, "="} for row in body.to_numpy()[dashed]]]] = 0
    # A row of an area's code and name, and nothing else, is a rung of the hierarchy above the areas with figures.
    named = {column.role: column.number for column in keys}
    if {"area", "time"} <= named.keys() and ("sex" in named or not is_empty(body[named["area"]][data]).any()):
        blank = is_empty(body[[named["time"], *(column.number for column in figures)]]).all(axis=1)
        note |= blank & (count > 1) & (labelled == 0)
    within = (np.arange(len(body)) <= last) & (count > 0) & ~note
    if (skipped := (count > 0) & ~within).any():
        request.skipped.append(
            Phrase("notes") if table.sheet else Phrase("notes ({rows})", rows=rows_named(body.index[skipped]))
        )

    lone = within & (count == 1)
    lone[lone] = (labelled[lone] == 0) | each(first[lone], lambda cell: vocabulary.general(text(cell)) == TOTAL)
    for column in keys:
        # In a column that has a label only where a block begins, one that is not understood is still its label.
        own = ~is_empty(body[column.number])
        if column.role in ("sex", "status") and not (own & data).any() and (own & (labelled > 0)).any():
            lone &= ~own
    taken = {column.role for column in keys} | {role for column in figures for role in column.labels}
    nested = next((column.number for column in keys if column.with_areas), None)
    heads = np.zeros(len(body), bool) if nested is None else _area_rows(body[nested], within)
    sections = _sections(first[lone & ~heads], filled.argmax(axis=1)[lone & ~heads], taken, has_figure[lone & ~heads])
    kept = within & ~body.index.isin([row for labels in sections.values() for row in labels.index])
    if nested is not None and heads.any():
        sections["area"] = areas = body[nested][heads].map(text)
        request.notes.append(
            Note("areas-among-ages", "Subheadings among the ages were read as areas: {areas}.", areas=listed(areas, 4))
        )
        # An area's own row holds its total over ages, if anything.
        body = body.copy()
        body.loc[heads, nested] = TOTAL
        kept &= ~heads | has_figure
    if "sex" not in taken | sections.keys() and "age" in named and (tops := _sex_rows(body[named["age"]], kept)).any():
        # Such a row is its block's total over ages.
        sections["sex"] = body[named["age"]][tops].map(text)
        body = body.copy()
        body.loc[tops, named["age"]] = TOTAL
    if _numbers_the_columns(body[kept][:2]):
        request.skipped.append(Phrase("the numbers of the columns (row {row})", row=body.index[kept.argmax()]))
        kept[kept.argmax()] = False
    _check_lengths(table, kept, figures, request)
    kept &= ~_another_table(table, body, kept & ~has_figure, figures, request)
    body = with_all_labels(body[kept], columns, keys, figures, request)
    return body, {name: labels[body.index] for name, labels in _carried(sections, table.body.index).items()}


def _carried(sections: dict[str, "pd.Series[Any]"], rows: "pd.Index[Any]") -> dict[str, "pd.Series[Any]"]:
    """Each subheading holds until the next of its own sort, or of a sort that began above its own."""
    carried, outer = {}, np.zeros(len(rows), bool)
    for name, labels in sorted(sections.items(), key=lambda item: item[1].index[0]):
        carried[name] = labels.reindex(rows).groupby(np.cumsum(outer)).ffill()
        outer |= rows.isin(labels.index)
    return {name: carried[name] for name in sections}


def _without_headings(table: Table, figures: list[Column], request: Request) -> pd.DataFrame:
    """The body, with the cells emptied in which the figures' headings come again."""
    body, numbers = table.body, [column.number for column in figures]
    again = np.zeros(len(body), bool)
    for level in zip(*(table.headings[number] for number in numbers), strict=True) if len(numbers) > 2 else ():
        # A heading over several columns is written in the first of them.
        written = [bool(cell) and cell != left for left, cell in pairwise(["", *level])]
        if sum(written) > 2 and not all(fits("age", cell) and is_figure(cell) for cell in level):
            rows = np.flatnonzero(each(body[numbers[written.index(True)]], text, object) == level[written.index(True)])
            for row, cells in zip(rows, body[numbers].iloc[rows].map(text).to_numpy(), strict=True):
                again[row] |= all(c == h or not (c or w) for c, h, w in zip(cells, level, written, strict=True))
    if not again.any():
        return body
    request.skipped.append(Phrase("headings that come again ({rows})", rows=rows_named(body.index[again])))
    body = body.copy()
    body.loc[again, [number for number in table.headings if number >= numbers[0]]] = ""
    return body


def _another_table(table: Table, body: pd.DataFrame, doubtful: Marks, figures: list[Column], request: Request) -> Marks:
    """The rows from the first that has other labels, such as ages, in place of figures. The user is asked."""
    cells = body[[column.number for column in figures]].to_numpy()
    for row in np.flatnonzero(doubtful).tolist():
        if len({label for label in map(text, cells[row]) if role_of_label(label)}) > 2:
            request.ask(
                Problem(
                    "another-table",
                    "it has labels in place of figures, as the headings of another table do: load each table by "
                    "itself, the first with {skip}.",
                    skip=Option("skip_rows", f"{body.index[row]}-"),
                ),
                table.place(body.index[row]),
            )
            return np.arange(len(body)) >= row
    return np.zeros(len(body), bool)


def _footnotes(body: pd.DataFrame, has_figure: Marks, note: Marks) -> Marks:
    """Below the last figure: the lines from the first note on, and sentences, which may begin with their number."""
    marks = np.zeros(len(body), bool)
    below = max(np.flatnonzero(has_figure & ~note)[-1:].tolist(), default=len(body)) + 1
    prose = [any(len(text(cell).split()) > _LONGEST_LABEL for cell in row[1:]) for row in body.to_numpy()[below:]]
    marks[below:] = np.logical_or.accumulate(note[below:]) | np.array(prose, bool)
    return marks


def _sex_rows(cells: "pd.Series[Any]", kept: Marks) -> Marks:
    """The rows of a column of ages that name a sex, if both sexes are there and each has its ages right below."""
    sexes = each(
        cells, lambda cell: meaning_of("sex", text(cell)) if role_of_label(text(cell)) == "sex" else "", object
    )
    tops: Marks = kept & (sexes != "")
    aged = each(cells, lambda cell: role_of_label(text(cell)) == "age")[kept]
    return tops & ({FEMALE, MALE} <= {*sexes[tops]} and bool(np.append(aged[1:], False)[tops[kept]].all()))


def _area_rows(cells: "pd.Series[Any]", within: Marks) -> Marks:
    """The rows of a column of ages that name an area. So does a total above them all."""

    def is_name(cell: Any) -> bool:
        label = text(cell)
        return bool(label) and not (any(map(str.isdigit, label)) or fits("age", label) or role_of_label(label))

    heads: Marks = within & each(cells, is_name)
    top = within.argmax()
    heads[top] |= vocabulary.general(text(cells.iloc[top])) == TOTAL
    return heads


def _sections(
    cells: "pd.Series[Any]", places: NDArray[np.intp], taken: set[str | None], has_figure: Marks
) -> dict[str, "pd.Series[Any]"]:
    """Subheadings by the role that they show, or else by their column. A lone figure is none, and is refused later."""
    labels = cells.map(text)
    # A year with a mark that is not understood is still no area.
    shown = [role_of_label(label) or ("time" if re.match(r"(1[89]|20)\d\d\b", label) else None) for label in labels]
    roles = [role if role not in taken else None for role in shown]
    of_totals = next((role for role in roles if role in ("sex", "status")), "section")

    def name(label: str, role: str | None, figure: bool) -> str:
        if figure and role != "time":
            return ""
        return of_totals if vocabulary.general(label) else role or "section"

    names = np.array([*map(name, labels, roles, has_figure)], object)
    for number, place in enumerate(sorted(set(places[names == "section"]))[1:], 2):
        names[(names == "section") & (places == place)] = f"section {number}"
    # Of two in a row, the lower does not take the place of the upper.
    unknown = names == "section"
    names[:-1][unknown[:-1] & unknown[1:] & (np.diff(labels.index) == 1)] = "section above"
    return {one: labels[names == one] for one in dict.fromkeys(names) if one}


def _numbers_the_columns(rows: pd.DataFrame) -> bool:
    """Whether the first of two rows is a Cyrillic `А, 1, 2` or `1, 2, 3`, and not age 1 followed by age 2."""
    if len(rows) < 2 or rows.shape[1] < 3:
        return False
    (head, *cells), below = map(text, rows.iloc[0]), text(rows.iat[1, 0])
    start = 2 if head == "1" and below != "2" else 1 if head in ("А", "а") else 0
    return start > 0 and cells == [*map(str, range(start, start + len(cells)))]


def _check_lengths(table: Table, kept: Marks, figures: list[Column], request: Request) -> None:
    """Refuse a line with too many cells, whose figures may have slipped into other columns."""
    body, last = table.body[kept], figures[-1].number

    if table.overlong is None or not (long := table.overlong[kept]).any():
        return
    after = [number for number in table.headings if number > last]
    unnamed = [number for number in after if not any(table.headings[number])]
    slipped = body[unnamed].map(is_figure).any(axis=1) | (after != unnamed and not long.all())
    if (long & slipped).any():
        raise request.refuse(
            Problem(
                "row-long",
                "it has more cells than the headings. If a number or a name holds a comma, put it in quotation marks.",
            ),
            table.place((long & slipped).idxmax()),
        )


def short_rows(body: pd.DataFrame, figures: list[Column], request: Request) -> Marks:
    """The lines with too few cells, whose figures may have slipped. One that ends before all of several has none."""
    lacks = body[[column.number for column in figures]].isna()
    blank = lacks.all(axis=1) & body.loc[:, : figures[0].number - 1].notna().all(axis=1) & (len(figures) > 1)
    if blank.any():
        request.notes.append(
            Note(
                "rows-without-figures",
                "Figures are missing where a line ends before them: {rows}.",
                rows=rows_named(body.index[blank]),
            )
        )
    return (lacks.iloc[:, -1] & ~blank).to_numpy()
