"""Each population's fertility by the mother's age, and its share of daughters."""

from dataclasses import dataclass, field, replace
from functools import reduce

import numpy as np

from demostat.batch import gather, plausibility
from demostat.batch.age_grid import YEARS, AgeGrid, stack
from demostat.batch.catalogue import Catalogue, nearest
from demostat.batch.data import Inputs
from demostat.batch.redrawing import Draws
from demostat.batch.scope import Scope
from demostat.estimates.at_risk import exposure
from demostat.estimates.fertility import mothers_ages
from demostat.estimates.fertility.births import Rates, from_counts
from demostat.estimates.fertility.mothers_ages import CHILDBEARING
from demostat.estimates.smoothing import Smoother, Smoothing
from demostat.estimates.wording import at_age, none_for, other_source
from demostat.inputs.kinds import KINDS
from demostat.inputs.labels import FEMALE, MALE, SEXES, TOTAL
from demostat.messages import Note, Option, Phrase, Problem, either
from demostat.messages.errors import check_choice, refused_option
from demostat.methods.arrays import Floats, Mask, following, previous, ratio
from demostat.methods.reproduction import mean_age

# In the order in which they are preferred.
SOURCES = ("births", "fertility_rates")
DEFAULT_SEX_RATIO = 1.05
_KNOTS = 15, 20, 27, 35, 45


@dataclass(frozen=True)
class FertilityOptions:
    source: str
    sex_ratio: float | None
    spread_unknown: bool
    smoothing: Smoothing = field(default_factory=Smoothing)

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

    `events` and `exposure` are the births and woman-years behind each rate, and `of_known_sex` the births behind
    the share: 0 where these were not counted. The share has a last axis of one.
    """

    grid: AgeGrid
    rate: Floats
    girls: Floats
    events: Floats
    exposure: Floats
    of_known_sex: Floats
    smoother: Smoother | None = None

    @property
    def counted(self) -> Mask:
        return self.exposure.sum(axis=-1) > 0

    @property
    def births(self) -> Floats:
        """Births per woman in each interval."""
        return self.rate * self.grid.width

    def rate_on(self, grid: AgeGrid) -> Floats:
        """The rates on a coarser grid, with the total fertility rate kept. Its last interval takes any later ages."""
        births = grid.total(self.births, self.grid)
        if (late := self.grid.real & (self.grid.start >= grid.stop[:, None])).any():
            births = births + grid.last * (self.births * late).sum(axis=-1, keepdims=True)
        return ratio(births, grid.width)

    def redrawn(self, draws: Draws) -> "Fertility":
        """The rows of `draws` with Poisson births, and binomial girls where these were counted."""
        rate, girls, lived, of_known_sex = (
            v[draws.rows] for v in (self.rate, self.girls, self.exposure, self.of_known_sex)
        )
        if self.smoother is None:
            rate = np.where(lived > 0, draws.poisson(rate * lived) / lived, rate)
        else:
            born = draws.poisson(
                np.where(self.smoother.active[draws.rows, None], self.events[draws.rows], rate * lived)
            )
            rate = np.where(lived > 0, born / lived, rate)
            rate = self.smoother.refitted(self.grid.take(draws.rows), born, lived, rate, draws.rows)
        girls = np.where(of_known_sex >= 1, draws.binomial(of_known_sex, girls) / np.floor(of_known_sex), girls)
        return Fertility(self.grid.take(draws.rows), rate, girls, self.events[draws.rows], lived, of_known_sex)


def find(inputs: Inputs, scope: Scope, options: FertilityOptions) -> Fertility:
    """The fertility of just these periods. `scope` is of women."""
    options.smoothing.prepare(inputs)
    (grid, rate, born, lived), counted = _rates(inputs, scope, options)
    smoother = None
    if options.smoothing:
        plain = replace(options, source="auto", smoothing=Smoothing())
        smoother = options.smoothing.smoother(
            inputs, scope, counted, "births", _KNOTS, lambda own: _rates(inputs, _nearest(inputs, own), plain)[0][:2]
        )
        rate = smoother.smoothed(scope, grid, born, lived, rate)
    mothers_ages.note_ages(scope, grid)
    girls, of_known_sex = _girls(inputs, scope, options)
    fertility = Fertility(grid, rate, girls[:, None], born, lived, of_known_sex[:, None], smoother)
    plausibility.doubt_unusual(
        scope, {"tfr": fertility.births.sum(axis=-1), "mean_age_childbearing": mean_age(fertility.births, grid.middle)}
    )
    return fertility


def _rates(inputs: Inputs, scope: Scope, options: FertilityOptions) -> tuple[Rates, Mask]:
    """The rates from the first input that each population has, and where that is births."""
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
    parts = []
    if len(rows := np.flatnonzero(counted)):
        parts.append(
            (
                rows,
                from_counts(
                    inputs, scope[rows], options.spread_unknown, options.smoothing.applies(inputs, scope[rows])
                ),
            )
        )
    if len(rows := np.flatnonzero(given & ~counted)):
        parts.append((rows, _from_rates(inputs, scope[rows])))
    grid = AgeGrid.stack(size, [(rows, part.grid) for rows, part in parts])
    rate, born, lived = (
        stack(size, [(rows, getattr(part, name)) for rows, part in parts]) for name in Rates._fields[1:]
    )
    return Rates(grid, rate, born, lived), counted


def _nearest(inputs: Inputs, scope: Scope) -> Scope:
    """`scope`, moved to the nearest period with fertility rates where its own has neither those nor births."""
    rates = inputs["fertility_rates"]
    own = rates.pooled(scope).found | inputs["births"].pooled(scope.of_sex(TOTAL)).found
    near, _ = nearest(scope, [rates.times(scope)])
    return scope.during(np.where(own, scope.start, near.start), np.where(own, scope.end, near.end))


def _has_any(births: Catalogue, scope: Scope) -> Mask:
    """Whether there are births of just that period, of whatever sex and status."""
    found = [births.find(scope.of_sex(sex), status) >= 0 for sex in SEXES for status in births.statuses]
    return reduce(np.logical_or, found)


def _from_rates(inputs: Inputs, scope: Scope) -> Rates:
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
    grid, rate = _closed(scope, grid), values["rate"]
    mothers_ages.doubt_ends(scope, grid, rate)
    mothers_ages.doubt_wide_groups(scope, grid, rate)
    return Rates(grid, rate, *np.zeros((2, *rate.shape)))


def _closed(scope: Scope, grid: AgeGrid) -> AgeGrid:
    """The years that rates at open ages stand for, as their publishers count them in the total.

    Each is as wide as its neighbour: the Human Fertility Database's `12-` and `55+` are one year. The last is
    also as wide as the first, up to five years: Eurostat has single ages between `10-14` and a `50+` of five.
    `Under 20` begins at 15.
    """
    span = np.where(grid.open, 0, grid.end - grid.start)
    under = (grid.start == 0) & (span > 5) & (following(span, 0) > 0)
    start = np.where(under, np.clip(grid.end - following(span, 0), 0, CHILDBEARING[0]), grid.start)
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
