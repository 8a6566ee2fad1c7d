"""The labels at the left of a typed table: those written only once, and those of its rows of totals."""

from typing import Any

import numpy as np
import pandas as pd

from demostat.inputs import vocabulary
from demostat.inputs.labels import TOTAL, text
from demostat.messages import Note, Phrase, listed
from demostat.readers.tables.column import Column
from demostat.readers.tables.numbers import is_figure
from demostat.readers.tables.table import Request, each
from demostat.readers.tables.words import fits


def with_all_labels(
    body: pd.DataFrame, columns: list[Column], keys: list[Column], figures: list[Column], request: Request
) -> pd.DataFrame:
    """The rows of data, each with the labels that its place implies."""
    stub = [column for column in columns if column.number < figures[0].number and not column.measure]
    stub = [column for column in stub if column.role or not is_empty(body[column.number]).all()]
    body = _marked_totals(_fill_down(body, stub, figures, request), columns, stub, request)
    return _summary_rows(body, columns, keys, request)


def rows_named(numbers: "pd.Index[Any]") -> str:
    if len(numbers) > 2 and numbers[-1] - numbers[0] < 2 * len(numbers):
        return Phrase("rows {rows}", rows=f"{numbers[0]}-{numbers[-1]}")
    return Phrase("rows {rows}", rows=listed(numbers, 4)) if len(numbers) > 1 else Phrase("row {row}", row=numbers[0])


def is_empty(cells: Any) -> Any:
    return (cells.isna() | (cells == "")).to_numpy()


def _fill_down(body: pd.DataFrame, stub: list[Column], figures: list[Column], request: Request) -> pd.DataFrame:
    """Repeat an outer label that is written only where it changes, and drop the rows that only begin one."""
    body = body.copy(deep=False)
    ditto, opens = np.ones(len(body), bool), np.zeros(len(body), bool)
    for column in stub[:-1]:
        cells = body[column.number]
        empty = is_empty(cells)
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
    return body[~(opens & is_empty(body[[column.number for column in (stub[-1], *figures)]]).all(axis=1))]


def _marked_totals(body: pd.DataFrame, columns: list[Column], stub: list[Column], request: Request) -> pd.DataFrame:
    """Where a column has nothing but `Total`, such a row's empty labels are what it is the total of."""
    marks = [column for column in columns if not column.role and [*map(vocabulary.general, column.sample)] == [TOTAL]]
    if not marks or (marked := ~is_empty(body[marks[0].number])).all():
        return body
    body, beyond = body.copy(), np.zeros(len(body), bool)
    for column in [column for column in columns if column.role != "flag" and (column.role or column in stub)]:
        blank = marked & is_empty(body[column.number])
        body.loc[blank, column.number] = "Total"
        beyond |= blank & (column.role in ("time", "area"))
    if beyond.any():
        request.skipped.append(Phrase("totals over years or areas ({rows})", rows=rows_named(body.index[beyond])))
    return body[~beyond]


def _summary_rows(body: pd.DataFrame, columns: list[Column], keys: list[Column], request: Request) -> pd.DataFrame:
    """Find the ages of subtotals that begin a column early, and drop a total of the whole table."""
    by_role = {column.role: column.number for column in keys}
    for column in columns:
        if "age" in by_role and column not in keys and column.number == by_role["age"] - 1:
            early = each(body[column.number], lambda cell: fits("age", cell) and not is_figure(cell))
            ages = body[by_role["age"]]
            body[by_role["age"]] = ages.mask(early & is_empty(ages), body[column.number])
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
