"""The total first marriage rate and the singulate mean age."""

import json

import numpy as np
import pytest

import demostat as ds
from tests.estimates.marriage.cases import census, column, figure, frame, joined, says


def on_exposure(marriages, lived):
    return {"marriages": frame(marriages, period="2010"), "exposure": frame(lived, "person_years", period="2010")}


def test_rates_in_groups():
    data = on_exposure({"20-24": 150, "25-29": 200}, {"20-24": 1000, "25-29": 2000})
    result = ds.first_marriage_rates(data, ages=(20, 29))
    assert column(result, "rate") == pytest.approx([0.15, 0.1])
    assert figure(result, "total_first_marriage_rate") == pytest.approx(1.25)
    assert figure(result, "mean_age_of_rates") == pytest.approx(0.6 * 22.5 + 0.4 * 27.5)
    assert not {"ever_married", "mean_age"} & set(result.summary)


def test_rates_by_cohort_are_over_the_cohorts_mean_size():
    stocks = frame({19: 1000, 20: 5000}, date="2012-01-01"), frame({19: 7000, 20: 1200}, date="2013-01-01")
    data = {"marriages": frame({1992: 110}, by="cohort", period="2012"), "population": joined(*stocks)}
    result = ds.first_marriage_rates(data, ages=(20, 20))
    assert (figure(result, "total_first_marriage_rate"), figure(result, "mean_age_of_rates")) == pytest.approx(
        (0.1, 20)
    )


def test_rates_have_the_poisson_interval():
    result = ds.first_marriage_rates(on_exposure({20: 2500}, {20: 10_000}), ages="20", interval=0.95, replicates=10_000)
    bounds = [figure(result, f"total_first_marriage_rate_{side}") for side in ("lower", "upper")]
    assert bounds == pytest.approx([0.25 - 1.96 * 0.005, 0.25 + 1.96 * 0.005], abs=5e-4)


def test_rates_need_a_population():
    with pytest.raises(ds.AnalysisError, match="its marriages need exposure, or a population"):
        ds.first_marriage_rates({"marriages": frame({20: 1}, period="2010")})


def test_french_rates_by_command(french_command, french_data):
    done = french_command("first-marriage-rates", "--sex", "female", "--summary", "--format", "json")
    brides = (
        french_data["marriages"].query("sex == 'female' and previous_status == 'never married'").set_index("cohort")
    )
    women = french_data["population"].query("sex == 'female' and date > '2012'").astype({"age": str})
    size = women.set_index(["date", "age"])["count"]
    rates = [
        brides["count"].get(2012 - age, 0) * 2 / (size["2012-01-01", str(age - 1)] + size["2013-01-01", str(age)])
        for age in range(15, 50)
    ]
    assert json.loads(done.stdout)[0]["total_first_marriage_rate"] == pytest.approx(sum(rates))


def stock(shares):
    return {"population": census("2011-01-01", {age: 1e4 * s for age, s in shares.items()}, dict.fromkeys(shares, 1e4))}


@pytest.mark.parametrize("width", [1, 5])
@pytest.mark.parametrize("never", [0, 0.3])
def test_singulate_mean_age_of_marriages_spread_evenly_from_20_to_35(width, never):
    shares = {
        f"{age}-{age + width - 1}": np.interp(age + width / 2, [20, 35], [1, never]) for age in range(15, 55, width)
    }
    result = ds.singulate_mean_age(stock(shares))
    assert (figure(result, "singulate_mean_age"), figure(result, "never_married_at_end")) == pytest.approx(
        (27.5, never)
    )


def test_singulate_mean_age_under_a_constant_hazard():
    ages, hazard = np.arange(15, 55), 0.1
    shares = np.exp(-hazard * (ages - 15)) * -np.expm1(-hazard) / hazard
    mean = figure(ds.singulate_mean_age(stock(dict(zip(ages, shares, strict=True)))), "singulate_mean_age")
    # The share at 50 is interpolated on a line, which is 0.17% above the curve.
    assert mean == pytest.approx(15 + 1 / hazard - 35 / np.expm1(35 * hazard), abs=0.002)


def test_the_share_at_the_end_is_between_the_groups_on_either_side():
    result = ds.singulate_mean_age(stock({"15-44": 0.5, "45-49": 0.2, "50-59": 0.05}))
    assert figure(result, "never_married_at_end") == pytest.approx(0.15)
    result = ds.singulate_mean_age(stock({"15-44": 0.5, "45-49": 0.2, "50+": 0.05}), interval=0.95)
    assert figure(result, "singulate_mean_age") == pytest.approx((15 + 15 + 1 - 10) / 0.8)
    assert figure(result, "singulate_mean_age_lower") < 26.25 < figure(result, "singulate_mean_age_upper")
    assert says(result, "no closed age group from 50")


@pytest.mark.parametrize(
    ("shares", "message"),
    [
        ({"15-49": 1, "50-54": 1}, "nobody has married by age 50"),
        ({"15-44": 0.5, "45-54": 0.2}, "cut into one of its age groups"),
        ({"20-49": 0.5, "50-54": 0.2}, "population aged 15 is missing"),
        ({"15-44": 0.1, "45-49": 0.5}, "rises with age"),
    ],
)
def test_singulate_refusals(shares, message):
    with pytest.raises(ds.AnalysisError, match=message):
        ds.singulate_mean_age(stock(shares))


def test_singulate_takes_only_dates_by_status(french_command):
    done = french_command("singulate-mean-age", "--summary", "--format", "json")
    assert [row["date"] for row in json.loads(done.stdout)] == ["2011-01-01"] * 2
    assert "needs the never married on that date" in french_command("singulate-mean-age", "--date", "2012-01-01").stderr


def test_singulate_on_every_year_of_insees_series(shared, french_data, tmp_path):
    with ds.Store(tmp_path / "insee.db") as store:
        store.load("population", shared / "data" / "files" / "offices" / "sd2010_t6_fm.xls", area="France")
        result = ds.singulate_mean_age(store)
    ages = result.summary.pivot(index="date", columns="sex", values="singulate_mean_age")
    assert result.skipped.empty
    # The workbook has no sheets for the years of the First World War.
    assert ages.index.tolist() == [f"{year}-01-01" for year in range(1901, 2012) if not 1915 <= year <= 1919]
    assert ((ages["female"] > 20) & (ages["female"] < ages["male"]) & (ages["male"] < 35)).all()
    assert ages.iloc[-1].tolist() == pytest.approx(
        ds.singulate_mean_age(french_data).summary["singulate_mean_age"].tolist()
    )
