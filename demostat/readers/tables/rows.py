"""The rows of a table that people typed: data, and the notes, subheadings and gaps among them."""

import re
from functools import partial
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from demostat.inputs import vocabulary
from demostat.inputs.labels import DASHES, TOTAL, text
from demostat.messages import Note, Phrase, Problem, listed
from demostat.readers.tables.headings import Column
from demostat.readers.tables.numbers import is_figure
from demostat.readers.tables.table import Request, Table, each
from demostat.readers.tables.words import TYPED_ROLES, fits, is_note, role_of_label, tidy_name

Marks = NDArray[np.bool_]


def data_rows(
    table: Table, columns: list[Column], figures: list[Column], request: Request
) -> tuple[pd.DataFrame, dict[str, "pd.Series[Any]"]]:
    """The rows of data, and the labels that subheadings give them, by role or as `section`."""
    body = table.body
    filled = ~_is_empty(body)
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
    # A star before a label marks a footnote. A footnote itself has no figures.
    note[note & has_figure] = ~each(first[note & has_figure], lambda cell: text(cell).startswith("*"))
    data = (count > 1) & ~note & (has_figure | ((labelled > 0) & (labelled == len(fitting))))
    last = int(np.flatnonzero(data).max(initial=-1))
    while last + 1 < len(body) and labelled[last + 1] and not note[last + 1]:
        last += 1
    # A rule, or a row of units that has none.
    dashed = np.flatnonzero(each(first, lambda cell: set(text(cell)) <= {*DASHES, "="}) & (count > 0))
    count[dashed[[set("".join(map(text, row))) <= {*DASHES, "="} for row in body.to_numpy()[dashed]]]] = 0
    # A row of an area's code and name, and nothing else, is a rung of the hierarchy above the areas with figures.
    named = {column.role: column.number for column in keys}
    if {"area", "time", "sex"} <= named.keys():
        blank = _is_empty(body[[named["time"], named["sex"], *(column.number for column in figures)]]).all(axis=1)
        note |= blank & (count > 1) & (labelled == 0)
    within = (np.arange(len(body)) <= last) & (count > 0) & ~note
    if (skipped := (count > 0) & ~within).any():
        request.skipped.append(
            Phrase("notes") if table.sheet else Phrase("notes ({rows})", rows=_rows(body.index[skipped]))
        )

    lone = within & (count == 1)
    lone[lone] = (labelled[lone] == 0) | each(first[lone], lambda cell: vocabulary.general(text(cell)) == TOTAL)
    taken = {column.role for column in keys} | {role for column in figures for role in column.labels}
    nested = next((column.number for column in keys if column.with_areas), None)
    heads = np.zeros(len(body), bool) if nested is None else _area_rows(body[nested], within)
    sections = _sections(first[lone & ~heads], taken, has_figure[lone & ~heads])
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
    if _numbers_the_columns(body[kept][:2]):
        request.skipped.append(Phrase("the numbers of the columns (row {row})", row=body.index[kept.argmax()]))
        kept[kept.argmax()] = False
    _check_lengths(table, kept, figures, request)
    body = _fill_down(
        body[kept], [c for c in columns if c.number < figures[0].number and not c.measure], figures, request
    )
    body = _summary_rows(body, columns, keys, request)
    return body, {name: labels.reindex(table.body.index).ffill()[body.index] for name, labels in sections.items()}


def _area_rows(cells: "pd.Series[Any]", within: Marks) -> Marks:
    """The rows of a column of ages that name an area. So does a total above them all."""

    def is_name(cell: Any) -> bool:
        label = text(cell)
        return bool(label) and not (any(map(str.isdigit, label)) or fits("age", label) or role_of_label(label))

    heads: Marks = within & each(cells, is_name)
    top = within.argmax()
    heads[top] |= vocabulary.general(text(cells.iloc[top])) == TOTAL
    return heads


def _rows(numbers: "pd.Index[Any]") -> str:
    if len(numbers) > 2 and numbers[-1] - numbers[0] < 2 * len(numbers):
        return Phrase("rows {rows}", rows=f"{numbers[0]}-{numbers[-1]}")
    return Phrase("rows {rows}", rows=listed(numbers, 4)) if len(numbers) > 1 else Phrase("row {row}", row=numbers[0])


def _sections(cells: "pd.Series[Any]", taken: set[str | None], has_figure: Marks) -> dict[str, "pd.Series[Any]"]:
    """Subheadings by the role that they show. A lone figure is none, and is left to be refused."""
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
                rows=_rows(body.index[blank]),
            )
        )
    return (lacks.iloc[:, -1] & ~blank).to_numpy()


def _is_empty(cells: Any) -> Any:
    return (cells.isna() | (cells == "")).to_numpy()


def _fill_down(body: pd.DataFrame, stub: list[Column], figures: list[Column], request: Request) -> pd.DataFrame:
    """Repeat an outer label that is written only where it changes, and drop the rows that only begin one."""
    body = body.copy(deep=False)
    ditto, opens = np.ones(len(body), bool), np.zeros(len(body), bool)
    for column in stub[:-1]:
        cells = body[column.number]
        empty = _is_empty(cells)
        ditto &= empty
        if not ditto.any() or empty[0] or column.role in ("cohort", "flag") or (cells == cells.shift())[~empty].any():
            break
        opens |= ~empty & np.append(ditto[1:], False)
        body[column.number] = cells.mask(ditto, cells.mask(empty).ffill())
        request.notes.append(
            Note("labels-filled-down", "Empty cells of {name!r} take the label above them.", name=column.name)
        )
    if not opens.any():
        return body
    return body[~(opens & _is_empty(body[[column.number for column in (stub[-1], *figures)]]).all(axis=1))]


def _summary_rows(body: pd.DataFrame, columns: list[Column], keys: list[Column], request: Request) -> pd.DataFrame:
    """Find the ages of subtotals that begin a column early, and drop a total of the whole table."""
    by_role = {column.role: column.number for column in keys}
    for column in columns:
        if "age" in by_role and column not in keys and column.number == by_role["age"] - 1:
            early = each(body[column.number], lambda cell: fits("age", cell) and not is_figure(cell))
            ages = body[by_role["age"]]
            body[by_role["age"]] = ages.mask(early & _is_empty(ages), body[column.number])
    if body.empty:
        return body
    gaps = {role for role, number in by_role.items() if not fits(role or "", body[number].iloc[-1])}
    lacks_label = gaps & {"area", "time", "sex"} or ("age" in gaps and ("cohort" in gaps or "cohort" not in by_role))
    if lacks_label and vocabulary.general(next(filter(None, map(text, body.iloc[-1])), "")) == TOTAL:
        others = [number for role, number in by_role.items() if role not in ("age", "cohort")]
        if len(body) < 2 or "age" not in by_role or len(body[others][:-1].drop_duplicates()) > 1:
            request.skipped.append(Phrase("a total of the whole table (row {row}, not checked)", row=body.index[-1]))
            return body.iloc[:-1]
        # The table is one series, and this its total over ages.
        body = body.copy()
        for role, number in by_role.items():
            body.loc[body.index[-1], number] = {"age": TOTAL, "cohort": ""}.get(role or "", body[number].iloc[0])
    return body
