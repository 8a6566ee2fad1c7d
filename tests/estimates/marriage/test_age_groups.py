"""Groups that hold children, that differ between events and stocks, or that a table cuts; and files cut short."""

from itertools import pairwise

import numpy as np
import pandas as pd
import pytest

import demostat as ds
from tests.estimates.marriage.cases import SINGLE, census, column, figure, frame, from_rates, joined, says, warned

AGES = np.arange(60)
RATE = np.where(AGES < 15, 0, 0.13 * np.exp(-2 * np.log(np.maximum(AGES - 12.5, 1) / 15) ** 2))
SHARE = np.exp(RATE / 2 - RATE.cumsum())
FIVES = tuple(range(0, 61, 5))


def grouped(values, edges):
    return {f"{a}-{b - 1}": values[a:b].sum() for a, b in pairwise(edges)}


def office(events=FIVES, stocks=FIVES, size=20_000):
    """A mid-year census and the year's marriages of a population that has always married at `RATE`."""
    everybody = np.broadcast_to(size, AGES.shape)
    return {
        "population": census("2015-07-01", grouped(everybody * SHARE, stocks), grouped(everybody, stocks)),
        "marriages": frame(grouped(everybody * SHARE * RATE, events), period="2015"),
    }


def table(data, **options):
    return ds.nuptiality_table(data, mortality="none", **options)


def true_figures(first=15, stop=51):
    marriages = -np.diff(np.exp(-np.append(0, RATE[first:stop].cumsum())))
    return marriages.sum(), np.average(AGES[first:stop] + 0.5, weights=marriages)


def assert_true(result, *ages):
    share, mean = true_figures(*ages)
    assert figure(result, "ever_married") == pytest.approx(share, abs=0.005)
    assert figure(result, "mean_age") == pytest.approx(mean, abs=0.25)


@pytest.mark.parametrize(("stocks", "codes"), [((0, 16, *FIVES[4:]), []), ((0, *FIVES[4:]), ["children-in-group"])])
def test_children_are_not_at_risk(stocks, codes):
    data = office((0, *FIVES[4:]), stocks)
    pd.testing.assert_frame_equal(table(data).table, table(office()).table, rtol=0.002)
    for analysis in (table, ds.first_marriage_rates, ds.singulate_mean_age):
        whole, result = analysis(office()), analysis(data)
        assert result.summary.iloc[0, 3] == pytest.approx(whole.summary.iloc[0, 3], rel=0.001)
        assert warned(result) == codes + warned(whole)


def test_teenagers_in_england_and_wales(shared):
    data = {kind: shared / "data" / "england_wales" / f"{kind}_by_status.csv" for kind in ("marriages", "population")}
    result = table(data, period=2012, sex="female", ages="16-49")
    assert column(result, "marriage_probability")[0] == pytest.approx(1 - np.exp(-4 * 3031 / 1_353_560))


def test_infants_deaths_are_not_teenagers():
    data = from_rates({"15-19": 100, "20-24": 100}, {"15-19": 10_000, "20-24": 10_000}, {"under 20": 900, "20-24": 10})
    assert column(ds.nuptiality_table(data), "death_probability") == pytest.approx([0.005] * 2, rel=0.05)


def test_groups_that_straddle_each_other():
    result = table(office(stocks=(0, 15, *range(18, 60, 5))))
    assert column(result, "age")[:2] == ["15-19", "20-24"]
    assert_true(result)


def test_a_large_cohort_does_not_weigh_more_in_its_group():
    data = office(stocks=range(61), size=np.where(AGES == 24, 60_000, 20_000))
    assert_true(table(data))
    total = figure(ds.first_marriage_rates(data), "total_first_marriage_rate")
    assert total == pytest.approx((SHARE * RATE)[:50].sum(), abs=0.002)


def test_uneven_groups_of_the_population_are_a_warning_for_the_total_rate():
    assert warned(ds.first_marriage_rates(office())) == []
    assert warned(ds.first_marriage_rates(office(size=np.where(AGES < 23, 15_000, 20_000)))) == ["uneven-cohorts"]


def test_ten_year_groups_are_a_warning():
    assert warned(table(office(events=(15, 25, 35, 45, 55)))) == ["wide-age-groups"]


def test_ages_that_cut_a_group_are_estimated_and_warned_of():
    result = table(office(), ages="18-47")
    assert_true(result, 18, 48)
    assert warned(result) == ["ages-cut-a-group"]
    assert "ages='15-49'" in result.warnings["warning"].item()


