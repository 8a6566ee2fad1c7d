"""The faults and notes that validation gathers about one input."""

from collections.abc import Callable
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from demostat.messages import Message, Phrase
from demostat.messages.errors import Fault, InputError

# Beyond this many faults of one check, they are counted but not worded.
KEPT_FAULTS = 1000
# The name of an input that is no file.
FRAME = "DataFrame"

Namer = Callable[[int], int | str]


def index_namer(index: "pd.Index[Any]") -> Namer:
    """Rows named by a frame's index, or by their position where its labels repeat."""

    def name(position: int) -> int | str:
        label = index[position] if index.is_unique else position
        return int(label) if isinstance(label, int | np.integer) else str(label)

    return name


def row_named(row: int | str) -> str:
    return Phrase("row {row}", row=row) if isinstance(row, int) else row


class Findings:
    """Faults by row, and notes on how the input was read. `row` names a position in the frame."""

    def __init__(self, source: str, row: Namer) -> None:
        self.source = source
        self.row = row
        self.notes: list[Message] = []
        self._faults: list[tuple[int, Fault]] = []
        self._count = 0

    def place(self, position: int) -> str:
        """The row in words, for a message that points to another row."""
        return row_named(self.row(position))

    def refuse(self, message: Message) -> InputError:
        """The error for a fault of the whole input."""
        return InputError([Fault(self.source, None, message)])

    def add(
        self,
        bad: NDArray[np.bool_],
        word: Callable[[int], Message],
        at: NDArray[Any] | None = None,
        causes: NDArray[Any] | None = None,
    ) -> None:
        """A fault wherever `bad` holds. `at` gives the frame positions where `bad` is in another order.

        Of many faults, the first with each of the `causes` is sure to be worded.
        """
        found = np.flatnonzero(bad)
        self._count += len(found)
        if causes is not None and len(found) > KEPT_FAULTS:
            found = found[np.argsort(pd.Series(causes[found]).duplicated().to_numpy(), kind="stable")]
        for index in found[:KEPT_FAULTS].tolist():
            position = index if at is None else int(at[index])
            self._faults.append((position, Fault(self.source, self.row(position), word(index))))

    @property
    def faulty(self) -> bool:
        return bool(self._faults)

    def stop_on_faults(self) -> None:
        if self.faulty:
            raise InputError([fault for _, fault in sorted(self._faults, key=lambda f: f[0])], self._count)
