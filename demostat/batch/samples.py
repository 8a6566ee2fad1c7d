"""How many persons one count stands for, in populations whose counts come from a weighted sample."""

from dataclasses import dataclass

import numpy as np

from demostat.batch.data import Inputs
from demostat.batch.scope import Log, Scope
from demostat.inputs.samples import sample_weights
from demostat.methods.arrays import Floats, Mask

# The years and sexes of one survey differ by less than this factor.
_ALIKE = 2.0


@dataclass(frozen=True)
class Samples:
    """For each population, the `weight` of one effective respondent in its smallest sample; 1 in a full count.

    `lost` marks those with weighted counts from a sample of unknown size, and `mixed` those whose inputs were
    sampled at very different rates.
    """

    weight: Floats
    lost: Mask
    mixed: Mask

    @classmethod
    def behind(cls, inputs: Inputs, log: Log, size: int) -> "Samples":
        """From the series used so far. Chance is in the events, so stocks count only where there are no events."""
        least, most, lost = np.ones(size), np.ones(size), np.zeros(size, bool)
        weights = {kind: sample_weights(catalogue.records) for kind, catalogue in inputs.catalogues.items()}
        for nature in ("stock", "events") if any((each != 1).any() for each in weights.values()) else ():
            low, high = np.full((2, size), np.nan)
            for kind, owners, series in log.used:
                if kind in weights and inputs[kind].kind.nature == nature:
                    rows, used = owners[owners < size], weights[kind][series[owners < size]]
                    np.fmin.at(low, rows, used)
                    np.fmax.at(high, rows, used)
                    lost[rows[np.isnan(used)]] = True
            least, most = np.where(np.isnan(low), least, low), np.where(np.isnan(high), most, high)
        return cls(most, lost, most > _ALIKE * least)


def respondent_weight(inputs: Inputs, scope: Scope) -> Floats:
    """What to divide each row's counts by, to judge whether they are few. Call it once they have been gathered."""
    weight = Samples.behind(inputs, scope.log, int(scope.owner.max(initial=0)) + 1).weight
    return np.where(scope.owner >= 0, weight[scope.owner], 1.0)
