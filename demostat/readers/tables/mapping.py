"""What the user says of a table's columns: by name, by letter, or by a pattern for their headings."""

import re
from collections.abc import Iterable, Iterator, Mapping
from functools import cache

from demostat.inputs.vocabulary import fold
from demostat.messages import Option, Problem, listed
from demostat.readers.tables.table import Request, Table, letters
from demostat.readers.tables.words import role_named

IGNORE, ADD = "ignore", "add"
# In a code, any text.
ANY = "{}"
_MOST_PARTS = 4
_LETTERS = re.compile(r"([A-Z]{1,3})(?::([A-Z]{1,3}))?")


def mapped_cells(name: str, number: int, table: Table, request: Request) -> Iterator[tuple[str, list[bool]]]:
    """Each of our names that the user gave a column, and whether it is for the whole heading, and for each cell."""
    cells = (name, *table.headings[number])
    for theirs, ours in request.options.columns.items():
        hits = [_is_same(cell, theirs) for cell in cells]
        if not any(hits) and not _is_heading(theirs, table):
            hits = [bool(cell and _wildcard(theirs) and _pattern(theirs).fullmatch(cell)) for cell in cells]
            hits[0] = (hits[0] and not any(hits[1:])) or _has_letter(theirs, number)
        if any(hits) and theirs:
            request.settled.add(f"column {theirs}")
            yield ours, hits


def check_mapped(tables: list[Table], request: Request) -> None:
    """Refuse a pattern or a column of the user's that fitted no heading."""
    for pattern in request.options.heading_pattern:
        if f"pattern {pattern}" not in request.settled:
            raise request.refuse(
                Problem("pattern-unused", "no heading of figures is like {pattern!r}.", pattern=pattern)
            )
    for theirs in request.options.columns:
        # A column without cells is ignored already.
        needless = request.options.columns[theirs] == IGNORE and ":" in theirs and _LETTERS.fullmatch(theirs)
        if f"column {theirs}" not in request.settled and not needless:
            names = (cell for table in tables for stack in table.headings.values() for cell in stack if cell)
            raise request.refuse(
                Problem(
                    "no-such-column",
                    "it has no column {name!r} to map. Its columns are: {columns}.",
                    name=theirs,
                    columns=listed(names, 20),
                )
            )


def by_letter(number: int, ours: str) -> Option:
    """The option that maps one column, whatever its heading."""
    return Option("columns", {f"{letters(number)}:{letters(number)}": ours})


def no_such_column(name: str, option: str, columns: Iterable[str]) -> Problem:
    return Problem(
        "no-such-column",
        "it has no column {name!r} for {option}. Its columns are: {columns}.",
        name=name,
        option=Option(option),
        columns=listed(columns, 20),
    )


def _is_same(cell: str, theirs: str) -> bool:
    """lx and Lx are the only names that differ by case alone. A final star may be a pattern's."""
    return cell == theirs or (fold(cell) == fold(theirs) != "lx" and not _wildcard(theirs))


def _is_heading(theirs: str, table: Table) -> bool:
    return any(_is_same(cell, theirs) for stack in table.headings.values() for cell in stack)


def _wildcard(theirs: str) -> bool:
    return "*" in theirs


def _has_letter(theirs: str, number: int) -> bool:
    """Whether it is a spreadsheet's name for the column, as `F` and `D:H` are."""
    if not (span := _LETTERS.fullmatch(theirs)):
        return False
    first, own, last = ((len(name), name) for name in (span[1], letters(number), span[2] or span[1]))
    return first <= own <= last


@cache
def _pattern(written: str) -> re.Pattern[str]:
    """`*` is any text, and `{age}` or the like a label."""

    def piece(part: str) -> str:
        if role := part.startswith("{") and role_named(part[1:-1]):
            return rf"(?P<{role}>\D+?)" if role in ("sex", "status") else f"(?P<{role}>.+?)"
        return ".*?" if part == "*" else re.escape(part)

    return re.compile("".join(map(piece, re.split(r"(\*|\{\w+\})", re.sub(r"\*+", "*", written)))), re.I | re.S)


def patterned(cell: str, request: Request) -> dict[str, str]:
    """The labels, by role, that the first fitting pattern of the user's finds in a heading."""
    for written in request.options.heading_pattern:
        if found := _pattern(" ".join(written.split())).fullmatch(" ".join(cell.split())):
            request.settled.add(f"pattern {written}")
            return {role: label.strip() for role, label in found.groupdict().items()}
    return {}


def recoded(label: str, codes: Mapping[str, str]) -> str | None:
    """What a label means by the user's codes: by its own, or else by the first that has `ANY` for parts of it."""
    if label in codes:
        return codes[label]
    for theirs, ours in codes.items():
        parts = theirs.split(ANY)
        if 1 < len(parts) <= _MOST_PARTS and (found := re.fullmatch("(.+?)".join(map(re.escape, parts)), label, re.S)):
            left = ours
            for part in found.groups():
                left = left.replace(ANY, part.strip(), 1)
            # Messages quote what is left, so that may have a code too.
            return codes.get(left, left)
    return None
