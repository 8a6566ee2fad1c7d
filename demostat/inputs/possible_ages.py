"""Events at ages where they cannot happen, which are most often an office's code for an unknown age."""

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from demostat.inputs.findings import Findings
from demostat.inputs.kinds import Kind
from demostat.inputs.labels import ABSENT, OPEN, text
from demostat.messages import Option, Phrase, Problem

# The first age at which an event can no longer happen.
_BEYOND = {"births": 75, "fertility_rates": 75} | dict.fromkeys(("marriages", "divorces", "widowings"), 121)
# The longest marriages known have lasted about 90 years.
_BEYOND["divorces_by_duration"] = 95
_YOUNGEST = 8
# Less than this is the tail of a smooth curve.
_LEAST = {"count": 0.5, "rate": 1e-4}


def check_possible(
    kind: Kind,
    frame: pd.DataFrame,
    figures: NDArray[np.float64],
    ages: tuple[NDArray[np.int32], NDArray[np.int32]],
    reached: NDArray[np.int32],
    findings: Findings,
) -> None:
    """`ages` are each row's start and end, and `reached` the age that its cohort reaches, or `ABSENT`."""
    if kind.name not in _BEYOND:
        return
    (start, end), name = ages, kind.value_names[0]
    by_cohort = start == ABSENT
    first, stop = np.where(by_cohort, reached, start), np.where(by_cohort, reached + 1, end)

    def word(i: int) -> Problem:
        column = "cohort" if by_cohort[i] else "age"
        label = text(frame[column].iloc[i]) if column in frame else ""
        when = Phrase("at age {age}", age=label)
        if by_cohort[i]:
            when = Phrase("in cohort {cohort}, at age {age}", cohort=label, age=reached[i])
        if kind.by_duration:
            return Problem(
                "impossible-duration",
                "no marriage lasts {years} years: correct it, or, if that is a code for an unknown duration, give "
                "{code}.",
                years=first[i],
                code=Option("codes", {"marriage_cohort" if by_cohort[i] else "duration": {label: "unknown"}}),
            )
        return Problem(
            "impossible-age",
            "there can be no {kind:term} {when}: correct it, or, if that is a code for an unknown age, give {code}.",
            kind=kind.name,
            when=when,
            code=Option("codes", {column: {label: "unknown"}}),
        )

    counted = (first >= 0) & (figures >= _LEAST[name])
    young = counted & (stop <= _YOUNGEST) & (not kind.by_duration)
    # A code such as 0 stands apart from the true ages.
    young &= young.any() and stop[young].max() < first[counted & ~young].min(initial=OPEN) < OPEN
    findings.add(young | (counted & (first >= _BEYOND[kind.name])), word)
