"""The divorces of some periods by the duration of marriage, and the durations that are left out."""

from dataclasses import dataclass

import numpy as np

from demostat.batch import gather
from demostat.batch.age_grid import YEARS, AgeGrid
from demostat.batch.catalogue import Picks
from demostat.batch.data import Inputs
from demostat.batch.gather import Counts
from demostat.batch.scope import Scope
from demostat.inputs.labels import ABSENT, OPEN, REACHED_DURATION
from demostat.messages import Problem
from demostat.methods.arrays import Floats, Ints, Mask, last_marked, next_marked, ratio

KIND = "divorces_by_duration"
OPEN_WIDTH = 10
# With more than this share of the divorces in the last listed year, they go on after it.
_GOES_ON = 0.004
# A duration with no row is missing where so many divorces are implied in each of its years, and so many in all.
_FEWEST_IMPLIED, _MANY = 5, 15


@dataclass(frozen=True)
class Divorces:
    """The divorces of some periods on `YEARS`: each duration has the count, the start and the end of its group.

    An open group is `OPEN_WIDTH` wide. `stop` is the end of the last group, and `cut` says that it is too early.
    """

    periods: Scope
    found: Mask
    reached: Mask
    count: Floats
    start: Ints
    end: Ints
    stop: Ints
    is_open: Mask
    cut: Mask
    unknown: Floats
    total: Floats


def divorces_by_duration(inputs: Inputs, periods: Scope, spread_unknown: bool) -> Divorces:
    stored, size = inputs[KIND], len(periods)
    picks = stored.pooled(periods)
    # This puts the series on record. The counts are silent, since their notes would speak of ages.
    gather.totals(stored, periods, picks)
    counts = gather.counts(stored, periods.silent(), picks)
    cells = stored.records.cells
    start, cohort, count = (cells[name].to_numpy() for name in ("age_start", "cohort", "count"))

    def summed(of_cells: Floats | Mask) -> Floats:
        by_series = np.bincount(cells["series"], of_cells)
        return np.bincount(picks.row, by_series[picks.series] * picks.weight, size).astype(float)

    by_year, by_cohort = summed(cohort == REACHED_DURATION) > 0, summed(start == ABSENT) > 0
    completed = summed((start >= 0) & (cohort != REACHED_DURATION)) > 0
    mixed = np.sum([by_year, by_cohort, completed], axis=0) > 1
    periods.fail(
        mixed,
        Problem(
            "durations-unlike",
            "its years, or its member areas, give durations in different ways[[: take them singly]].",
        ),
    )
    values = np.where(by_cohort[:, None], counts.by_age_reached, counts.values)
    unknown, known = summed(np.where(start < ABSENT, np.nan_to_num(count), 0)), np.nansum(values, axis=-1)
    is_open = counts.open_age < OPEN
    stop = np.minimum(np.where(is_open, counts.open_age + OPEN_WIDTH, counts.stop), len(YEARS))
    groups = AgeGrid.between(counts.inside & (stop[:, None] > YEARS), 0, len(YEARS))
    first, end = (np.broadcast_to(groups.each_year(edge, 0), values.shape) for edge in (groups.start, groups.end))
    values = groups.each_year(groups.total(values))
    missing, cut = np.zeros(values.shape, bool), np.zeros(size, bool)
    if len(picks.row):
        # Each year and each member area is judged alone, since a sum would hide what one of them lacks.
        each = gather.counts(stored, periods[picks.row].silent(), Picks.single(picks.series))
        holes, ends_early = _left_out(each)
        holes |= (ends_early & (each.stop < counts.stop[picks.row]))[:, None] & (each.stop[:, None] <= YEARS)
        np.logical_or.at(missing, picks.row, holes)
        cut[picks.row[ends_early]] = True
    values = np.where(groups.each_year(groups.total(missing.astype(float))) > 0, np.nan, values)
    if spread_unknown:
        values = values * (1 + ratio(unknown, known))[:, None]
    found, reached = picks.found & ~mixed, by_year | by_cohort
    return Divorces(periods, found, reached, values, first, end, stop * found, is_open, cut, unknown, known + unknown)


def _left_out(counts: Counts) -> tuple[Mask, Mask]:
    """The durations with no row whose neighbours imply many divorces; and the series that end among many."""
    groups = AgeGrid.between(counts.inside, 0, OPEN)
    yearly = np.nan_to_num(groups.each_year(groups.total(counts.values) / np.minimum(groups.width, OPEN_WIDTH)))
    below, above = last_marked(counts.listed), next_marked(counts.listed)
    before, after = (np.take_along_axis(yearly, np.clip(at, 0, YEARS[-1]), axis=-1) for at in (below, above))
    # Divorces rise steeply over the first years.
    implied = np.where(below < 0, after / 4, np.minimum(before, after))
    holes = (
        ~counts.listed & (above < len(YEARS)) & (implied >= _FEWEST_IMPLIED) & (implied * (above - below - 1) >= _MANY)
    )
    last = before[:, -1]
    return holes, (counts.stop < OPEN) & (last > _GOES_ON * np.nansum(counts.values, axis=-1)) & (last >= _MANY)
