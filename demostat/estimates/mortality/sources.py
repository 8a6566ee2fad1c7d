"""Which input each population's mortality comes from."""

import numpy as np

from demostat.batch.data import Inputs
from demostat.batch.scope import Scope
from demostat.estimates.at_risk import exposure
from demostat.estimates.mortality import observed
from demostat.estimates.mortality.schedule import SOURCES, MortalityOptions
from demostat.methods.arrays import Ints, Mask


def sources_of(inputs: Inputs, scope: Scope, options: MortalityOptions) -> Ints:
    """The first of `SOURCES` that each population has for just its period, or -1.

    Deaths that have no children among them come last: they were most likely loaded for a nuptiality table.
    """
    source, wanting = np.full(len(scope), -1), np.ones(len(scope), bool)
    for place, kind in enumerate(SOURCES):
        if options.allows(kind) and wanting.any() and len(inputs[kind]):
            taken = wanting & has_source(inputs, scope, kind)
            source[taken] = place
            wanting &= ~taken | (kind == "deaths" and observed.adults_only(inputs, scope))
    return source


def has_source(inputs: Inputs, scope: Scope, kind: str) -> Mask:
    if kind == "life_tables":
        return inputs[kind].exactly(scope).found
    found = inputs[kind].pooled(scope).found
    return found & exposure.has_person_years(inputs, scope) if kind == "deaths" and found.any() else found
