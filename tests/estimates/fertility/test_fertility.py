"""Where fertility and the sex ratio at birth come from."""

import numpy as np
import pandas as pd
import pytest

import demostat as ds
from tests.estimates.fertility.cases import GROUPS, RATES, frame, immortal, joined, rates, row, says, women

BIRTHS = frame(GROUPS, count=RATES * 1000)
EXPOSURE = women(GROUPS, person_years=1000)


def reproduction(options=None, **data):
    return ds.reproduction({"death_rates": immortal(range(70)), **data}, **options or {})


def stock(date, count):
    return women(GROUPS, count=count).drop(columns="period").assign(date=date)


@pytest.mark.parametrize(
    "at_risk",
    [
        {"exposure": EXPOSURE},
        {"exposure": women(range(70), person_years=200)},
        {"population": pd.concat([stock("2000-01-01", 900), stock("2000-12-31", 1100)])},
        {"population": stock("2000-07-01", 1000)},
    ],
)
def test_births_over_exposure_or_stocks(at_risk):
    assert reproduction(births=BIRTHS, **at_risk).table["fertility_rate"].to_numpy() == pytest.approx(RATES)


def test_triangles_add_up_and_absent_ages_have_no_births():
    births = frame([25, 25], cohort=[1975, 1974], count=[30, 20])
    result = reproduction(births=births, exposure=women(range(15, 50), person_years=500))
    assert (row(result)["tfr"], row(result)["mean_age_childbearing"], len(result.table)) == (0.1, 25.5, 35)


def test_births_by_cohort_centre_on_the_age_reached():
    births = pd.DataFrame({"area": ["A"], "period": 2000, "cohort": 1975, "count": 50})
    result = reproduction(births=births, exposure=women(range(15, 50), person_years=500))
    assert (row(result)["tfr"], row(result)["mean_age_childbearing"]) == pytest.approx((0.1, 25))
    assert says(result, "split between the cohort's two ages")


def test_births_at_open_ages_are_of_the_women_next_to_them():
    births = frame(["under 20", *GROUPS[1:-1], "45+"], count=RATES * 1000)
    result = reproduction(births=births, exposure=women([*range(69), "69+"], person_years=200))
    assert result.table["age"].tolist() == GROUPS
    assert result.table["fertility_rate"].to_numpy() == pytest.approx(RATES)
    assert says(result, "open first or last group")


@pytest.mark.parametrize(
    ("ages", "span", "years"),
    [
        (["under 20", *GROUPS[1:-1], "45+"], "15-49", 35),
        (["12-", *range(13, 55), "55+"], "12-55", 44),
        (["10-14", *range(15, 50), "50+"], "10-54", 45),
    ],
)
def test_rates_at_open_ages_stand_for_a_stated_number_of_years(ages, span, years):
    result = reproduction(fertility_rates=frame(ages, rate=0.01))
    assert row(result)["tfr"] == pytest.approx(years / 100)
    assert says(result, f"ages within {span}")


def total_fertility(path, **reading):
    """Each population's TFR from a publisher's file, with a life table in which nobody dies."""
    with ds.Store("sqlite://") as store:
        store.load("fertility_rates", path, **reading)
        areas = store.read("fertility_rates")["area"].unique()
        tables = pd.concat([women(range(60), area, qx=0.0) for area in areas]).drop(columns="period")
        store.load("life_tables", tables)
        return ds.reproduction(store, errors="skip").summary.set_index(["area", "period"])["tfr"]


def test_tfr_is_the_human_fertility_databases(shared):
    folder = shared / "data" / "files" / "hfd"
    published = pd.read_csv(folder / "DEUTEtfrRR.txt", sep=r"\s+", skiprows=2)["TFR"]
    # Three decimals there, and 44 rates of five.
    assert total_fertility(folder / "DEUTEasfrRR.txt").to_numpy() == pytest.approx(published, abs=5e-4 + 44 * 5e-6)


def test_tfr_is_eurostats(shared):
    found = total_fertility(shared / "data" / "files" / "eurostat" / "estat_demo_frate.tsv")
    # Rates have five decimals. Georgia's 50+ adds 0.009, and so tells five years from one.
    assert found["BG", "2010"] == pytest.approx(1.57444, abs=46 * 5e-6)
    assert found["GE", "2023"] == pytest.approx(1.71472, abs=46 * 5e-6)


