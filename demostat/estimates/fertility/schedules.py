"""Each population's fertility by the mother's age, and its share of daughters."""

from dataclasses import dataclass, replace
from functools import partial, reduce

import numpy as np

from demostat.batch import gather, plausibility
from demostat.batch.age_grid import YEARS, AgeGrid, stack
from demostat.batch.catalogue import Catalogue, Picks
from demostat.batch.data import Inputs
from demostat.batch.gather import Counts
from demostat.batch.redrawing import Draws
from demostat.batch.scope import Scope
from demostat.estimates.at_risk import exposure
from demostat.estimates.wording import at_age, none_for, other_source
from demostat.inputs.kinds import KINDS
from demostat.inputs.labels import FEMALE, MALE, OPEN, SEXES, TOTAL
from demostat.messages import Caveat, Note, Option, Phrase, Problem, either
from demostat.messages.errors import check_choice, refused_option
from demostat.methods.arrays import Floats, Ints, Mask, following, previous, ratio
from demostat.methods.reproduction import mean_age

# In the order in which they are preferred.
SOURCES = ("births", "fertility_rates")
DEFAULT_SEX_RATIO = 1.05
CHILDBEARING = 15, 50


@dataclass(frozen=True)
class FertilityOptions:
    source: str
    sex_ratio: float | None
    spread_unknown: bool

    def __post_init__(self) -> None:
        check_choice("fertility", self.source, ("auto", *SOURCES))
        bounds = KINDS["sex_ratio_at_birth"].values[0]
        given = self.sex_ratio
        if given is not None and not (isinstance(given, int | float) and bounds.least <= given <= bounds.most):
            large = isinstance(given, int | float) and given > bounds.most
            likely = Phrase("per 100") if large else Phrase("the share of one sex")
            raise refused_option(
                "sex_ratio", given, Phrase("give boys per girl, such as 1.05, not {likely}", likely=likely)
            )

    @property
    def kinds(self) -> tuple[str, ...]:
        return SOURCES if self.source == "auto" else (self.source,)


@dataclass(frozen=True)
class Fertility:
    """Births of both sexes per woman-year, and the share of them that are girls.

    `exposure` is the woman-years behind each rate and `of_known_sex` the births behind the share: 0 where these
    were not counted. The share has a last axis of one.
    """

    grid: AgeGrid
    rate: Floats
    girls: Floats
    exposure: Floats
    of_known_sex: Floats

    @property
    def counted(self) -> Mask:
        return self.exposure.sum(axis=-1) > 0

    @property
    def births(self) -> Floats:
        """Births per woman in each interval."""
        return self.rate * self.grid.width

    def rate_on(self, grid: AgeGrid) -> Floats:
        """The rates on a coarser grid, with the total fertility rate kept."""
        return ratio(grid.total(self.births, self.grid), grid.width)

    def redrawn(self, draws: Draws) -> "Fertility":
        """The rows of `draws` with Poisson births, and binomial girls where these were counted."""
        rate, girls, lived, of_known_sex = (
            v[draws.rows] for v in (self.rate, self.girls, self.exposure, self.of_known_sex)
        )
        rate = np.where(lived > 0, draws.poisson(rate * lived) / lived, rate)
        girls = np.where(of_known_sex >= 1, draws.binomial(of_known_sex, girls) / np.floor(of_known_sex), girls)
        return Fertility(self.grid.take(draws.rows), rate, girls, lived, of_known_sex)


