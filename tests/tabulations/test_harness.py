"""The harness itself: its nation adds up, its sample covers, and its verdicts can go against an analysis."""

import numpy as np
import pytest

from demostat.messages import Caveat
from tests.tabulations.judging import Outcome
from tests.tabulations.offices import AXES, Tabulation
from tests.tabulations.sampling import covering, departures, pairs


def test_cohorts_are_uneven_and_migrate_in_both_directions():
    data = Tabulation(shape="cohorts").data(["population", "deaths"])
    women = data["population"].query("sex == 'female' and age != '100+'").astype({"age": int})
    before, after = (
        women[women["date"] == f"{y}-01-01"].groupby("age")["count"].sum().to_numpy() for y in (2005, 2006)
    )
    dead = data["deaths"].query("sex == 'female' and period == '2005'").groupby("cohort")["count"].sum()
    migration = (after[1:] + dead[(2004 - np.arange(99)).astype(str)].to_numpy()) / before[:-1] - 1
    assert migration[21] < -0.01 < 0.005 < migration[40]
    assert np.abs(migration[82:]).max() < 1e-4
    assert (before[:60] / before[1:61]).max() == pytest.approx(4 / 3, abs=0.02)


@pytest.mark.parametrize("axis", ["shape", "event_ages", "stock_ages", "deaths", "unknown"])
def test_regrouping_loses_nobody(axis):
    tidy, *others = (case.data(years=[2005]) for case in departures({axis: AXES[axis]}, 1))
    for data in others:
        for kind, frame in data.items():
            assert frame["count"].sum() == pytest.approx(tidy[kind]["count"].sum(), rel=1e-6)


def test_the_sample_has_every_two_levels_that_can_go_together():
    whole = {axis: levels for axis, levels in AXES.items() if axis != "cut"}
    sample = covering(AXES)
    possible, met = (set().union(*(pairs(case, whole) for case in cases)) for cases in (departures(whole, 3), sample))
    assert met == possible
    assert {case.cut for case in sample} == set(AXES["cut"])


WARNED = {"warnings": (Caveat("made-up", "A warning."),)}


@pytest.mark.parametrize(
    ("levels", "outcome", "verdict"),
    [
        ({}, {"errors": {"e0": 0.09}}, "right"),
        ({}, {"errors": {"e0": -0.11}}, "wrong"),
        ({}, {"errors": {"e0": 0.11}, **WARNED}, "wrong"),
        ({}, {"errors": {"e0": 0.0}, **WARNED}, "needless warning"),
        ({}, {"errors": {"e0": np.nan}}, "needless refusal"),
        ({}, {"errors": {"e0": 0.0}, "followed": {"open_age": 90}}, "needless refusal"),
        ({"stock_ages": "65+"}, {"errors": {"e0": 2.0}}, "wrong"),
        ({"stock_ages": "65+"}, {"errors": {"e0": 2.0}, **WARNED}, "warned"),
        ({"stock_ages": "65+"}, {"refusal": "No."}, "no remedy"),
        ({"cut": "deaths to 69"}, {"refusal": "No."}, "refused"),
        ({"cut": "deaths to 69"}, {"refusal": "No.", "followed": {"open_age": 65}}, "remedy fails"),
    ],
)
def test_verdicts(levels, outcome, verdict):
    assert Outcome("life_table", Tabulation(**levels), **outcome).verdict == verdict
