"""The first marriages and deaths of every year through which the never married are carried."""

from dataclasses import dataclass

import numpy as np

from demostat.batch import gather
from demostat.batch.age_grid import YEARS
from demostat.batch.catalogue import EVERYBODY
from demostat.batch.data import Inputs
from demostat.batch.gather import Counts
from demostat.batch.scope import Scope
from demostat.estimates.at_risk.cohort_sizes import CohortSizes
from demostat.estimates.at_risk.options import AtRiskOptions
from demostat.estimates.events.first_marriages import first_marriage_picks, first_marriages
from demostat.estimates.events.splitting import in_groups
from demostat.inputs.labels import NEVER_MARRIED
from demostat.messages import Note
from demostat.methods.arrays import Floats, Mask


@dataclass(frozen=True)
class YearlyEvents:
    """`marriages` are as given. Deaths are by age reached: `deaths` are everybody's, and NaN where not known."""

    found: Mask
    marriages: Counts
    deaths: Floats
    single_deaths: Floats
    by_status: Mask
    has_deaths: Mask

    @classmethod
    def of(
        cls, inputs: Inputs, years: Scope, options: AtRiskOptions, sizes: CohortSizes, total: Floats
    ) -> "YearlyEvents":
        """For the rows of a timeline, whose 1 Januaries have this `total` population."""
        marriages = first_marriages(inputs, years, options.marriageable, options.spread_unknown)
        stored = inputs["deaths"]
        everybody, own = stored.pooled(years, EVERYBODY), stored.pooled(years, NEVER_MARRIED)
        deaths = [gather.counts(stored, years, picks, options.spread_unknown) for picks in (everybody, own)]
        by_age = np.any([part.squares | in_groups(part.inside) for part in (marriages, *deaths)], axis=0)
        years.note(
            Note(
                "carried-by-age",
                "To carry the never married, events by age alone were split among the cohorts in proportion to a "
                "smooth rate times those at risk.",
            ),
            (by_age & (options.stop > YEARS)).any(axis=-1),
        )
        years.note(
            Note(
                "carried-deaths-shared", "In carrying the never married, they have their cohort's share of its deaths."
            ),
            ~own.found,
        )
        of_all, of_single = (sizes.split(part, total, np.roll(total, -1, axis=0)).by_age_reached for part in deaths)
        found = first_marriage_picks(inputs, years)[0].found
        of_all = np.where(everybody.found[:, None], of_all, np.nan)
        return cls(found, marriages, of_all, of_single, own.found, own.found | everybody.found)
