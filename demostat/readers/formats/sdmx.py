"""What sets SDMX-CSV, versions 1 and 2, apart from other tables."""

import re
from collections.abc import Iterator

import pandas as pd

from demostat.inputs.labels import text
from demostat.messages import Note, Problem
from demostat.readers.formats.flags import flagged_figures
from demostat.readers.tables.table import Request, Table, each

_STARTS = ("DATAFLOW", "STRUCTURE")
# The columns that only frame the data.
_FRAME = (
    *_STARTS,
    "STRUCTURE_ID",
    "STRUCTURE_NAME",
    "ACTION",
    "LAST UPDATE",
    "VALID_FROM",
    "VALID_TO",
    "SERIES_KEY",
    "OBS_KEY",
)
_FIGURE = "OBS_VALUE"
# Merge, replace, and the older information and append, all give a figure.
_GIVING, _DELETE = ("", "M", "R", "I", "A"), "D"


def recognises(table: Table) -> bool:
    names = list(_names(table).values())
    return bool(names) and names[0] in _STARTS and _FIGURE in names


def adapt(table: Table, request: Request) -> None:
    """Keep the code of each `BG: Bulgaria`, and the rows that the message leaves standing."""
    request.notes.append(Note("read-as-sdmx", "Read as SDMX-CSV."))
    names, body = _names(table), table.body
    place = {name: number for number, name in reversed(names.items())}
    components = [number for number, name in names.items() if name not in _FRAME]
    if "STRUCTURE_NAME" in place:
        # Each column of codes is followed by one of their names.
        components = components[::2]
    for number, name in names.items():
        if name.startswith(_STARTS):
            table.about += map(text, body[number].unique())
        elif name != _FIGURE:
            codes = each(body[number], lambda cell: re.sub(r"^([\w-]+):.+", r"\1", text(cell)), object)
            body[number] = pd.Series(codes, body.index, object)
    if "VALID_TO" in place and (ended := body[place["VALID_TO"]] != "").any():
        body = body[~ended]
        request.notes.append(
            Note(
                "sdmx-history",
                "Rows that are no longer valid, by their VALID_TO, were left out: {count:,}.",
                count=int(ended.sum()),
            )
        )
    actions = body[place["ACTION"]] if "ACTION" in place else pd.Series("", body.index)
    for row, action in actions[~actions.isin([*_GIVING, _DELETE])].items():
        raise request.refuse(
            Problem("sdmx-action", "its ACTION {action!r} is not one of M, R, D, I and A: correct it.", action=action),
            table.place(row),
        )
    body = _standing(body[components], actions == _DELETE, place[_FIGURE], request)
    for name in ("OBS_STATUS", "OBS_FLAG"):
        if place.get(name) in body:
            figures = flagged_figures(body[place[_FIGURE]], body[place[name]], {}, request)
            body[place[_FIGURE]] = pd.Series(figures, body.index).infer_objects()
    table.body, table.headings = body, {number: (names[number],) for number in components}
    table.names += table.about
    table.of_eurostat = any(line.startswith("ESTAT:") for line in table.about)
    table.decimal_point, table.absent = True, "missing"
    if table.overlong is not None:
        table.overlong = table.overlong.loc[body.index]


def _names(table: Table) -> dict[int, str]:
    """Without the name after `AGE: `, and the mark between a cell's several values in `STRUCTURE[;]`."""
    return {number: re.split(r":|\[.?\]", stack[-1])[0].strip() for number, stack in table.headings.items()}


def _standing(body: pd.DataFrame, deleting: "pd.Series[bool]", figure: int, request: Request) -> pd.DataFrame:
    """Apply the rows that are about other rows: deletions, and attributes such as the unit of a whole series."""
    valued = each(body[figure], lambda cell: bool(text(cell)))
    if valued.all() and not deleting.any():
        return body
    given = ~body.drop(columns=figure).isin(["", "~"])
    numbers = [*map(int, given.columns)]
    keys = [number for number in numbers if number < figure and given[number][valued & ~deleting].all()]
    attributes = [number for number in numbers if number not in keys]
    partial = ~deleting & ~valued & ~given[keys].all(axis=1) & given[attributes].any(axis=1)
    rows = body[~deleting & ~partial].copy()
    for number in attributes:
        for stating in _matches(rows, given.loc[partial & given[number], keys], body):
            stating = stating[rows.loc[stating.index, number] == ""]
            rows.loc[stating.index, number] = body.loc[stating, number].to_numpy()
    # A deletion that marks only attributes leaves the figure.
    of_figures = deleting & (valued | ~given[attributes].any(axis=1))
    for deleter in _matches(rows, given.loc[of_figures, keys], body):
        rows = rows.drop(deleter.index[deleter > deleter.index], errors="ignore")
    if deleting.any():
        request.notes.append(
            Note(
                "sdmx-deleted",
                "Rows whose ACTION is D, to delete, were left out with the rows above that they name: {count:,}. They "
                "withdraw nothing from the store.",
                count=int(deleting.sum()),
            )
        )
    return rows


def _matches(rows: pd.DataFrame, stated: pd.DataFrame, body: pd.DataFrame) -> Iterator["pd.Series[int]"]:
    """For each of `rows`, the last row of `stated` that agrees with it in all the keys that it states."""
    for _, pattern in stated.drop_duplicates().iterrows():
        keys = list(pattern.index[pattern])
        alike = body.loc[stated.index[stated.eq(pattern).all(axis=1)], keys].assign(any=0).reset_index(names="other")
        own = rows[keys].assign(any=0).reset_index(names="row")
        yield own.merge(alike, on=[*keys, "any"]).groupby("row")["other"].max()
