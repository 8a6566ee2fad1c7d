"""Durations of marriage are read and stored as ages are, and the year of marriage as a cohort is."""

from dataclasses import replace

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from demostat.inputs.findings import Findings
from demostat.inputs.labels import REACHED_DURATION, text
from demostat.inputs.records import Records
from demostat.messages import Problem


def as_ages(frame: pd.DataFrame, said_reached: NDArray[np.bool_] | None, findings: Findings) -> pd.DataFrame:
    """With the columns `age` and `cohort`, and `reached` to mark the durations that are reached in the year.

    Those are `duration_reached`, or where there is no such column, the `duration` of the rows `said_reached`.
    """
    completed, reached, cohort = (
        frame[name].astype(object).map(text) if name in frame else pd.Series("", frame.index)
        for name in ("duration", "duration_reached", "marriage_cohort")
    )
    if said_reached is not None and "duration_reached" not in frame:
        completed, reached = completed.mask(said_reached, ""), completed.where(said_reached, "")
    findings.add(
        ((reached != "") & ((completed != "") | (cohort != ""))).to_numpy(),
        lambda _: Problem(
            "duration-twice", "it has a duration_reached beside a duration or a marriage_cohort: keep one of them."
        ),
    )
    frame = frame.rename(columns={"marriage_cohort": "cohort"}).assign(reached=reached != "")
    return frame.assign(age=completed.where(reached == "", reached))


def mark_reached(records: Records, reached: NDArray[np.bool_], rows: NDArray[np.intp], findings: Findings) -> Records:
    """Put the marker in the cells whose `rows` in the frame are `reached`. A series is of one sort throughout."""
    cells, marked = records.cells, reached[rows]
    findings.add(
        ~marked & cells["series"].isin(cells["series"][marked]).to_numpy(),
        lambda _: Problem(
            "durations-mixed", "other rows of its area and period are by duration reached: give all of them one way."
        ),
        rows,
    )
    return replace(records, cells=cells.assign(cohort=cells["cohort"].mask(marked, REACHED_DURATION)))
