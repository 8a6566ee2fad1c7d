"""Counts split among ages and cohorts, against a smooth rate acting on uneven cohorts."""

import numpy as np
import pytest

from demostat.batch.age_grid import YEARS
from demostat.batch.gather import Counts
from demostat.estimates.events.splitting import in_single_years, in_triangles, ungrouped
from demostat.methods.arrays import previous

pytestmark = pytest.mark.filterwarnings("ignore::RuntimeWarning")

# By the age reached in the year.
COHORTS = np.select([YEARS == 23, YEARS == 31], [700.0, 1330.0], 1000.0)[None]
LOWER_YEARS, UPPER_YEARS = COHORTS / 2, np.roll(COHORTS, -1) / 2
ADULTS = np.s_[0, 20:40]
NOWHERE = np.zeros((1, len(YEARS)), bool)


def rate(age):
    return 0.1 * np.exp(-0.5 * ((age - 29) / 7) ** 2)


LOWER, UPPER = LOWER_YEARS * rate(YEARS + 1 / 3), UPPER_YEARS * rate(YEARS + 2 / 3)
SQUARES = LOWER + UPPER
FIVES = (YEARS % 5 != 0)[None] | (YEARS > 60)


def grouped(values):
    return np.where(FIVES, 0, np.add.reduceat(values, np.arange(0, 61, 5), axis=-1)[:, np.minimum(YEARS // 5, 12)])


GROUPS = grouped(SQUARES)


def counts(values, lower, inside=NOWHERE, squares=False, parallelograms=False):
    return Counts(values, inside, ~NOWHERE, lower, NOWHERE | squares, np.array([parallelograms]))


def error(split, truth):
    return np.abs(split[ADULTS] / truth[ADULTS] - 1).max()


def error_of_the_curve():
    """What five-year groups lose even where all cohorts are of one size."""
    even = rate(YEARS + 0.5)[None]
    return error(ungrouped(grouped(even), FIVES, True), even)


def test_groups_go_to_ages_by_those_at_risk():
    split = in_single_years(GROUPS, FIVES, LOWER_YEARS + UPPER_YEARS)
    assert error(split, SQUARES) < 1.1 * error_of_the_curve() < error(ungrouped(GROUPS, FIVES, True), SQUARES) / 5
    assert split[0, :60].reshape(-1, 5).sum(axis=1) == pytest.approx(GROUPS[0, :60:5], rel=1e-12)
    assert np.isnan(split[0, 60:]).all()


@pytest.mark.parametrize("at_risk", [0.0, np.nan])
def test_a_group_keeps_its_events_where_none_are_known_to_be_at_risk(at_risk):
    split = in_single_years(GROUPS, FIVES, np.where(YEARS // 5 == 4, at_risk, COHORTS))
    assert split[0, 20:25].sum() == pytest.approx(GROUPS[0, 20])


def test_squares_go_to_their_two_cohorts():
    split = in_triangles(counts(SQUARES, SQUARES / 2, squares=True), LOWER_YEARS, UPPER_YEARS)
    assert split.lower[ADULTS] == pytest.approx(LOWER[ADULTS], rel=0.002)
    assert split.values == pytest.approx(SQUARES)


def test_groups_go_to_triangles():
    split = in_triangles(counts(GROUPS, GROUPS / 2, FIVES), LOWER_YEARS, UPPER_YEARS)
    assert error(split.upper, UPPER) < 1.1 * error_of_the_curve()


def test_cohorts_go_to_their_two_ages():
    reached = LOWER + previous(UPPER, 0)
    even = counts((reached + np.roll(reached, -1)) / 2, reached / 2, parallelograms=True)
    split = in_triangles(even, LOWER_YEARS, UPPER_YEARS)
    assert split.lower[ADULTS] == pytest.approx(LOWER[ADULTS], rel=0.002)
    assert split.by_age_reached[ADULTS] == pytest.approx(reached[ADULTS], rel=1e-12)


def test_triangles_stay():
    split = in_triangles(counts(SQUARES, LOWER), COHORTS * 0 + 1, COHORTS)
    assert (split.lower == LOWER).all()
