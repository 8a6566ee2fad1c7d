"""The counts behind a table, to stand beside its figures."""

import numpy as np

from demostat.batch.age_grid import AgeGrid
from demostat.methods.arrays import Floats, Mask


def observed_columns(
    counted: Mask, events: Floats | None, person_years: Floats | None, own: AgeGrid, shown: AgeGrid
) -> tuple[dict[str, Floats], dict[str, Floats]]:
    """The columns of a table on the ages `shown`, and of its summary, from counts on their `own` ages.

    They are NaN for populations that are not `counted`, and there are none if none is.
    """
    if events is None or person_years is None or not counted.any():
        return {}, {}
    counts = {"observed_events": events, "observed_person_years": person_years}
    by_age = {name: np.where(counted[:, None], shown.total(values, own), np.nan) for name, values in counts.items()}
    return by_age, {name: np.where(counted, np.nansum(values, axis=-1), np.nan) for name, values in counts.items()}