def test_births_of_unknown_age_are_spread_only_on_request():
    births = pd.concat([BIRTHS, frame(["unknown"], count=BIRTHS["count"].sum() / 10)])
    plain = reproduction(births=births, exposure=EXPOSURE)
    spread = reproduction({"spread_unknown": True}, births=births, exposure=EXPOSURE)
    assert (row(plain)["tfr"], row(spread)["tfr"]) == pytest.approx((RATES.sum() * 5, RATES.sum() * 5.5))
    assert says(plain, "36.1 births of unknown age were left out")


def test_births_come_before_rates_unless_asked():
    data = {"births": BIRTHS, "exposure": EXPOSURE, "fertility_rates": frame(GROUPS, rate=RATES / 2)}
    counted = reproduction(**data)
    assert row(counted)["tfr"] == pytest.approx(2 * row(reproduction({"fertility": "fertility_rates"}, **data))["tfr"])
    assert says(counted, "There are fertility_rates too")


@pytest.mark.parametrize(
    ("data", "message"),
    [
        ({"births": BIRTHS}, "the births of 2000 need women's exposure"),
        ({"births": BIRTHS.assign(child_sex="female"), "exposure": EXPOSURE}, "of one sex or one status"),
        ({"births": BIRTHS.assign(marital_status="married"), "exposure": EXPOSURE}, "of one sex or one status"),
        (
            {"births": BIRTHS, "exposure": EXPOSURE.assign(person_years=1)},
            "20 births but only 1 woman-years at age 15-19",
        ),
        ({"births": BIRTHS.assign(count=0), "exposure": EXPOSURE.assign(person_years=0)}, "no women of childbearing"),
        ({"births": BIRTHS, "exposure": EXPOSURE[1:]}, "person-years are missing at age 15-19"),
        ({"births": BIRTHS, "exposure": women([*GROUPS[:5], "40+"], person_years=1000)}, "one open group at age 40"),
        ({"births": BIRTHS.assign(count=[1, 2, np.nan, 1, 1, 1, 1]), "exposure": EXPOSURE}, "missing at age 25-29"),
        ({"fertility_rates": frame(["15-19", "25-29"], rate=0.1)}, "20-24"),
        ({"fertility_rates": frame(["15+"], rate=0.1)}, "one open age group"),
    ],
)
def test_unusable_fertility_is_refused(data, message):
    with pytest.raises(ds.DemostatError, match=message):
        reproduction(**data)


def test_rates_for_whole_age_groups_are_questioned():
    assert says(ds.reproduction(rates(fertility=RATES * 8)), "outside the usual 0.7 to 9")
    assert not says(ds.reproduction(rates()), "Total fertility is above")


def test_the_sex_ratio_is_the_given_the_stored_the_counted_or_the_assumed():
    by_sex = joined(*({"births": frame(GROUPS, child_sex=sex, count=n)} for sex, n in (("female", 40), ("male", 50))))
    stored = {"sex_ratio_at_birth": rates(ratio=1.1)["sex_ratio_at_birth"]}
    for options, data, ratio, note in (
        ({"sex_ratio": 1.2}, by_sex | stored, 1.2, "1.2, as given"),
        ({}, by_sex | stored, 1.1, "births over women's"),
        ({}, by_sex, 1.25, "that of the births counted"),
        ({}, {"births": BIRTHS}, 1.05, "1.05 was assumed"),
    ):
        result = reproduction(options, exposure=EXPOSURE, **data)
        assert row(result)["grr"] == pytest.approx(row(result)["tfr"] / (1 + ratio))
        assert says(result, note)
        assert ("sex_ratio_at_birth" in {source.kind for source in result.sources}) == (ratio == 1.1)


def test_a_sex_ratio_marked_missing_is_not_assumed():
    with pytest.raises(ds.DemostatError, match="missing"):
        ds.reproduction(joined(rates(ratio=np.nan), rates("2001")))


@pytest.mark.parametrize(
    ("data", "options", "message"),
    [
        (rates(fertility=RATES * 1000), {}, r"per 1,000.*scale=0.001"),
        (rates(ratio=105), {}, r"per 100\b.*scale=0.01"),
        (rates(), {"sex_ratio": 105}, "boys per girl, such as 1.05, not per 100"),
    ],
)
def test_a_wrong_unit_is_named_with_its_option(data, options, message):
    with pytest.raises(ds.DemostatError, match=message):
        ds.reproduction(data, **options)
