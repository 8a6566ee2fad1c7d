"""TOPALS through the analyses: a town whose rates are a known multiple of its region's."""

import numpy as np
import pandas as pd
import pytest

import demostat as ds
from tests.estimates.mortality.cases import ABRIDGED, SINGLE, human, rows, said

RATE = human(SINGLE) + 2e-4
PEOPLE = np.exp(-np.cumsum(RATE))
MOTHERS = np.arange(15, 50)
FERTILITY = 0.12 * np.exp(-0.5 * ((MOTHERS - 28) / 5.5) ** 2)
AREAS = pd.DataFrame({"area": ["Town", "City"], "parent": "Region"})


def place(area, size, factor=1.0, draw=lambda mean: mean, period="2000"):
    people, keys = size * PEOPLE, {"area": area, "period": period}
    return {
        "deaths": rows(SINGLE, count=draw(factor * RATE * people), **keys),
        "exposure": rows(SINGLE, person_years=people, **keys),
        "births": rows(MOTHERS, count=draw(factor * FERTILITY * people[MOTHERS]), **keys).drop(columns="sex"),
    }


def together(*places):
    return {kind: pd.concat(each[kind] for each in places) for kind in places[0]} | {"areas": AREAS}


def test_a_multiple_of_the_standard_is_found_again():
    data = together(place("Town", 30, 1.3), place("City", 30_000))
    table = ds.life_table(data, area="Town", smooth_standard="City").table
    assert table["mx"].to_numpy() == pytest.approx(1.3 * RATE, rel=1e-6)
    births = ds.reproduction(data, area="Town", smooth_standard="City").table
    assert births["fertility_rate"].to_numpy() == pytest.approx(1.3 * FERTILITY, rel=1e-6)


def test_the_parent_is_the_standard_also_under_a_filter():
    town = place("Town", 30, 1.3, np.random.default_rng(3).poisson)
    town["exposure"].loc[[17, 30, 98, 99, 100], "person_years"] = 0
    data = together(town, place("City", 30_000))
    alone, everybody = (ds.life_table(data, smooth=True, area=area) for area in ("Town", None))
    assert alone.table["mx"].to_numpy() == pytest.approx(everybody.table.query("area == 'Town'")["mx"].to_numpy())
    assert (alone.table["mx"] > 0).all()
    assert alone.table["mx"] @ alone.table["observed_person_years"] == pytest.approx(town["deaths"]["count"].sum())
    assert "with those of Region as the standard" in said(alone)
    assert set(alone.inputs.query("kind == 'deaths'")["area"]) == {"Town", "City"}
    plain = ds.life_table(data, area="Region").table["mx"].to_numpy()
    assert everybody.table.query("area == 'Region'")["mx"].to_numpy() == pytest.approx(plain)
    assert (ds.reproduction(data, smooth=True, area="Town").table["fertility_rate"] > 0).all()


def test_groups_are_fitted_by_the_mean_of_the_standards_ages():
    town, starts = place("Town", 3000, 0.8), [0, 1, *range(5, 90, 5)]
    for kind, column in (("deaths", "count"), ("exposure", "person_years")):
        town[kind] = rows(ABRIDGED, area="Town", **{column: np.add.reduceat(town[kind][column].to_numpy(), starts)})
    data = together(town, place("City", 30_000))
    smoothed, plain = (ds.life_table(data, area="Town", smooth_standard=name) for name in ("City", None))
    assert smoothed.summary["e0"].item() == pytest.approx(plain.summary["e0"].item(), abs=0.05)


@pytest.mark.parametrize(
    ("end", "is_open", "warning"), [(85, True, ""), (85, False, ""), (65, True, "standard-ends-early")]
)
def test_a_standard_that_ends_before_the_town_goes_on_rising(end, is_open, warning):
    city, ages = place("City", 30_000), [*SINGLE[:end], f"{end}+"]
    for kind, column in (("deaths", "count"), ("exposure", "person_years")):
        summed = np.add.reduceat(city[kind][column].to_numpy(), range(end + 1))
        city[kind] = rows(ages, area="City", **{column: summed})[: end + is_open]
    data = together(place("Town", 1000), city)
    smoothed, plain = (ds.life_table(data, area="Town", smooth_standard=name) for name in ("City", None))
    assert smoothed.summary["warnings"].item() == warning
    assert smoothed.summary["e0"].item() == pytest.approx(plain.summary["e0"].item(), abs=0.02)
    assert smoothed.table["mx"][60:100].to_numpy() == pytest.approx(RATE[60:100], rel=0.03)


