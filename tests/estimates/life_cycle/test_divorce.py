"""The divorce table: worked examples, the offices' own figures, and faulty inputs."""

import numpy as np
import pandas as pd
import pytest

import demostat as ds

KINDS = ("divorces_by_duration", "marriage_totals")


def counted(divorces, column="duration", years=range(1980, 2013), periods=(2010,), area="A"):
    """There are 10,000 weddings in 2010, and 1,000 more for each year before."""
    rows = [(area, period, *item) for period in periods for item in divorces.items()]
    return {
        KINDS[0]: pd.DataFrame(rows, columns=["area", "period", column, "count"]),
        KINDS[1]: pd.DataFrame({"area": area, "period": years, "count": [1000 * (2020 - year) for year in years]}),
    }


DIVORCES = {"0": 105, "1-4": 1040, "5+": 2050}


def test_completed_durations_lie_between_two_cohorts():
    result = ds.divorce_table(counted(DIVORCES))
    assert result.summary["warnings"].item() == "wide-open-duration"
    table = result.table
    assert table["duration"].tolist() == ["0", "1-4", "5+"]
    assert table["rate"].tolist() == pytest.approx([105 / 10_500, 1040 / 4 / 13_000, 2050 / 10 / 20_000])
    assert table["ever_divorced"].tolist() == pytest.approx([0.01, 0.09, 0.1925])


def test_durations_reached_have_their_own_cohorts():
    table = ds.divorce_table(counted(DIVORCES, "duration_reached")).table
    assert table["rate"].tolist() == pytest.approx([105 / 10_000, 1040 / 4 / 12_500, 2050 / 10 / 19_500])


def test_a_duration_with_no_known_weddings_ends_the_table():
    result = ds.divorce_table(counted(DIVORCES, "duration_reached", range(2008, 2011)))
    assert result.table["rate"].tolist() == pytest.approx([105 / 10_000, 1040 / 4 / 11_500])
    assert result.summary["durations"].item() == "0-4"
    assert set(result.warnings["code"]) == {"weddings-lacking", "many-weddings-filled"}


def test_a_file_that_stops_early_warns():
    assert ds.divorce_table(counted({"0": 105, "1-4": 1040})).summary["warnings"].item() == "durations-cut-short"


@pytest.mark.parametrize(
    ("data", "options", "reason"),
    [
        (counted(DIVORCES | {"1-4": np.nan}), {}, "missing at duration 1-4"),
        (counted({"0": 105, "1-4": 1040, "10+": 900}), {}, "missing at duration 5"),
        (counted({"3": 260, "4": 260, "5+": 2050}), {}, "missing at duration 0"),
        (counted(DIVORCES | {"0": 50_000}), {}, "50,000 divorces at duration 0, from only 10,500 weddings"),
        (counted(DIVORCES, years=[1900]), {}, "needs the marriage_totals"),
        (counted(DIVORCES), {"cohort": 2005}, "each single year from the weddings on"),
        (counted(DIVORCES), {"cohort": 1950}, "no marriage_totals for 1950"),
        (counted(DIVORCES), {"period": 2011}, "no divorces by duration"),
    ],
)
def test_faults_are_named(data, options, reason):
    with pytest.raises(ds.AnalysisError, match=reason):
        ds.divorce_table(data, **options)


def test_a_pooled_year_that_stops_early_is_not_hidden_by_the_others():
    whole, short = counted(DIVORCES), counted({"0": 105, "1-4": 1040}, periods=[2011])
    with pytest.raises(ds.AnalysisError, match=r"missing at duration 5\+"):
        ds.divorce_table(whole | {KINDS[0]: pd.concat([whole[KINDS[0]], short[KINDS[0]]])}, period="2010-2011")


def test_ten_year_groups_from_the_wedding_warn():
    data = counted({"0-9": 2500, "10-19": 2000, "20-29": 1000, "30+": 100}, years=range(1960, 2013))
    assert ds.divorce_table(data).summary["warnings"].item() == "wide-early-durations"


def test_a_small_area_may_leave_out_durations_with_no_divorces():
    table = ds.divorce_table(counted({"2": 3, "4": 2, "9": 1}, "duration_reached")).table
    assert table["ever_divorced"].iloc[-1] == pytest.approx(3 / 12_000 + 2 / 14_000 + 1 / 19_000)


def test_areas_add_up_if_their_durations_are_alike():
    def summed(column):
        parts = counted(DIVORCES), counted({k: 3 * n for k, n in DIVORCES.items()}, column, area="B")
        data = {kind: pd.concat([part[kind] for part in parts]) for kind in KINDS}
        return ds.divorce_table(data | {"areas": pd.DataFrame({"area": ["A", "B"], "parent": "Both"})}, area="Both")

    assert summed("duration").summary["total_divorce_rate"].item() == pytest.approx(2 * 0.1925)
    with pytest.raises(ds.AnalysisError, match="give durations in different ways"):
        summed("duration_reached")


def test_the_interval_is_that_of_poisson_counts():
    summary = ds.divorce_table(counted(DIVORCES), interval=0.95, replicates=5000).summary.iloc[0]
    error = np.sqrt(105 / 10_500**2 + 1040 / 13_000**2 + 2050 / 20_000**2)
    width = summary["total_divorce_rate_upper"] - summary["total_divorce_rate_lower"]
    assert width == pytest.approx(2 * 1.96 * error, rel=0.05)


def test_cohorts_recover_the_synthetic_countrys_own_marriages():
    country = ds.synthetic_country(600_000)
    found = ds.divorce_table(country.data, cohort=range(2000, 2011)).table
    both = found.merge(country.true_divorced, on=["area", "cohort", "duration"], validate="1:1")
    assert len(both) == len(country.true_divorced) == len(found)
    error = both["ever_divorced_x"] - both["ever_divorced_y"]
    # A calendar year's divorces at one duration are of two cohorts, each of some 1,300 marriages.
    assert error.abs().max() < 0.02 < both["ever_divorced_y"].max() / 5
    assert abs(error.mean()) < 0.002


def test_switzerland(shared):
    folder = shared / "data" / "switzerland"
    found = ds.divorce_table({kind: folder / f"{kind}.csv" for kind in KINDS}, period=[2019, 2020, 2021], strict=True)
    assert (100 * found.summary["total_divorce_rate"]).tolist() == pytest.approx([41.11, 39.53, 41.96], abs=0.005)


def test_england_and_wales(shared):
    folder = shared / "data" / "england_wales"
    found = ds.divorce_table({kind: folder / f"{kind}.csv" for kind in KINDS}, cohort=range(1990, 2013)).table
    found = found.assign(marriage_year=found["cohort"].astype(int), anniversary=found["duration"].astype(int) + 1)
    both = found.merge(pd.read_csv(folder / "published_divorced_percent.csv")).query("anniversary <= 10")
    assert len(both) > 150
    assert (100 * both["ever_divorced"] - both["percent"]).abs().max() < 0.2
    assert both.query("marriage_year == 1994")["ever_divorced"].max() == pytest.approx(0.2467, abs=5e-5)
