"""Births that are grouped, cut short or at impossible ages, against a known schedule."""

import numpy as np
import pandas as pd
import pytest

import demostat as ds
from tests.estimates.fertility.cases import GROUPS, frame, immortal, row, women

AGES = np.arange(15, 50)
RATE = 0.13 * np.exp(-0.5 * ((AGES + 0.5 - 28) / 5.5) ** 2)
EVEN = np.full(35, 20_000.0)
UNEVEN = np.where((AGES >= 22) & (AGES <= 31), 28_000.0, 20_000.0)


def in_fives(values):
    return values.reshape(7, 5).sum(axis=1)


def run(births, exposure=(AGES, EVEN), **options):
    data = {"births": frame(births[0], count=births[1]), "exposure": women(exposure[0], person_years=exposure[1])}
    return ds.reproduction(data | {"death_rates": immortal(range(70))}, **options)


def codes(result):
    return set(result.warnings["code"])


def test_groups_of_births_allow_for_uneven_cohorts():
    births = in_fives(RATE * UNEVEN)
    assert 5 * (births / in_fives(UNEVEN)).sum() > 1.01 * RATE.sum()
    result = run((GROUPS, births), (AGES, UNEVEN))
    assert row(result)["tfr"] == pytest.approx(RATE.sum(), rel=2e-3)
    assert result.table["observed_events"].to_numpy() == pytest.approx(births)
    assert codes(result) == set()


@pytest.mark.parametrize(("people", "expected"), [(EVEN, set()), (UNEVEN, {"uneven-cohorts-of-mothers"})])
def test_groups_of_women_are_warned_of_only_if_uneven(people, expected):
    assert codes(run((GROUPS, in_fives(RATE * people)), (GROUPS, in_fives(people)))) == expected


def test_women_under_20_give_only_their_share_of_years():
    result = run((GROUPS, in_fives(RATE * EVEN)), (["under 20", *GROUPS[1:]], [400_000, *[100_000] * 6]))
    assert result.table["fertility_rate"].to_numpy() == pytest.approx(in_fives(RATE) / 5)
    assert codes(result) == {"wide-groups-of-mothers"}


def test_births_under_20_beside_single_ages_begin_at_15():
    births = RATE * EVEN
    table = run((["under 20", *AGES[5:]], [births[:5].sum(), *births[5:]])).table
    assert table[["age", "fertility_rate"]].iloc[0].tolist() == ["15-19", pytest.approx(RATE[:5].mean())]


@pytest.mark.parametrize("kept", [slice(0, 22), slice(6, None)])
def test_births_that_are_cut_short_are_refused(kept):
    ages = AGES[kept]
    with pytest.raises(ds.AnalysisError, match=f"given for ages {ages[0]}-{ages[-1]} only"):
        run((ages, (RATE * EVEN)[kept]))
    assert codes(run((ages, (RATE * EVEN)[kept]), (ages, EVEN[kept]))) == {"fertility-cut-short"}
    rates = {"fertility_rates": frame(ages, rate=RATE[kept]), "death_rates": immortal()}
    assert codes(ds.reproduction(rates)) == {"fertility-cut-short"}


def test_a_small_area_may_lack_its_youngest_and_oldest_mothers():
    result = run((AGES[4:25], np.ceil(RATE * 40)[4:25]), (AGES, np.full(35, 40)))
    assert codes(result) == {"few-events"}


def test_an_absent_age_between_many_births_is_warned_of():
    assert codes(run((np.delete(AGES, 12), np.delete(RATE * EVEN, 12)))) == {"no-row-of-births"}


def test_many_mothers_of_66_are_refused_with_the_code_to_give():
    with pytest.raises(ds.AnalysisError, match="900 births in 2000 to mothers aged 66") as raised:
        run(([*AGES, 66], [*RATE * EVEN, 900]), (range(100), 20_000))
    assert "codes={'age': {'66': 'unknown'}}" in str(raised.value)
    assert codes(run(([*AGES, 66], [*RATE * EVEN, 1]), (range(100), 20_000))) == set()


def test_a_birth_in_the_open_group_of_women_counts_at_the_age_before():
    result = run(([*AGES, 51], [*RATE * EVEN, 2]), ([*AGES, "50+"], [*EVEN, 500_000]))
    assert row(result)["tfr"] == pytest.approx(RATE.sum() + 2 / 20_000)


def test_a_life_table_open_from_50_serves_the_few_births_after_it():
    rates = frame([*GROUPS, "50-54"], rate=[*in_fives(RATE) / 5, 0.0004])
    result = ds.reproduction(
        {"fertility_rates": rates, "death_rates": women([*range(50), "50+"], rate=[0] * 50 + [0.03])}
    )
    assert row(result)["r0"] == pytest.approx((RATE.sum() + 0.002) / 2.05)
    assert result.table["age"].tolist() == GROUPS


def test_egypt_1997(shared):
    """Preston, Heuveline and Guillot, Box 7.1."""
    box = pd.read_csv(shared / "reference/published/egypt_1997_reproduction.csv")
    data = {
        "fertility_rates": frame(box["age"], rate=box["daughters_rate"] * 2.05),
        "life_tables": women(box["age"], Lx=box["Lx"]),
    }
    result = ds.reproduction(data)
    assert (row(result)["r0"], row(result)["intrinsic_rate"]) == pytest.approx((1.527414, 0.014244), abs=1e-6)
    assert codes(result) == set()