def find(inputs: Inputs, scope: Scope, options: FertilityOptions) -> Fertility:
    """The fertility of just these periods. `scope` is of women."""
    size = len(scope)
    has_births, in_part, counted, given = np.zeros((4, size), bool)
    if "births" in options.kinds and len(inputs["births"]):
        has_births = inputs["births"].pooled(scope.of_sex(TOTAL)).found
        in_part[~has_births] = _has_any(inputs["births"], scope[~has_births])
        counted = has_births & exposure.has_person_years(inputs, scope)
    if "fertility_rates" in options.kinds:
        given = inputs["fertility_rates"].pooled(scope).found
    scope.fail(
        has_births & ~counted & ~given,
        lambda i: Problem(
            "births-without-exposure",
            "the births of {time} need women's {needed}.",
            time=scope.time(i),
            needed=exposure.NEEDED,
        ),
        lacking=True,
    )
    scope.fail(
        in_part & ~given,
        lambda i: Problem(
            "births-in-part",
            "the births of {time} are of one sex or one status of mothers only[[: load all of them]].",
            time=scope.time(i),
        ),
        lacking=True,
    )
    scope.fail(
        ~counted & ~given,
        lambda i: none_for(either(options.kinds), scope.time(i)),
        lacking=True,
    )
    scope.note(other_source("fertility", "fertility_rates"), counted & given)
    parts = [
        (rows, build(inputs, scope[rows], options))
        for where, build in ((counted, _from_counts), (given & ~counted, _from_rates))
        if len(rows := np.flatnonzero(where))
    ]
    grid = AgeGrid.stack(size, [(rows, own) for rows, (own, _, _) in parts])
    rate = stack(size, [(rows, own) for rows, (_, own, _) in parts])
    lived = stack(size, [(rows, own) for rows, (_, _, own) in parts])
    scope.note(
        lambda i: Note(
            "fertility-ages",
            "Fertility is given for ages {ages} only, and was taken as zero at all others.",
            ages=grid.span(i),
        ),
        (grid.first > CHILDBEARING[0]) | (grid.stop < CHILDBEARING[1]),
    )
    girls, of_known_sex = _girls(inputs, scope, options)
    fertility = Fertility(grid, rate, girls[:, None], lived, of_known_sex[:, None])
    plausibility.doubt_unusual(
        scope, {"tfr": fertility.births.sum(axis=-1), "mean_age_childbearing": mean_age(fertility.births, grid.middle)}
    )
    return fertility


def _has_any(births: Catalogue, scope: Scope) -> Mask:
    """Whether there are births of just that period, of whatever sex and status."""
    found = [births.find(scope.of_sex(sex), status) >= 0 for sex in SEXES for status in births.statuses]
    return reduce(np.logical_or, found)


def births_by_age(inputs: Inputs, scope: Scope, picks: Picks, spread_unknown: bool) -> Counts:
    """Picked births, with "under 15" and "50 and over" narrowed to the width of their neighbours."""
    births = gather.counts(inputs["births"], scope, picks, spread_unknown)
    scope.note(
        Note("births-split", "Births by cohort were split evenly between the cohort's two ages."), births.parallelograms
    )
    rows, under, over = np.arange(len(scope)), births.first_end, births.open_age

    def width_at(age: Ints) -> Ints:
        return np.where(births.inside[rows, np.minimum(age, YEARS[-1])], 5, 1)

    scope.note(
        Note(
            "open-births",
            "Births at an open first or last age of mothers were put in an interval as wide as the one next to it.",
        ),
        (under > 5) | (over < OPEN),
    )
    narrowed = replace(births, inside=births.inside & ((over + width_at(over - 1))[:, None] > YEARS))
    return narrowed.beginning_at(np.where(under > 5, under - width_at(under + 1), 0))


def _from_counts(inputs: Inputs, scope: Scope, options: FertilityOptions) -> tuple[AgeGrid, Floats, Floats]:
    births = births_by_age(inputs, scope, inputs["births"].pooled(scope.of_sex(TOTAL)), options.spread_unknown)
    women = exposure.person_years(inputs, scope, spread_unknown=options.spread_unknown)
    scope.note(Note("fertility-from-counts", "Fertility rates are births over women's person-years."))
    usual = (CHILDBEARING[0] <= YEARS) & (CHILDBEARING[1] > YEARS)
    needed = (births.values != 0) | (usual & (women.first[:, None] <= YEARS) & (women.stop[:, None] > YEARS))
    first, stop = np.where(needed, YEARS, OPEN).min(axis=-1), np.where(needed, YEARS + 1, 0).max(axis=-1)
    grid = AgeGrid.around(births.inside | women.inside, first, stop)
    born, lived = grid.total(births.values), grid.total(women.values)

    place = partial(at_age, scope, grid)
    scope.fail_at(
        grid.open,
        lambda i, x: Problem(
            "women-in-open-group",
            "women are one open group {place}[[: load them in narrower ages]].",
            place=place(i, x),
        ),
    )
    scope.fail_at(
        np.isnan(born),
        lambda i, x: Problem("births-missing", "the births are missing {place}[[: load them]].", place=place(i, x)),
    )
    scope.fail_at(
        np.isnan(lived),
        lambda i, x: Problem(
            "women-missing", "women's person-years are missing {place}[[: load them]].", place=place(i, x)
        ),
    )
    scope.fail_at(
        born > lived,
        lambda i, x: Problem(
            "more-births-than-women",
            "there are {births:amount} births but only {years:amount} woman-years {place}"
            "[[: check their units, or pool several years]].",
            births=born[i, x],
            years=lived[i, x],
            place=place(i, x),
        ),
    )
    scope.fail(
        lived.sum(axis=-1) == 0,
        lambda i: Problem("no-women", "there are no women of childbearing age in {time}.", time=scope.time(i)),
    )
    empty = grid.real & (lived == 0)
    scope.note(
        lambda i: Caveat(
            "age-without-women",
            "There are no women {place}; fertility there is zero.",
            place=place(i, int(empty[i].argmax())),
        ),
        empty.any(axis=-1),
    )
    return grid, ratio(born, lived), lived


