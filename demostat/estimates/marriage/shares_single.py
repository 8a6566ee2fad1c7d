"""The shares never married by age in one census, as the singulate mean age takes them."""

from dataclasses import dataclass

import numpy as np

from demostat.batch.age_grid import YEARS, AgeGrid
from demostat.batch.data import Inputs
from demostat.batch.samples import respondent_weight
from demostat.batch.scope import Scope
from demostat.estimates.at_risk.census_counts import Censuses
from demostat.estimates.at_risk.options import AtRiskOptions
from demostat.estimates.at_risk.status_counts import CHILDREN_IN_GROUP, children_left_out
from demostat.estimates.events.cut_short import OF_AGE
from demostat.estimates.marriage.checks import ages_option
from demostat.inputs.labels import NEVER_MARRIED
from demostat.messages import Caveat, Note, Option, Phrase, Problem
from demostat.methods.arrays import Floats, following, previous, ratio

# In years: an error of the mean age that is worth a warning, from single years of age and from groups.
_MATTERS = 0.08, 0.2
# With fewer, chance alone moves the mean age by half a year or more.
_FEW_PERSONS = 1000


@dataclass(frozen=True)
class SharesSingle:
    """The counts on a grid that may have one interval after the last age, whose `width` is 0.

    `towards_end` weighs the intervals' shares into that at the exact end of the last age.
    """

    grid: AgeGrid
    single: Floats
    total: Floats
    width: Floats
    towards_end: Floats

    def doubt_end(self, scope: Scope, mean: Floats, end: int) -> None:
        """Warn where the last interval's share stands for that at the end, though the shares are still falling."""
        share, last = ratio(self.single, self.total), self.grid.last & (self.width > 0)
        fall = ratio(previous(share) - share, previous(self.width) + self.width) * self.width
        at_end, fall, width = (np.where(last, values, 0).sum(axis=-1) for values in (share, fall, self.width))
        scope.note(
            Caveat(
                "still-marrying-at-end",
                "The share never married is still falling at the last age, and is not known at {age}: the mean age "
                "is likely to be too low[[. Load a closed age group from there]].",
                age=end,
            ),
            fall * (end - mean) / (1 - at_end) > np.where(width == 1, *_MATTERS),
        )


def never_married_shares(inputs: Inputs, scope: Scope, options: AtRiskOptions) -> SharesSingle:
    stock = Censuses(inputs, NEVER_MARRIED, options.spread_unknown, options.within).as_counted(scope)
    with_children, stock = stock.has_children_at(options.marriageable), stock.parted_at(options.marriageable)
    scope.note(CHILDREN_IN_GROUP, with_children & stock.inside[:, options.marriageable + 1])
    scope.note(children_left_out(options.marriageable), with_children)
    edges = np.where(stock.inside, np.nan, YEARS)
    scope.fail(
        stock.inside[:, options.first] | stock.inside[:, options.stop],
        lambda i: Problem(
            "ages-cut-census",
            "ages {first} to {last} cut into one of its age groups[[: give others with {ages}]].",
            first=options.first,
            last=options.stop - 1,
            ages=ages_option(
                int(np.nanmax(edges[i, : options.first + 1])), int(np.nanmax(edges[i, : options.stop + 1]))
            ),
        ),
    )
    # The interval after the last age goes into the share at the end, unless it is open or unknown.
    beyond = (stock.open_age > options.stop) & ~np.isnan(stock.share[:, options.stop])
    scope.note(
        Note(
            "share-at-end-from-last",
            "There is no closed age group from {age}, so the share never married there is the last group's.",
            age=options.stop,
        ),
        ~beyond,
    )
    grid = AgeGrid.around(stock.inside, np.full(len(scope), options.first), options.stop + beyond)
    single, total = grid.total(stock.members), grid.total(stock.total)
    scope.fail_at(
        grid.real & ~((total > 0) & (single >= 0)),
        lambda i, x: Problem(
            "no-share-never-married",
            "the population aged {age} {state}, so it has no share never married[[: use wider age groups, "
            "or other {ages}]].",
            age=grid.label(i, x),
            state=Phrase("is zero") if total[i, x] == 0 else Phrase("is missing"),
            ages=ages_option(stock.first[i], options.stop)
            if options.first < stock.first[i] <= OF_AGE
            else Option("ages"),
        ),
    )
    before = np.broadcast_to(grid.start < options.stop, total.shape)
    width = np.where(before, grid.width, 0)
    # Linear between the midpoints of the intervals on either side of the end.
    towards_end = ratio((grid.start == options.stop) | (before & ~following(before, False)), grid.width)
    towards_end /= towards_end.sum(axis=-1, keepdims=True)
    young = np.nansum(np.where(options.first > YEARS, stock.total - stock.members, 0), axis=-1)
    scope.note(
        Note(
            "single-before-first-age",
            "All were taken as single before age {age}, though some younger ones are not.",
            age=options.first,
        ),
        young > 1e-6,
    )
    married_before = np.nansum(np.where(options.first > YEARS, 1 - stock.share, 0), axis=-1)
    scope.note(
        Caveat(
            "married-before-first-age",
            "Many married before age {age}, so the mean age is too high[[: begin earlier with {ages}]].",
            age=options.first,
            ages=Option("ages"),
        ),
        married_before > _MATTERS[0],
    )
    people = total.sum(axis=-1) / respondent_weight(inputs, scope)
    scope.note_by(
        np.rint(people),
        lambda count: Caveat(
            "few-persons",
            "The figures rest on few persons, {count:,.0f} in all, so chance moves them a lot"
            "[[: ask for an {option}]].",
            count=count,
            option=Option("interval"),
        ),
        people < _FEW_PERSONS,
    )
    return SharesSingle(grid, single, total, width, towards_end)