@pytest.mark.parametrize(
    ("infants", "end", "warning"), [(0.005, 5, ""), (0.005, 10, ""), (0.04, 5, "standard-lacks-infants")]
)
def test_a_standard_with_infants_in_a_wider_group(infants, end, warning):
    rate = np.concatenate([infants * np.array([1, 0.1, 0.05, 0.04, 0.03]), RATE[5:]])
    ages, starts = [f"0-{end - 1}", *SINGLE[end:]], [0, *range(end, len(rate))]
    data = {
        "deaths": rows(SINGLE, count=30 * PEOPLE * rate, area="Town"),
        "exposure": rows(SINGLE, person_years=30 * PEOPLE, area="Town"),
        "death_rates": rows(ages, rate=np.add.reduceat(rate, starts) / np.diff([*starts, len(rate)]), area="City"),
    }
    result = ds.life_table(data, area="Town", smooth_standard="City")
    assert result.table["mx"][0] == pytest.approx(infants, rel=0.15)
    assert "does not tell infants apart" in said(result)
    assert ("standard-lacks-infants" in result.summary["warnings"].item()) == bool(warning)


def test_intervals_refit_the_redrawn_counts():
    data = together(
        *(place(a, n, period=year) for a, n in (("Town", 60), ("City", 30_000)) for year in ("2000", "2001"))
    )
    options = {"area": "Town", "smooth": True, "interval": 0.95, "replicates": 100}
    summary = ds.reproduction(data, period=2000, **options).summary.iloc[0]
    births = FERTILITY @ PEOPLE[MOTHERS] * 60
    assert summary["tfr_upper"] - summary["tfr_lower"] == pytest.approx(4 * summary["tfr"] / births**0.5, rel=0.3)
    e0 = ds.life_table(data, period=2000, **options).summary.iloc[0]
    assert e0["e0_lower"] + 1 < e0["e0"] < e0["e0_upper"] - 1
    change = ds.decompose(data, base=2000, **options).summary.iloc[0]
    assert change["ratio_lower"] < change["ratio"] == pytest.approx(1)


@pytest.mark.parametrize(
    ("change", "options", "reason"),
    [
        (
            lambda data: data.pop("areas"),
            {"smooth": True},
            "no standard to smooth it by: name one with smooth_standard",
        ),
        (lambda data: None, {"smooth_standard": "Nowhere"}, "in the standard for smoothing, Nowhere: there are no"),
        (
            lambda data: data.update(death_rates=rows(SINGLE[40:], rate=RATE[40:], area="Old")),
            {"smooth_standard": "Old"},
            "no rates near age 0",
        ),
    ],
)
def test_a_standard_that_cannot_serve_is_refused(change, options, reason):
    data = together(place("Town", 30), place("City", 30_000))
    change(data)
    with pytest.raises(ds.AnalysisError, match=reason):
        ds.life_table(data, area="Town", **options)


def test_schmertmanns_example(shared):
    example = pd.read_csv(shared / "reference/published/topals_small_area.csv")
    data = {
        "deaths": rows(example["age"], count=example["deaths"]),
        "exposure": rows(example["age"], person_years=example["exposure"]),
        "death_rates": rows(example["age"], rate=np.exp(example["standard_log_rate"]), area="Standard"),
    }
    table = ds.life_table(data, area="A", smooth_standard="Standard").table
    offsets = (np.log(table["mx"]) - example["standard_log_rate"])[[0, 1, 10, 20, 40, 70, 99]]
    assert offsets.tolist() == pytest.approx([-0.9568, -0.8927, -0.8174, -0.7289, -0.5158, 0.0507, 0.6008], abs=1e-4)
