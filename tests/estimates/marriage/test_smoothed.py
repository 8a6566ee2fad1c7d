"""Towns whose marriages are drawn from a known schedule, smoothed by their nation's."""

import numpy as np
import pandas as pd
import pytest

import demostat as ds
from tests.estimates.marriage.cases import column, figure, frame, from_rates, renamed, says, together

AGES = np.arange(15, 51)
NATIONAL = 0.11 * np.exp(-2 * np.log((AGES - 12.5) / 16) ** 2)
# The towns marry earlier than the nation.
LOCAL = NATIONAL * np.exp(0.2 - 0.015 * (AGES - 15))
DYING = 0.0004 * np.exp(0.06 * (AGES - 15))


def counts(area, marriages, lived, deaths, period="2010"):
    marriages, lived, deaths = (
        dict(zip(AGES, np.broadcast_to(v, 36), strict=True)) for v in (marriages, lived, deaths)
    )
    data = from_rates(marriages, lived, deaths, period)
    data["exposure"] = pd.concat([data["exposure"], frame(lived, "person_years", period=period)], ignore_index=True)
    return renamed(data, area)


NATION = counts("Nation", 1e5 * NATIONAL, 1e5, 1e5 * DYING)
BY_NATION = {"smooth_standard": "Nation"}


def probability(rate):
    return rate / (1 + (rate + DYING) / 2)


def test_smoothing_brings_small_towns_nearer_the_truth():
    rng, names = np.random.default_rng(1), [f"Town {number}" for number in range(30)]
    data = together(NATION, *(counts(name, rng.poisson(40 * LOCAL), 40, rng.poisson(40 * DYING)) for name in names))
    for analysis, name, truth in (
        (ds.nuptiality_table, "marriage_probability", probability(LOCAL)),
        (ds.first_marriage_rates, "rate", LOCAL),
    ):
        plain, smooth = (
            analysis(data, area=names, ages="15-50", **options).table[name].to_numpy().reshape(30, 36) - truth
            for options in ({}, BY_NATION)
        )
        assert (smooth**2).mean() < (plain**2).mean() / 4


def test_a_large_town_keeps_its_own_schedule():
    data = together(NATION, counts("Town", 1e6 * LOCAL, 1e6, 1e6 * DYING))
    result = ds.nuptiality_table(data, area="Town", **BY_NATION)
    assert column(result, "marriage_probability") == pytest.approx(probability(LOCAL), rel=1e-3)
    assert says(result, "marriages were smoothed by TOPALS")


def test_a_village_with_an_empty_age_and_no_deaths_has_a_table_and_intervals():
    data = together(NATION, counts("Village", np.isin(AGES, [22, 25, 26, 29, 31, 38]) * 2, (AGES != 29) * 6, 0))
    with pytest.raises(ds.AnalysisError, match="2 first marriages but only 0"):
        ds.nuptiality_table(data, area="Village")
    for analysis, name in (
        (ds.first_marriage_rates, "total_first_marriage_rate"),
        (ds.nuptiality_table, "ever_married"),
    ):
        result = analysis(data, area="Village", interval=0.9, replicates=100, **BY_NATION)
        assert figure(result, f"{name}_lower") < figure(result, name) < figure(result, f"{name}_upper")
    assert column(result, "death_probability") == pytest.approx(DYING, rel=0.1)
    assert "few-events" in figure(result, "warnings")


def test_a_decomposition_takes_the_parent_as_the_standard_of_both_sides():
    towns = (
        counts(area, size * rate, size, size * DYING, period)
        for area, size in (("Town", 100), ("City", 1e5))
        for period, rate in (("2000", LOCAL * 1.2), ("2010", LOCAL))
    )
    data = together(*towns) | {"areas": pd.DataFrame({"area": ["Town", "City"], "parent": "Nation"})}
    plain, smooth = (ds.decompose_nuptiality(data, area="Town", base=2000, smooth=on) for on in (False, True))
    assert figure(smooth, "ever_married_change") == pytest.approx(figure(plain, "ever_married_change"), rel=1e-6)
    assert "City" in set(smooth.inputs["area"]) - set(plain.inputs["area"])
