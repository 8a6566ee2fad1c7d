"""Fertility rates from births and women's person-years."""

from dataclasses import replace
from functools import partial
from typing import NamedTuple

import numpy as np

from demostat.batch import plausibility
from demostat.batch.age_grid import YEARS, AgeGrid
from demostat.batch.catalogue import Picks
from demostat.batch.data import Inputs
from demostat.batch.gather import Counts
from demostat.batch.plausibility import MANY
from demostat.batch.samples import respondent_weight
from demostat.batch.scope import Scope
from demostat.estimates.at_risk import exposure
from demostat.estimates.at_risk.completed_ages import by_completed_age
from demostat.estimates.events.by_age import pooled_events
from demostat.estimates.events.splitting import in_groups, in_single_years
from demostat.estimates.fertility import mothers_ages
from demostat.estimates.fertility.mothers_ages import CHILDBEARING
from demostat.estimates.wording import at_age
from demostat.inputs.labels import OPEN, TOTAL
from demostat.messages import Caveat, Note, Problem
from demostat.methods.arrays import Floats, Ints, Mask, following, last_marked, next_marked, previous, ratio

# As shares of total fertility: what uneven cohorts must add for rates to be corrected, and what may be moved out
# of the women's open group.
_CORRECTED_FROM, _NEGLIGIBLE = 0.002, 0.003
# The second difference of the logarithms of five-year groups from which their single ages can move it by 0.5%.
_UNEVEN = 0.04


class Rates(NamedTuple):
    """Births per woman-year, with the births and woman-years behind them: 0 where these were not counted."""

    grid: AgeGrid
    rate: Floats
    births: Floats
    exposure: Floats


def births_by_age(inputs: Inputs, scope: Scope, picks: Picks, spread_unknown: bool) -> Counts:
    """Picked births, with the open groups at either end closed.

    "Under 20" begins at 15, and "40 and over" ends at 49. Further out, each is as wide as its neighbour.
    """
    births = pooled_events(inputs, "births", scope, picks, spread_unknown)
    rows, under, over = np.arange(len(scope)), births.first_end, births.open_age

    def width_at(age: Ints) -> Ints:
        return np.where(births.inside[rows, np.minimum(age, YEARS[-1])], 5, 1)

    scope.note(
        Note(
            "open-births",
            "An open first or last group of mothers was taken to begin at 15 or end at 49, or beyond those ages to "
            "be as wide as the one next to it.",
        ),
        (under > 5) | (over < OPEN),
    )
    stop = np.maximum(over + width_at(over - 1), CHILDBEARING[1])
    first = np.where(under > CHILDBEARING[0], CHILDBEARING[0], under - width_at(under + 1))
    return replace(births, inside=births.inside & (stop[:, None] > YEARS)).beginning_at(np.where(under > 5, first, 0))


def from_counts(inputs: Inputs, scope: Scope, spread_unknown: bool, smoothed: Mask) -> Rates:
    """Rates that are to be `smoothed` may have ages with no women."""
    scope = inputs["births"].as_stored(scope)
    births = births_by_age(inputs, scope, inputs["births"].pooled(scope.of_sex(TOTAL)), spread_unknown)
    counted = exposure.person_years(inputs, scope, spread_unknown=spread_unknown)
    mothers_ages.refuse_impossible(scope, births.values, births.inside)
    births = _below_open_women(scope, by_completed_age(inputs, "births", scope, births, counted), counted)
    women, group_width = exposure.at_ages_of(scope, counted, births)
    scope.note(Note("fertility-from-counts", "Fertility rates are births over women's person-years."))
    usual = (CHILDBEARING[0] <= YEARS) & (CHILDBEARING[1] > YEARS)
    needed = (births.values != 0) | (usual & (women.first[:, None] <= YEARS) & (women.stop[:, None] > YEARS))
    first, stop = np.where(needed, YEARS, OPEN).min(axis=-1), np.where(needed, YEARS + 1, 0).max(axis=-1)
    grid = AgeGrid.around(births.inside | women.inside, first, stop)
    born, lived = grid.total(births.values), grid.total(women.values)
    _check(scope, grid, born, lived, smoothed)
    weight = respondent_weight(inputs, scope)
    mothers_ages.check_ends(scope, grid, born / weight[:, None], births, women)
    _doubt_absent(scope, grid, born / weight[:, None], births)
    plausibility.doubt_few(scope, born.sum(axis=-1) / weight, "births")
    rate = ratio(born, lived)
    mothers_ages.doubt_wide_groups(scope, grid, rate, grid.total(np.where(grid.inside, 0, group_width)))
    return Rates(grid, _as_if_even(scope.silent(smoothed), grid, rate, born, women), born, lived)


