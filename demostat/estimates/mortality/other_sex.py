"""A life expectancy beside the other sex's, to find sexes that were swapped."""

from dataclasses import replace

import numpy as np

from demostat.batch import plausibility
from demostat.batch.data import Inputs
from demostat.batch.scope import Log, Scope
from demostat.estimates.mortality import life_tables
from demostat.estimates.mortality.schedule import ClosureOptions, MortalityOptions
from demostat.estimates.mortality.sources import sources_of
from demostat.inputs.labels import FEMALE, MALE, SEXES
from demostat.methods import life_table as method
from demostat.methods.arrays import Floats


def compare_sexes(inputs: Inputs, scope: Scope, e0: Floats, options: MortalityOptions, closing: ClosureOptions) -> None:
    """Set each e0 beside the other sex's, which is computed where it was not asked for."""
    women, men = (scope.sex == SEXES.index(sex) for sex in (FEMALE, MALE))
    e0, other = e0.copy(), np.full(len(scope), np.nan)
    e0[list(scope.log.failures)] = np.nan
    # The rows are sorted, so an area's men follow its women.
    same = np.all([np.diff(key) == 0 for key in (scope.area, scope.start, scope.end)], axis=0)
    pairs = np.flatnonzero(same & women[:-1] & men[1:])
    other[pairs], other[pairs + 1] = e0[pairs + 1], e0[pairs]
    unpaired = women | men
    unpaired[pairs] = unpaired[pairs + 1] = False
    alone = np.flatnonzero(unpaired)
    sex = np.where(women[alone], SEXES.index(MALE), SEXES.index(FEMALE))
    others = replace(scope[alone], log=Log(), owner=alone, sex=sex)
    if len(others) and len(others := others[sources_of(inputs, others, options) >= 0]):
        found = life_tables.find(inputs, others, options, closing=closing)
        ex = method.complete(found.intervals, found.grid.width).ex
        other[others.owner] = np.where(found.grid.first == 0, ex[:, 0], np.nan)
        other[list(others.log.failures)] = np.nan
    plausibility.doubt_sexes(scope, np.where(women, e0, other), np.where(women, other, e0))
