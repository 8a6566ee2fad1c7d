"""What every format is read into: columns under their headings, as the file has them."""

from collections.abc import Callable, Hashable, Iterable, Sequence
from dataclasses import dataclass, field
from typing import Any, Literal, NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from demostat.inputs.kinds import Kind
from demostat.messages import Message, Note, Option, Phrase, Problem, listed
from demostat.messages.errors import Fault, InputError
from demostat.readers import limits
from demostat.readers.options import Options

# The heading of the column in which a cube states the day or the time that its figures are of.
REFERENCE_PERIOD = "refperiod"


class Supposed(NamedTuple):
    """A question's likely answers. Where they are `of_layout`, the other faults may only follow from their lack."""

    question: Fault
    answers: Sequence[Option]
    of_layout: bool


@dataclass
class Shape:
    """The sheets whose tables have the same columns, the first one's title, and how many labels they lack."""

    sheets: list[str]
    title: str
    lacks: tuple[int, ...]


@dataclass
class Request:
    """One input to be read, and the notes on what was decided about it.

    `skipped` names what was passed over, and `settled` the options that have been applied already.
    `questions` are what only the user can settle, and `understood` our name for each column of labels.
    `supposed` and `shapes` serve to find the questions that lie behind those.
    """

    kind: Kind
    source: str
    options: Options
    notes: list[Message] = field(default_factory=list)
    skipped: list[str] = field(default_factory=list)
    settled: set[str] = field(default_factory=set)
    questions: list[Fault] = field(default_factory=list)
    understood: dict[str, str] = field(default_factory=dict)
    supposed: list[Supposed] = field(default_factory=list)
    shapes: dict[Hashable, Shape] = field(default_factory=dict)

    def ask(
        self, question: Problem, row: int | str | None = None, suppose: Sequence[Option] = (), of_layout: bool = True
    ) -> None:
        """The input will be refused, but is read on to find its other questions."""
        self.questions.append(Fault(self.source, row, question))
        if suppose:
            self.supposed.append(Supposed(self.questions[-1], suppose, of_layout))

    def refuse(self, message: Message, row: int | str | None = None) -> InputError:
        return InputError([Fault(self.source, row, message)])

    def check_cells(self, cells: int, what: str | None = None) -> None:
        if cells > limits.CELLS:
            raise self.refuse(
                Problem(
                    "too-many-cells",
                    "{what} has {cells:,} cells, over the limit of {limit:,}: export less of it.",
                    what=what or Phrase("it"),
                    cells=cells,
                    limit=limits.CELLS,
                )
            )


@dataclass
class Table:
    """A table whose columns have not been understood yet.

    headings: each column's heading cells from the top down, by its label in `body`.
    body: the cells; its index holds the file's row numbers. None is a cell that a short line lacks.
    titles: the filled cells of each line above the table.
    about: what else the file says of it, which may tell its unit or the day of its count.
    stated: labels that hold for all rows, by role. A user's option wins over them.
    roles, codes: what the format itself says a column is, and the codes of its labels.
    layout: `typed` by people, with notes and subheadings among its rows; `rows` of data only; or a `cube`,
        whose cells have labels but no row numbers.
    decimal_point: whether 1.234 is sure to be a fraction.
    overlong: the lines that have more cells than the headings.
    of_eurostat: whether it is Eurostat's, whose populations are as a rule of 1 January.
    names: what the file and its data set are called, such as `demo_mager.tsv` and `ESTAT:DEMO_MAGER(1.0)`.
    unit: what the format states to be the unit of all the figures.
    absent: whether a row that is not there is `zero` or `missing`.
    """

    headings: dict[int, tuple[str, ...]]
    body: pd.DataFrame
    titles: list[tuple[str, ...]] = field(default_factory=list)
    about: list[str] = field(default_factory=list)
    stated: dict[str, str] = field(default_factory=dict)
    roles: dict[int, str] = field(default_factory=dict)
    codes: dict[int, dict[str, str]] = field(default_factory=dict)
    sheet: str = ""
    layout: str = "rows"
    decimal_point: bool = True
    overlong: "pd.Series[bool] | None" = None
    of_eurostat: bool = False
    names: list[str] = field(default_factory=list)
    unit: str = ""
    absent: Literal["zero", "missing"] = "zero"

    @property
    def lines(self) -> list[str]:
        """The titles, and what else the file says of the table."""
        return [*map(" ".join, self.titles), *self.about]

    @property
    def where(self) -> str | None:
        """The place of a fault of the whole table."""
        return Phrase("sheet {sheet}", sheet=self.sheet) if self.sheet else None

    def place(self, row: Any) -> int | str:
        if self.sheet:
            return Phrase("sheet {sheet}, row {row}", sheet=self.sheet, row=str(row))
        return int(row) if isinstance(row, int | np.integer) else str(row)


def rows_skipped(numbers: Iterable[Any]) -> Note:
    return Note(
        "rows-skipped",
        "Titles, notes and repeated headings were skipped, in rows {rows}.",
        rows=listed(map(str, numbers), 6),
    )


def each(column: "pd.Series[Any]", function: Callable[[Any], Any], dtype: Any = bool) -> NDArray[Any]:
    """A function of every cell, worked out once for each distinct one."""
    codes, distinct = pd.factorize(column)
    results = np.empty(len(distinct) + 1, dtype)
    results[:] = [*map(function, distinct.tolist()), function(None)]
    return results[codes]


def letters(number: int) -> str:
    """A column's name in a spreadsheet: 0 is A."""
    return (letters(number // 26 - 1) if number >= 26 else "") + chr(ord("A") + number % 26)