def _as_if_even(scope: Scope, grid: AgeGrid, rate: Floats, born: Floats, women: Counts) -> Floats:
    """Each group's rate as the mean of its single ages', where uneven cohorts take that away from its births per woman.

    That needs women by single years. Where they are in groups too, there is a warning if those are uneven.
    """
    if not (grid.real & (grid.width > 1)).any():
        return rate
    grouped = np.asarray((grid.total(in_groups(women.inside).astype(float)) * born).any(axis=-1))
    _doubt_uneven(scope, grid, rate, grid.total(women.values), grouped)
    by_year = np.where(grouped[:, None], np.nan, women.values)
    births = in_single_years(np.nan_to_num(grid.at_starts(born)), grid.inside & ~grouped[:, None], by_year)
    mean = ratio(grid.total(np.nan_to_num(ratio(births, by_year))), grid.width)
    moved = ratio((mean * grid.width).sum(axis=-1), (rate * grid.width).sum(axis=-1), 1) - 1
    corrected = ~grouped & (np.abs(moved) > _CORRECTED_FROM)
    scope.note(
        Note(
            "uneven-cohorts-allowed-for",
            "The cohorts inside the age groups of mothers are uneven, so a group's rate is the mean of its single "
            "ages', among which its births were split by a smooth rate times the women.",
        ),
        corrected,
    )
    return np.where(corrected[:, None], mean, rate)


def _doubt_uneven(scope: Scope, grid: AgeGrid, rate: Floats, lived: Floats, grouped: Mask) -> None:
    size = np.log(np.where(lived > 0, ratio(lived, grid.width), np.nan))
    bend = np.abs(previous(size) - 2 * size + following(size))
    weight = np.where(np.isnan(bend), 0, rate * grid.width)
    scope.note(
        Caveat(
            "uneven-cohorts-of-mothers",
            "The women are in age groups of uneven size, and how their cohorts lie inside those can move total "
            "fertility by 1% or more[[: load the women by single years]].",
        ),
        grouped & (np.nansum(bend * weight, axis=-1) > _UNEVEN * weight.sum(axis=-1)),
    )


def _below_open_women(scope: Scope, births: Counts, women: Counts) -> Counts:
    """The very few births at the ages of the women's open group, counted at the age before it."""
    top = women.open_age[:, None]
    late = np.where(top <= YEARS, births.values, 0).sum(axis=-1)
    moved = (late > 0) & (late <= _NEGLIGIBLE * births.values.sum(axis=-1)) & (top[:, 0] >= CHILDBEARING[1])
    moved &= ~(births.inside & (top == YEARS)).any(axis=-1)
    scope.note(
        lambda i: Note(
            "late-births",
            "{count:amount} births from age {age}, where the women are one open group, were counted at the age before.",
            count=late[i],
            age=top[i, 0],
        ),
        moved,
    )
    kept = np.where(top <= YEARS, 0, births.values + late[:, None] * (top - 1 == YEARS))
    return replace(births, values=np.where(moved[:, None], kept, births.values))


def _doubt_absent(scope: Scope, grid: AgeGrid, born: Floats, births: Counts) -> None:
    """Warn of ages with no row between two that have many births."""
    absent = grid.real & (grid.total(births.listed.astype(float)) == 0)
    many = np.broadcast_to(born > MANY, absent.shape)
    below, above = last_marked(~absent), next_marked(~absent)
    beside = np.pad(many, ((0, 0), (0, 1)))
    odd = absent & np.take_along_axis(beside, below, axis=-1) & np.take_along_axis(beside, above, axis=-1)
    scope.note(
        lambda i: Caveat(
            "no-row-of-births",
            "The births have no row for age {age}, so there were none, which is unlikely between its neighbours.",
            age=grid.label(i, int(odd[i].argmax())),
        ),
        odd.any(axis=-1),
    )


def _check(scope: Scope, grid: AgeGrid, born: Floats, lived: Floats, smoothed: Mask) -> None:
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
        born > lived + smoothed[:, None] * MANY,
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
        empty.any(axis=-1) & ~smoothed,
    )
