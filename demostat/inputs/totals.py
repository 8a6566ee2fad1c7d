"""Rows that overlap: each person or event must be counted once."""

import numpy as np
from numpy.typing import NDArray

from demostat.inputs.findings import Findings
from demostat.inputs.labels import ALL, age_label
from demostat.inputs.options import Reading
from demostat.inputs.records import Records


def count_once(records: Records, rows: NDArray[np.intp], reading: Reading, findings: Findings) -> Records:
    """Refuse ages that overlap. `rows` gives each cell's position in the frame."""
    owner, start, end, cohort = (
        records.cells[c].to_numpy() for c in ("series", "age_start", "age_end", "cohort")
    )
    findings.add(
        (start == ALL) | (cohort == ALL), lambda _: "a total over ages is not an age: remove it.", rows
    )
    two_cohorts = (start[1:] == start[:-1]) & (end[1:] == end[:-1]) & (cohort[:-1] > 0)
    findings.add(
        (owner[1:] == owner[:-1]) & (start[:-1] >= 0) & (start[1:] < end[:-1]) & ~two_cohorts,
        lambda i: (
            f"age {age_label(start[i + 1], end[i + 1])} overlaps age {age_label(start[i], end[i])} "
            f"of {findings.place(rows[i])}: correct or remove one."
        ),
        rows[1:],
    )
    return records
