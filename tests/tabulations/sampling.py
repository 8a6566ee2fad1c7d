"""Which tabulations to try. `axes` maps the axes that may vary to their levels, the tidy one first."""

import random
from itertools import combinations, product

from tests.tabulations.offices import Tabulation
from tests.tabulations.questions import QUESTIONS

# These meet every two levels together. The others are built on their estimates, and take a part of their sample.
IN_FULL = ("life_table", "reproduction", "nuptiality_table", "singulate_mean_age")


def departures(axes, depth):
    """Every tabulation that leaves the tidy one on at most that many axes, and on those that they imply."""
    found = {}
    for count in range(min(depth, len(axes)) + 1):
        for names in combinations(axes, count):
            for levels in product(*(axes[name][1:] for name in names)):
                found[Tabulation(**dict(zip(names, levels, strict=True))).made_possible()] = None
    return list(found)


def pairs(tabulation, axes):
    return set(combinations([(axis, getattr(tabulation, axis)) for axis in axes], 2))


def covering(axes, seed=0):
    """A few tabulations in which every two levels that can go together do so.

    A file that is cut short is refused whatever else is true of it, so each cut is tried alone.
    """
    rng = random.Random(seed)
    whole = {axis: levels for axis, levels in axes.items() if axis != "cut"}
    lacking = set().union(*(pairs(tabulation, whole) for tabulation in departures(whole, 2)))
    chosen = departures({"cut": axes.get("cut", ())}, 1)
    lacking -= pairs(Tabulation(), whole)
    while lacking:
        wanted = dict(rng.choice(sorted(lacking)))
        drawn = [wanted] + [{axis: rng.choice(levels) for axis, levels in whole.items()} | wanted for _ in range(40)]
        candidates = [Tabulation(**levels).made_possible() for levels in drawn]
        best = max(candidates, key=lambda tabulation: len(pairs(tabulation, whole) & lacking))
        if covered := pairs(best, whole) & lacking:
            chosen.append(best)
            lacking -= covered
    return chosen


def sample_for_ci(analysis):
    """The sample that the tests run."""
    cases = covering(QUESTIONS[analysis].axes, seed=list(QUESTIONS).index(analysis))
    return cases if analysis in IN_FULL else cases[::8]
