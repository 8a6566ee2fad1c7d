"""What totals over ages and totals over series share: where a cell lies, and when a sum agrees."""

from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import NDArray

from demostat.inputs.findings import Findings
from demostat.inputs.labels import ALL, OPEN, UNKNOWN, age_label
from demostat.inputs.options import Reading
from demostat.inputs.records import Records
from demostat.messages import Caveat, Note, Option, Phrase, Problem, counted, joined

Integers = NDArray[np.int64]
Floats = NDArray[np.float64]

# Series follow each other on one line, this far apart. Unknown ages lie just before age 0.
SPAN = 4 * OPEN
_ORIGIN = 4
_MOST_DECIMALS = 9
_MATERIAL_SHARE = 0.01
_BLURRED = 10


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


def cell_name(records: Records, cell: Any) -> Phrase:
    start, end, cohort = (int(records.cells[name].iat[cell]) for name in ("age_start", "age_end", "cohort"))
    age = Phrase("age {age}", age=Phrase("unknown") if start == UNKNOWN else age_label(start, end))
    words = [age] * (start >= 0 or start == UNKNOWN) + [Phrase("cohort {cohort}", cohort=cohort)] * (cohort > 0)
    return joined(words, ", ") if words else Phrase("all ages")


def is_material(excess: Floats, total: Floats) -> NDArray[np.bool_]:
    """Whether parts miss their total by more than an office's rounding or blurring of small cells would explain."""
    return np.abs(excess) > np.maximum(_MATERIAL_SHARE * total, _BLURRED)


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

    def disagree(
        self, bad: NDArray[np.bool_], word: Callable[[int], Phrase], at: NDArray[Any], material: NDArray[np.bool_]
    ) -> None:
        """Refuse the totals marked `bad`, unless the user has chosen their parts. Then a `material` gap warns."""
        if self._reading.totals == "check":
            self._findings.add(
                bad,
                lambda i: Problem(
                    "total-disagrees",
                    "{gap}: correct the figures, or keep the parts alone with {ignore}.",
                    gap=word(i),
                    ignore=Option("totals", "ignore"),
                ),
                at,
            )
        elif bad.any():
            grave = bad & material
            said = Note(
                "total-overruled",
                "{totals} disagreed with the parts, which were kept; the first: {gap}.",
                totals=counted(bad.sum(), "{count:,} total", "{count:,} totals"),
                gap=word(int((grave if grave.any() else bad).argmax())),
            )
            self._findings.notes.append(Caveat.of(said.code, said.template, said.figures) if grave.any() else said)
