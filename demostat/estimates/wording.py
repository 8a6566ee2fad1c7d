"""Words that the estimates of mortality and of fertility have in common."""

from demostat.batch.age_grid import AgeGrid
from demostat.batch.scope import Scope
from demostat.messages import Note, Option, Phrase, Problem


def at_age(scope: Scope, grid: AgeGrid, row: int, slot: int) -> Phrase:
    return Phrase("at age {age} in {time}", age=grid.label(row, slot), time=scope.time(row))


def none_for(kinds: Phrase, time: str) -> Problem:
    return Problem("none-for-period", "there are no {kinds} for {time}[[: load them]].", kinds=kinds, time=time)


def other_source(argument: str, kind: str) -> Note:
    """That the option `argument` could have chosen another kind of input."""
    return Note(
        "other-source", "There are {kind:term} too[[ ({option} uses them)]].", kind=kind, option=Option(argument, kind)
    )