def test_the_default_ages_end_inside_a_group_without_a_warning():
    result = table(office())
    assert (column(result, "age")[-1], warned(result)) == ("50", [])
    assert says(result, "after the table's last age of 50")
    assert figure(result, "observed_events") == pytest.approx(20_000 * (SHARE * RATE)[:51].sum(), rel=1e-4)


@pytest.mark.parametrize(
    ("edges", "lacking", "rest"),
    [(FIVES[3:9], "40-49", "15-39"), (range(15, 31), "30-49", "15-29"), (FIVES[5:], "15-24", "25-50")],
)
def test_marriages_cut_short_are_missing(edges, lacking, rest):
    data = office(edges, range(61))
    with pytest.raises(ds.AnalysisError, match=f"marriages at age {lacking} are missing.*ages='{rest}'"):
        table(data)
    assert_true(table(data, ages=rest), int(rest[:2]), int(rest[3:]) + 1)


def test_one_year_cut_short_is_found_among_pooled_ones():
    data = office()
    data["marriages"] = joined(data["marriages"], office(FIVES[3:8])["marriages"].assign(period="2016"))
    data["population"] = joined(data["population"], data["population"].assign(date="2016-07-01"))
    with pytest.raises(ds.AnalysisError, match="marriages at age 35-49 are missing"):
        table(data, period="2015-2016")


def test_a_group_left_out_between_large_ones_is_missing():
    data = office()
    with pytest.raises(ds.AnalysisError, match="marriages at age 25-29 are missing"):
        table(data | {"marriages": data["marriages"].query("age != '25-29'")})


@pytest.mark.parametrize(("edges", "ages"), [(range(18, 60), "15-50"), (FIVES[3:11], "15-49")])
def test_the_legal_age_and_a_file_that_ends_at_49_are_no_fault(edges, ages):
    result = table(office(edges, range(61)))
    assert (figure(result, "ages"), warned(result)) == (ages, [])


def test_inputs_that_all_end_early_are_a_warning():
    data = office(FIVES[3:8], FIVES[:8])
    assert warned(table(data)) == ["part-of-the-ages"]
    assert warned(table(data, ages="15-34")) == []


def test_an_open_group_inside_the_ages_names_those_that_work():
    data = office(FIVES[3:11])
    data["marriages"] = joined(data["marriages"], frame({"50+": 300}, period="2015"))
    with pytest.raises(ds.AnalysisError, match=r"50\+ is an open group.*ages='15-49'"):
        table(data, ages="15-50")


def test_a_life_tables_open_group_does_not_give_its_rate_to_age_50():
    rates = frame({**dict.fromkeys(range(50), 0.002), "50+": 0.04}, "rate", period="2015")
    result = ds.nuptiality_table(office(range(61), range(61)) | {"death_rates": rates})
    assert column(result, "death_probability")[-1] == pytest.approx(0.002, rel=0.1)


@pytest.mark.parametrize(("size", "codes"), [(100, ["few-events", "few-person-years"]), (200, ["few-person-years"])])
def test_small_numbers(size, codes):
    assert warned(table(office(size=size))) == codes
    assert warned(ds.singulate_mean_age(office(size=size / 10))) == ["few-persons"]


def test_few_marriages_at_a_large_populations_youngest_ages_are_no_warning():
    result = table(office(range(61), range(61)), ages="15-16")
    assert figure(result, "observed_events") < 100
    assert warned(result) == []


def test_a_singulate_mean_age_that_misses_marriages_at_either_end():
    assert warned(ds.singulate_mean_age(office(), ages="25-49")) == ["married-before-first-age"]
    assert warned(ds.singulate_mean_age(office(stocks=FIVES[:9]), ages="15-39")) == ["still-marrying-at-end"]


def test_a_fault_at_an_age_outside_the_table_does_not_stop_it(tmp_path):
    data = office()
    total = frame(grouped(np.where(AGES < 55, 20_000, 100), FIVES), date="2015-07-01")
    with ds.Store(tmp_path / "two-loads.db") as store:
        store.load("marriages", data["marriages"])
        store.load("population", data["population"].query(f"marital_status == {SINGLE!r}"))
        store.load("population", total)
        assert_true(table(store))
        with pytest.raises(ds.AnalysisError, match=r"at age 55-59 .* never married but only 500"):
            table(store, ages="15-59")
