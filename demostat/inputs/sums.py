"""What totals over ages and totals over series share: where a cell lies, and when a sum agrees."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from demostat.inputs.findings import Findings, counted
from demostat.inputs.labels import ALL, OPEN, UNKNOWN, age_label
from demostat.inputs.options import Reading
from demostat.inputs.records import Records

Integers = NDArray[np.int64]
Floats = NDArray[np.float64]

# Series follow each other on one line, this far apart. Unknown ages lie just before age 0.
SPAN = 4 * OPEN
_ORIGIN = 4
_MOST_DECIMALS = 9


def stretches(records: Records) -> tuple[Integers, Integers]:
    """Where each cell begins and ends, counted in the Lexis triangles of its year.

    Age x is triangles 2x and 2x + 1, and the cohort that reaches x is 2x - 1 and 2x. So squares,
    parallelograms, triangles and their totals all nest or cross as plain intervals do.
    """
    owner, start, end, cohort = (
        records.cells[name].to_numpy(np.int64) for name in ("series", "age_start", "age_end", "cohort")
    )
    low = np.select([start >= 0, start == UNKNOWN, start == ALL], [2 * start, -2, -2], 0)
    high = np.select([start >= 0, start == UNKNOWN], [2 * end, -1], 2 * OPEN)
    if (dated := cohort > 0).any():
        reached = records.series["time"].str[:4].to_numpy().astype(np.int64)[owner] - cohort
        low = np.where(dated, np.maximum(low.clip(0), 2 * reached - 1), low)
        high = np.where(dated, np.minimum(high, 2 * reached + 1), high)
    return low + _ORIGIN, high + _ORIGIN


def cell_name(records: Records, cell: Any) -> str:
    start, end, cohort = (int(records.cells[name].iat[cell]) for name in ("age_start", "age_end", "cohort"))
    words = [f"age {age_label(start, end)}"] * (start >= 0 or start == UNKNOWN) + [f"cohort {cohort}"] * (cohort > 0)
    return ", ".join(words) or "all ages"


class Sums:
    """Compares totals with their parts, allowing for the rounding that the figures' decimals show."""

    def __init__(self, records: Records, reading: Reading, findings: Findings) -> None:
        name = records.kind.value_names[0]
        self._reading, self._findings = reading, findings
        scale = reading.scale_of(name)
        figures = np.unique(records.cells[name].dropna().to_numpy()) / scale
        exact = (np.allclose(figures, figures.round(n), rtol=1e-13, atol=0) for n in range(_MOST_DECIMALS))
        decimals = next((n for n, fits in enumerate(exact) if fits), _MOST_DECIMALS)
        # Whole events are counted, not rounded; a stock in whole persons may be a rounded estimate.
        whole_events = records.kind.nature == "events" and decimals == 0 and scale == 1
        self._half_unit = 0.0 if whole_events else scale * 10.0**-decimals / 2

    def excess(self, parts: Floats, total: Floats, terms: NDArray[Any]) -> Floats:
        """By how much the sum of so many parts exceeds the total: 0 within rounding, NaN with no total."""
        gap = parts - total
        return np.where(np.abs(gap) <= self._half_unit * (terms + 1) + 1e-9 * total, 0, gap)

    def disagree(self, bad: NDArray[np.bool_], word: Any, at: NDArray[Any]) -> None:
        """Refuse the totals marked `bad`, unless the user has chosen their parts."""
        if self._reading.totals == "check":
            remedy = ": correct the figures, or keep the parts alone with --totals ignore."
            self._findings.add(bad, lambda i: word(i) + remedy, at)
        elif bad.any():
            self._findings.notes.append(
                f"{counted(int(bad.sum()), 'total')} disagreed with the parts, which were kept; "
                f"the first: {word(int(bad.argmax()))}."
            )
