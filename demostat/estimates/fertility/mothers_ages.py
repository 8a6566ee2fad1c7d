"""What can be wrong with the ages of a fertility schedule: impossible ones, missing ends and wide groups."""

import numpy as np

from demostat.batch.age_grid import YEARS, AgeGrid
from demostat.batch.gather import Counts
from demostat.batch.plausibility import MANY
from demostat.batch.scope import Scope
from demostat.inputs.labels import age_label
from demostat.messages import Caveat, Note, Option, Problem
from demostat.methods.arrays import Floats, Ints, Mask, following, ratio

CHILDBEARING = 15, 50
# Nobody gives birth outside the first ages. From the third, a handful do in a large country.
_YOUNGEST, _OLDEST, _RARE_FROM = 8, 75, 60
# The usual shape of fertility on `YEARS`, by which to judge what a schedule that stops short leaves out.
_USUAL = np.where((CHILDBEARING[0] <= YEARS) & (CHILDBEARING[1] > YEARS), np.exp(-0.5 * ((YEARS - 28) / 6) ** 2), 0)
# As shares of all births: what may be wrong before it is warned of, and what may be absent before it is refused.
_MATTERS, _TOO_MUCH = 0.003, 0.02
# A wide group's rate is off by about this share for each year of its width.
_ERROR_PER_YEAR = 0.01


def refuse_impossible(scope: Scope, births: Floats, inside: Mask) -> None:
    """Fail the populations with births, on `YEARS`, at ages that can only be codes for something else."""
    common = births > np.maximum(MANY / 4, _MATTERS * np.nansum(births, axis=-1, keepdims=True))
    too_young = (YEARS < _YOUNGEST) & ~following(inside, False)
    scope.fail_at(
        (births > 0) & (too_young | (YEARS >= _OLDEST) | (common & (YEARS >= _RARE_FROM))),
        lambda i, age: Problem(
            "impossible-age",
            "there are {count:amount} births in {time} to mothers aged {age}, which cannot be"
            "[[. If that is a code for unknown, load them again with {option}]].",
            count=births[i, age],
            time=scope.time(i),
            age=age,
            option=Option("codes", {"age": {str(age): "unknown"}}),
        ),
    )


def check_ends(scope: Scope, grid: AgeGrid, born: Floats, births: Counts, women: Counts) -> None:
    """Refuse births that begin or stop where their neighbours imply many more, or warn if those are not so many.

    Where the women end there too, as in a survey, the schedule is one of those ages only. So it is where it has
    no more than five.
    """
    first, stop = births.first, births.stop
    total, ages = born.sum(axis=-1), grid.each_year(ratio(born, grid.width), 0)
    for implied, has_women in zip(_beyond(ages, first, stop), (women.first < first, women.stop > stop), strict=True):
        share = ratio(implied, total)
        scope.fail(
            has_women & (stop - first > 5) & (implied > MANY) & (share > _TOO_MUCH),
            lambda i: Problem(
                "births-cut-short",
                "the births of {time} are given for ages {ages} only, and are too many at the edge for there to be "
                "none beyond it[[: load those of all ages, with zeros where there were none]].",
                time=scope.time(i),
                ages=age_label(int(first[i]), int(stop[i])),
            ),
        )
        _warn_of_ends(scope, first, stop, (share > _MATTERS) & ((implied > MANY / 2) | ~has_women))


def doubt_ends(scope: Scope, grid: AgeGrid, rate: Floats) -> None:
    """Warn of rates that begin or stop where fertility is still high."""
    first, stop = (np.broadcast_to(age, len(scope)) for age in (grid.first, grid.stop))
    if (first > CHILDBEARING[0]).any() or (stop < CHILDBEARING[1]).any():
        ages = grid.each_year(rate, 0)
        _warn_of_ends(scope, first, stop, sum(_beyond(ages, first, stop)) > _MATTERS * ages.sum(axis=-1))


def note_ages(scope: Scope, grid: AgeGrid) -> None:
    scope.note(
        lambda i: Note(
            "fertility-ages",
            "Fertility is given for ages {ages} only, and was taken as zero at all others.",
            ages=grid.span(i),
        ),
        (grid.first > CHILDBEARING[0]) | (grid.stop < CHILDBEARING[1]),
    )


def doubt_wide_groups(scope: Scope, grid: AgeGrid, rate: Floats, women_width: Floats | float = 0.0) -> None:
    """Warn where many births fall in groups of more than five years: the schedule's own, or those of the women."""
    width = np.maximum(np.where(grid.wide & ~grid.open, grid.width, 0), women_width)
    if width.any():
        births = np.nan_to_num(rate * grid.width)
        errors = births * width * _ERROR_PER_YEAR
        scope.note(
            lambda i: Caveat(
                "wide-groups-of-mothers",
                "Births or women are in wide age groups, as at age {age}, and fertility depends on how the ages lie "
                "inside them[[: load both by single years, or in groups of five from 15]].",
                age=grid.label(i, int(errors[i].argmax())),
            ),
            errors.sum(axis=-1) > _MATTERS * births.sum(axis=-1),
        )


def _beyond(births: Floats, first: Ints, stop: Ints) -> list[Floats]:
    """The births that those on `YEARS` imply below `first`, and from `stop`.

    The age at the edge and the five there must both imply them.
    """
    first, stop = first[:, None], stop[:, None]

    def level(near: Mask) -> Floats:
        return ratio((births * near).sum(axis=-1), (_USUAL * near).sum(axis=-1))

    young = np.minimum(*(level((first <= YEARS) & (first + years > YEARS)) for years in (1, 5)))
    old = np.minimum(*(level((stop - years <= YEARS) & (stop > YEARS)) for years in (1, 5)))
    return [young * (_USUAL * (first > YEARS)).sum(axis=-1), old * (_USUAL * (stop <= YEARS)).sum(axis=-1)]


def _warn_of_ends(scope: Scope, first: Ints, stop: Ints, where: Mask) -> None:
    scope.note(
        lambda i: Caveat(
            "fertility-cut-short",
            "Fertility is still high where its ages, {ages}, begin or end, so the totals are too low"
            "[[: load all ages, with zeros where there are no births]].",
            ages=age_label(int(first[i]), int(stop[i])),
        ),
        where,
    )