def _from_rates(inputs: Inputs, scope: Scope, _: FertilityOptions) -> tuple[AgeGrid, Floats, Floats]:
    rates = inputs["fertility_rates"]
    grid, values = gather.schedules(rates, scope, rates.pooled(scope))
    gather.refuse_gaps(scope, grid, either(["fertility_rates"]))
    scope.fail_at(
        np.isnan(values["rate"]),
        lambda i, x: Problem(
            "fertility-rate-missing",
            "the fertility rate is missing {place}[[: load it]].",
            place=at_age(scope, grid, i, x),
        ),
    )
    scope.fail(
        grid.open[:, 0],
        Problem("fertility-without-ages", "fertility_rates has one open age group[[: give rates by age]]."),
    )
    return _closed(scope, grid), values["rate"], np.zeros(values["rate"].shape)


def _closed(scope: Scope, grid: AgeGrid) -> AgeGrid:
    """The years that rates at open ages stand for, as their publishers count them in the total.

    Each is as wide as its neighbour: the Human Fertility Database's `12-` and `55+` are one year. The last is
    also as wide as the first, up to five years: Eurostat has single ages between `10-14` and a `50+` of five.
    """
    span = np.where(grid.open, 0, grid.end - grid.start)
    under = (grid.start == 0) & (span > 5) & (following(span, 0) > 0)
    start = np.where(under, np.maximum(grid.end - following(span, 0), 0), grid.start)
    width = np.maximum(previous(span, 1), np.minimum(grid.end - start, 5)[:, :1])
    closed = AgeGrid(start, np.where(grid.open, np.minimum(grid.start + width, YEARS[-1]), grid.end))
    scope.note(
        lambda i: Note(
            "open-fertility-rates",
            "The rates at open ages of mothers were taken to stand for ages within {ages}.",
            ages=closed.span(i),
        ),
        (under | grid.open).any(axis=-1),
    )
    return closed


def _girls(inputs: Inputs, scope: Scope, options: FertilityOptions) -> tuple[Floats, Floats]:
    """The share of girls among births, and the number of births that it was counted from."""
    of_known_sex = np.zeros(len(scope))
    if options.sex_ratio is not None:
        scope.note(Note("sex-ratio-given", "The sex ratio at birth is {ratio:g}, as given.", ratio=options.sex_ratio))
        return np.full(len(scope), 1 / (1 + options.sex_ratio)), of_known_sex
    stored, births = inputs["sex_ratio_at_birth"], inputs["births"]
    picks = stored.pooled(scope)
    girls = 1 / (1 + gather.totals(stored, scope, picks))
    scope.fail(
        picks.found & np.isnan(girls),
        lambda i: Problem(
            "sex-ratio-missing",
            "the sex ratio at birth of {time} is marked missing[[: load it, or give {option}]].",
            option=Option("sex_ratio"),
            time=scope.time(i),
        ),
    )
    if len(births) and not picks.found.all():
        by_sex = [births.pooled(scope.of_sex(sex)) for sex in (FEMALE, MALE)]
        both = ~picks.found & by_sex[0].found & by_sex[1].found
        daughters, sons = (gather.totals(births, scope, part.only(both)) for part in by_sex)
        of_known_sex = np.where(both, np.nan_to_num(daughters + sons), 0)
        girls = np.where(of_known_sex > 0, daughters / of_known_sex, girls)
        scope.note(Note("sex-ratio-counted", "The sex ratio at birth is that of the births counted."), of_known_sex > 0)
    scope.note(
        Note("sex-ratio-assumed", "No sex ratio at birth is given, so {ratio} was assumed.", ratio=DEFAULT_SEX_RATIO),
        np.isnan(girls),
    )
    return np.where(np.isnan(girls), 1 / (1 + DEFAULT_SEX_RATIO), girls), of_known_sex
