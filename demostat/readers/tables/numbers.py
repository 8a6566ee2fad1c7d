"""Figures as publishers write them: `1 234,5`, `1.51659 bep`, `: p`."""

import re
import unicodedata
from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd

from demostat.inputs.findings import Namer
from demostat.inputs.labels import DASHES, MISSING_MARKS, text
from demostat.messages import Note, Option, Phrase, Problem, listed
from demostat.readers.tables.table import Request, each

_FORMS = {
    mark: re.compile(
        rf"[+-]?(?:(?:[1-9][0-9]{{0,2}}([ '{other}])[0-9]{{3}}(?:\1[0-9]{{3}})*|[0-9]+)(?:[{mark}][0-9]*)?"
        rf"|[{mark}][0-9]+)(?:[eE][+-]?[0-9]+)?"
    )
    for mark, other in (".,", ",.")
}
# Eurostat's flags, stars and footnote marks. Other letters may be a unit, as in `12 k`.
_FLAGGED = re.compile(
    r"(.*?[0-9])(?: ([bcdefinprsuz]{1,4})| ?[(\[]([a-z]{1,4})[)\]]| ?(\*+|[¹²³⁴⁵⁶⁷⁸⁹]+[)⁾]?))|(:) ?([a-z@ ]{1,8})", re.I
)
_LONGEST = 60
DECIMAL_COMMA = Note("decimal-comma", "The decimal mark is a comma.")


def _split(cell: str) -> tuple[str, str]:
    """A cell's figure in plain characters, and its flag."""
    flag = ""
    cell = cell.strip()
    if not cell.isascii():
        cell = re.sub(r"\s", " ", cell).replace("’", "'").replace("−", "-")
    if len(cell) < _LONGEST and not "0" <= cell[-1:] <= "9" and (flagged := _FLAGGED.fullmatch(cell)):
        cell, flag = filter(None, flagged.groups())
    if not cell.isascii() and not re.search("[¹²³⁰-⁹]", cell):
        cell = unicodedata.normalize("NFKC", cell)
    return cell, flag


def marks_of(figure: str) -> str:
    """The decimal marks with which a figure is a number: both for `12` and for `1,234`."""
    return "." * bool(_FORMS["."].fullmatch(figure)) + "," * bool(_FORMS[","].fullmatch(figure))


def is_figure(cell: Any) -> bool:
    """Whether a cell holds a number, or a mark in place of one."""
    if not isinstance(cell, str):
        return isinstance(cell, int | float | np.number) and not isinstance(cell, bool)
    figure, _ = _split(cell)
    if figure.lower() in MISSING_MARKS or figure in DASHES:
        return bool(figure)
    return bool(marks_of(figure))


def read_figures(frame: pd.DataFrame, decimal_point: bool, row: Namer, request: Request) -> pd.DataFrame:
    """Turn written figures into floats and flags. What is no figure stays, for validation to name."""
    written = [name for name in request.kind.value_names if name in frame]
    frame = _without_marks(frame, written, request)
    written = [name for name in written if not pd.api.types.is_numeric_dtype(frame[name])]
    parts = {cell: _split(cell) for name in written for cell in frame[name].unique() if isinstance(cell, str)}
    mark = request.options.decimal or _decimal_mark(frame[written], parts, decimal_point, row, request)
    plain = str.maketrans(mark, ".", " '" + ".,".replace(mark, ""))
    dash = {"zero": 0.0, "missing": np.nan}.get(request.options.dash or "")

    def number(cell: Any) -> Any:
        if not isinstance(cell, str):
            return np.nan if cell is None else cell
        figure = parts[cell][0]
        if _FORMS[mark].fullmatch(figure):
            return float(figure.translate(plain))
        if figure in DASHES and dash is not None:
            request.notes.append(
                Note(
                    "dash-read",
                    "A dash was read as {meaning}.",
                    meaning=Phrase("zero") if dash == 0 else Phrase("missing"),
                )
            )
            return dash
        return np.nan if figure.lower() in MISSING_MARKS else cell

    for name in written:
        if any(flag for _, flag in parts.values()):
            flags = each(frame[name], lambda cell: parts[cell][1] if cell in parts else "", object)
            frame = frame.assign(
                flag=join_flags(each(frame["flag"], text, object), flags) if "flag" in frame else flags
            )
        frame = frame.assign(**{name: pd.Series(each(frame[name], number, object), frame.index).infer_objects()})
    if mark == ",":
        request.notes.append(DECIMAL_COMMA)
    return frame


def _without_marks(frame: pd.DataFrame, names: list[str], request: Request) -> pd.DataFrame:
    """With the user's marks for a missing figure taken out."""
    marks = request.options.missing
    for name in names if marks else ():
        if (marked := each(frame[name], lambda cell: text(cell) in marks)).any():
            found = listed(map(repr, map(text, frame[name][marked].unique())))
            request.notes.append(Note("marks-missing", "Read as missing: {marks}.", marks=found))
            frame = frame.assign(**{name: frame[name].astype(object).mask(marked).infer_objects()})
    return frame


def join_flags(some: Any, others: Any) -> Any:
    """Two arrays of flags as one."""
    return np.where((some == others) | (others == ""), some, np.where(some == "", others, some + " " + others))


def _decimal_mark(
    figures: pd.DataFrame, parts: dict[str, tuple[str, str]], decimal_point: bool, row: Namer, request: Request
) -> str:
    """The mark that the figures show. `1,234` alone shows neither."""
    examples: dict[str, str] = {}
    for cell, (figure, _) in parts.items():
        if "." in figure or "," in figure:
            examples.setdefault(marks_of(figure), cell)

    def place(cell: str) -> int | str:
        return row(int(figures.eq(cell).any(axis=1).to_numpy().argmax()))

    if "." in examples and "," in examples:
        raise request.refuse(
            Problem(
                "decimal-marks-mixed",
                "{comma!r} has a decimal comma, but {point!r} a decimal point: write them alike.",
                comma=examples[","],
                point=examples["."],
            ),
            place(examples[","]),
        )
    if ".," not in examples or examples.keys() & {".", ","}:
        return "," if "," in examples else "."
    plain = [figure for figure, _ in parts.values()]
    for mark in _likely_marks(plain, list(figures.columns), decimal_point, request):
        return mark
    request.ask(
        Problem(
            "decimal-mark-unclear",
            "{figure!r} may be a fraction or have a thousands separator: give {point} or {comma} to name the decimal "
            "mark.",
            figure=examples[".,"],
            point=Option("decimal", "."),
            comma=Option("decimal", ","),
        ),
        place(examples[".,"]),
    )
    return "."


def _likely_marks(figures: list[str], names: list[str], decimal_point: bool, request: Request) -> Iterator[str]:
    """What else tells the mark, where every figure that has one could be read both ways."""
    marked = [figure for figure in figures if marks_of(figure) == ".,"]
    used = {mark for figure in marked for mark in ".," if mark in figure}
    if len(used) > 1:
        return
    (mark,) = used
    small = all(value.most < 1000 for value in request.kind.values if value.name in names)
    if (mark == "." and decimal_point) or (small and not request.options.reading.scale):
        yield mark
    # A writer of fractions that keeps the 0 of 1,230 would not write 567 without decimals.
    if any(map(str.isdigit, marked)) and any(mark in figure and figure[-1] == "0" for figure in marked):
        request.notes.append(
            Note(
                "thousands-separator",
                "{mark!r} was read as a thousands separator[[ ({decimal} if not)]].",
                mark=mark,
                decimal=Option("decimal", mark),
            )
        )
        yield ".,".replace(mark, "")
