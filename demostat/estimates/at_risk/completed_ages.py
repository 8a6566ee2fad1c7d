"""Deaths or births by cohort, brought to completed ages by those at risk in each triangle."""

from dataclasses import replace

import numpy as np

from demostat.batch.age_grid import YEARS
from demostat.batch.data import Inputs
from demostat.batch.gather import Counts
from demostat.batch.scope import Scope
from demostat.estimates.at_risk import exposure
from demostat.estimates.events.splitting import in_triangles
from demostat.messages import Note

# Of a year's deaths in the cohort that reaches age 1, the part that comes before the birthday.
_INFANTS = 0.75


def by_completed_age(inputs: Inputs, kind: str, scope: Scope, events: Counts, at_risk: Counts) -> Counts:
    """Events by cohort split between the cohort's two ages, in proportion to a smooth rate times those at risk."""
    if not events.parallelograms.any():
        return events
    scope.note(
        Note(
            "cohorts-split",
            "The {kind:term} by cohort were split between the cohort's two ages, by a smooth rate times those at risk.",
            kind=kind,
        ),
        events.parallelograms,
    )
    # The sizes of cohorts inside an open group of people are not known, so their events give the rate no slope.
    unsized = at_risk.open_age[:, None] <= YEARS
    sized = replace(
        events, values=np.where(unsized, np.nan, events.values), lower=np.where(unsized, np.nan, events.lower)
    )
    split = in_triangles(sized, *exposure.by_triangle(inputs, scope, at_risk, events.parallelograms))
    # Next to an open group there is nothing to go by, and the split stays as it came.
    lower, upper = (
        np.where(np.isnan(new), old, new) for new, old in ((split.lower, events.lower), (split.upper, events.upper))
    )
    if kind == "deaths":
        reaching_one = events.by_age_reached[:, 1]
        upper[:, 0], lower[:, 1] = _INFANTS * reaching_one, (1 - _INFANTS) * reaching_one
    rows = events.parallelograms[:, None] & ~(events.inside & (events.open_age[:, None] > YEARS)).any(
        axis=-1, keepdims=True
    )
    return replace(
        events, values=np.where(rows, lower + upper, events.values), lower=np.where(rows, lower, events.lower)
    )
