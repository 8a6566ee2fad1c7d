"""One frame for all of a file's tables: a row for each figure, a column for each of its labels."""

from bisect import bisect_right
from dataclasses import dataclass, field

import pandas as pd

from demostat.inputs.findings import Namer
from demostat.inputs.kinds import Kind
from demostat.inputs.labels import text
from demostat.readers.tables.table import Request

# What begins the names of the columns that hold no cells of the file.
HIDDEN = "\0"
# The column that marks the rows of a line with too few cells.
SHORT = HIDDEN + "short"


@dataclass
class Long:
    """The frame has our names where they are known, and the file's for other labels.

    names: the frame's column for each name, folded, that the file has for it.
    codes: by column, the label of each code.
    headings: in a population, the cells above the figures that are read and above their labels, but for those of ages.
    unread: the cells above those figures that are not understood.
    units: what the tables give as the name of their unit.
    added: the columns whose values the user wants added up.
    unused, renamed, stated, selected: what was decided, for the notes.
    starts, namers: where each table's rows begin, and how they are named.
    """

    frame: pd.DataFrame = field(default_factory=pd.DataFrame)
    names: dict[str, str] = field(default_factory=dict)
    codes: dict[str, dict[str, str]] = field(default_factory=dict)
    titles: list[str] = field(default_factory=list)
    footnotes: list[str] = field(default_factory=list)
    file_names: list[str] = field(default_factory=list)
    unread: list[str] = field(default_factory=list)
    headings: list[str] = field(default_factory=list)
    units: list[str] = field(default_factory=list)
    added: list[str] = field(default_factory=list)
    unused: list[str] = field(default_factory=list)
    stated: dict[str, list[str]] = field(default_factory=dict)
    selected: list[str] = field(default_factory=list)
    renamed: dict[str, str] = field(default_factory=dict)
    starts: list[int] = field(default_factory=lambda: [0])
    namers: list[Namer] = field(default_factory=list)

    @property
    def columns(self) -> list[str]:
        """Those of the frame that hold the file's cells."""
        return [name for name in self.frame.columns if not name.startswith(HIDDEN)]

    def extras(self, kind: Kind) -> list[str]:
        """Those that the tidy layout has no place for."""
        return [name for name in self.columns if name not in kind.columns]

    def labels(self, name: str, request: Request) -> list[str]:
        """The distinct labels of a column, or else the one that the user gave for all rows."""
        cells = self.frame[name].unique() if name in self.frame else [request.options.reading.fill.get(name)]
        return [label for label in map(text, cells) if label]

    def row(self, position: int) -> int | str:
        """Where in the file a row of the frame came from."""
        origin = int(self.frame.index[position])
        part = bisect_right(self.starts, origin) - 1
        return self.namers[part](origin - self.starts[part])
