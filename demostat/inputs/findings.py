"""The faults and notes that validation gathers about one input."""

from collections.abc import Callable
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from demostat.errors import Fault, InputError

# Beyond this many faults of one check, they are counted but not worded.
KEPT_FAULTS = 1000


class Findings:
    """Faults by row, and notes on how the input was read. `rows` names each row of the frame."""

    def __init__(self, source: str, rows: "pd.Index[Any]") -> None:
        self.source = source
        self.notes: list[str] = []
        self._rows = rows
        self._faults: list[tuple[int, Fault]] = []
        self._count = 0

    def row(self, position: int) -> int | str:
        label = self._rows[position]
        return int(label) if isinstance(label, int | np.integer) else str(label)

    def place(self, position: int) -> str:
        """The row in words, for a message that points to another row."""
        row = self.row(position)
        return f"row {row}" if isinstance(row, int) else row

    def refuse(self, message: str) -> InputError:
        """The error for a fault of the whole input."""
        return InputError([Fault(self.source, None, message)])

    def add(self, bad: NDArray[np.bool_], word: Callable[[int], str], at: NDArray[Any] | None = None) -> None:
        """A fault wherever `bad` holds. `at` gives the frame positions where `bad` is in another order."""
        found = np.flatnonzero(bad).tolist()
        self._count += len(found)
        for index in found[:KEPT_FAULTS]:
            position = index if at is None else int(at[index])
            self._faults.append((position, Fault(self.source, self.row(position), word(index))))

    def stop_on_faults(self) -> None:
        if self._faults:
            raise InputError([fault for _, fault in sorted(self._faults, key=lambda f: f[0])], self._count)
