"""The first marriages among the stored marriages."""

import numpy as np

from demostat.batch.catalogue import Picks
from demostat.batch.data import Inputs
from demostat.batch.gather import Counts
from demostat.batch.scope import Scope
from demostat.estimates.events.cut_short import counts_of_adults
from demostat.inputs.labels import NEVER_MARRIED, NO_STATUS, TOTAL
from demostat.messages import Note, Problem


def first_marriage_picks(inputs: Inputs, scope: Scope) -> tuple[Picks, Picks]:
    """The series of first marriages; and, among them, those that state no previous status."""
    stated = inputs["marriages"].pooled(scope, NEVER_MARRIED)
    unstated = inputs["marriages"].pooled(scope, NO_STATUS).only(~stated.found)
    return stated.otherwise(unstated), unstated


def need_first_marriages(inputs: Inputs, scope: Scope) -> None:
    lacks = ~first_marriage_picks(inputs, scope)[0].found
    scope.fail(
        lacks & (inputs["marriages"].find(scope, TOTAL) >= 0),
        Problem(
            "only-all-marriages",
            "its marriages are a total that includes remarriages[[: load first marriages (previous_status "
            "never married)]].",
        ),
        lacking=True,
    )
    scope.fail(
        lacks,
        Problem("no-marriages", "there are no marriages for the period, or for every year of it[[: load them]]."),
        lacking=True,
    )


def first_marriages(inputs: Inputs, scope: Scope, first_age: int, spread_unknown: bool) -> Counts:
    """First marriages in the period. A group such as "under 20" begins at `first_age`."""
    picks, unstated = first_marriage_picks(inputs, scope)
    scope.note(
        Note(
            "assumed-first-marriages",
            "The marriages have no previous_status, so all were assumed to be first marriages.",
        ),
        unstated.found,
    )
    marriages = counts_of_adults(inputs["marriages"], scope, picks, spread_unknown)
    under = marriages.first_end > max(first_age, 5)
    if not under.any():
        return marriages
    scope.note(
        Note(
            "youngest-marriages",
            "The youngest group of marriages was taken to begin at age {age}.",
            age=first_age,
        ),
        under,
    )
    return marriages.beginning_at(np.where(under, first_age, 0))
