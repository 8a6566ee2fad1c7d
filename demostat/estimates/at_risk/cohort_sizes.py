"""A year's events shared among birth cohorts, as far as the stocks show the cohorts' sizes."""

from dataclasses import dataclass, replace

import numpy as np

from demostat.batch.age_grid import YEARS
from demostat.batch.data import Inputs
from demostat.batch.gather import Counts
from demostat.batch.scope import Scope
from demostat.estimates.at_risk.totals import Totals, has_stock_near_middle
from demostat.estimates.events.splitting import in_groups, in_squares, in_triangles, ungrouped
from demostat.methods.arrays import Floats, Ints, Mask, following, previous, ratio
from demostat.methods.graduation import triangle_years

# A cohort that is a fifth larger or smaller than its neighbours scales a square by about this much.
_UNEVEN = 0.025


@dataclass(frozen=True)
class CohortSizes:
    """What the stocks at the ends of each year of a timeline hide of its cohorts.

    A stock in age groups (`inside`) or of mid-year (`blurred`) evens out large and small cohorts. Their events
    must be evened out alike, or a large cohort would seem to marry more. `scale` brings the events of a square
    from the person-years that were lived in it to those of the interpolated stocks. `rough` marks the ages
    of uneven cohorts in years whose person-years are themselves interpolated.
    """

    inside: Mask
    blurred: Mask
    scale: Floats
    rough: Mask

    @classmethod
    def of(cls, inputs: Inputs, years: Scope, total: Floats, inside: Mask, spread_unknown: bool) -> "CohortSizes":
        """From everybody on each year's 1 January by single years, and the groups that these came in."""
        new_year = inputs["population"].exactly(years.on(years.start)).found
        blurred, scale = ~(new_year & following(new_year, True)), np.ones(total.shape)
        if blurred.any():
            blurred &= has_stock_near_middle(inputs, years, 0.45)
        if blurred.any():
            middle = Totals.on(inputs, years[blurred].on(years.middle[blurred])).counts(inputs, spread_unknown)
            mean = (total + np.roll(total, -1, axis=0))[blurred] / 2
            scale[blurred] = np.nan_to_num(ratio(mean, ungrouped(middle.values, middle.inside, False), 1), nan=1)
        rough = np.abs(scale - 1) > _UNEVEN
        if rough.any():
            rough &= ~has_stock_near_middle(inputs, years, 0.05)[:, None]
        closed = inside & in_groups(inside)
        return cls(closed | np.roll(closed, -1, axis=0), blurred, scale, rough)

    def needs_stocks(self, events: Counts, rows: Ints) -> bool:
        """Whether the split of these rows' events among cohorts depends on those at risk."""
        by_age = events.squares[rows] & (events.open_age[rows, None] > YEARS)
        return bool(by_age.any() or self.blurred[rows].any() or self.inside[rows].any())

    def split(self, events: Counts, before: Floats, after: Floats, rows: Ints | slice = slice(None)) -> Counts:
        """The events of these rows by triangle, given those at risk at both ends of their years. One may be NaN."""
        events = Counts(**{name: values[rows] for name, values in vars(events).items()})
        years, blurred = triangle_years(before, after), self.blurred[rows, None]
        fine = in_triangles(events, *years)
        inside = self.inside[rows] & (fine.open_age[:, None] > YEARS) & ~np.isnan(previous(fine.values) + fine.values)
        if not (blurred.any() or inside.any()):
            return fine
        values = np.where(blurred & ~in_groups(events.inside), in_squares(events) * self.scale[rows], fine.values)
        values = np.where(np.isnan(fine.values), np.nan, values)
        squares, parallelograms = np.broadcast_to(blurred, values.shape), np.zeros(len(values), bool)
        coarse = Counts(values, inside | fine.inside, fine.listed, fine.lower, squares, parallelograms)
        split = in_triangles(coarse, *years)
        # Next to an open group of cohorts, only an age's lower triangle is known.
        lower = np.where(np.isnan(fine.values), fine.lower, split.lower)
        return replace(split, lower=lower, squares=events.squares, parallelograms=events.parallelograms)
