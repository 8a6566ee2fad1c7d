"""Intervals of life expectancy at every age, by Chiang's formula."""

from statistics import NormalDist

import numpy as np

from demostat.batch.age_grid import AgeGrid
from demostat.batch.batch import Batch
from demostat.batch.redrawing import note_samples
from demostat.batch.samples import Samples
from demostat.estimates.smoothing import Smoothing
from demostat.messages import Note, Option, Problem
from demostat.messages.errors import OptionError, check_choice
from demostat.methods import chiang
from demostat.methods.arrays import Floats
from demostat.methods.life_table import LifeTable


def chosen(interval_method: str, smoothing: Smoothing) -> bool:
    check_choice("interval_method", interval_method, ("resampling", "chiang"))
    if interval_method == "chiang" and smoothing:
        raise OptionError(
            Problem(
                "chiang-with-smoothing",
                "Chiang's formula is for rates as counted: with {smooth}, leave out {method}.",
                smooth=Option("smooth", True),
                method=Option("interval_method"),
            )
        )
    return interval_method == "chiang"


def limits(batch: Batch, grid: AgeGrid, table: LifeTable, deaths: Floats, level: float) -> dict[str, Floats]:
    """The `lower` and `upper` limit of e(x). A sample's deaths count as its effective size."""
    samples = Samples.behind(batch.inputs, batch.log, len(batch.good))
    variance = chiang.variance(table, grid.width, np.nan_to_num(deaths) / samples.weight[:, None])
    half = NormalDist().inv_cdf((1 + level) / 2) * np.sqrt(variance)
    batch.note(
        Note(
            "chiang-intervals",
            "The {level:.4g} intervals follow Chiang's formula, with Silcocks's term for the open group. They measure "
            "chance in the deaths, not errors in the data.",
            level=level,
        )
    )
    note_samples(batch, samples)
    return {"lower": table.ex - half, "upper": table.ex + half}
