"""Total fertility, the reproduction rates and stable growth."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

import demostat as ds
from tests.estimates.fertility.cases import (
    ABRIDGED,
    GROUPS,
    RATES,
    frame,
    immortal,
    joined,
    printed,
    rates,
    row,
    says,
    without,
    women,
)


def test_un_published_indicators_in_one_call(wpp, shared):
    published = pd.read_csv(shared / "data" / "wpp2019" / "published_indicators.csv")
    both = ds.reproduction(wpp, infant_rule="coale-demeny").summary.merge(published, on=["area", "period"])
    assert len(both) == 2814
    assert ((both["r0"] - both["nrr"]).abs() <= 0.002).mean() >= 0.99
    assert (both["tfr_x"] - both["tfr_y"]).abs().max() < 0.001
    assert (both["mean_age_childbearing_x"] - both["mean_age_childbearing_y"]).abs().max() < 0.001


def test_bulgaria_through_the_command(wpp_db):
    options = "--area", "Bulgaria", "--period", "1995-1999", "--infant-rule", "coale-demeny", "--summary"
    (found,) = printed(wpp_db, "reproduction", *options).to_dict("records")
    assert found["r0"] == pytest.approx(0.5690643, abs=5e-8)
    assert found["intrinsic_rate"] == pytest.approx(-0.02274135, abs=5e-9)
    assert found["generation_length"] == pytest.approx(np.log(found["r0"]) / found["intrinsic_rate"])


def test_closed_form_where_all_give_birth_at_one_age():
    result = ds.reproduction({"fertility_rates": frame(["25-29"], rate=0.8), "death_rates": immortal()}, sex_ratio=1)
    expected = {"tfr": 4, "grr": 2, "r0": 2, "mean_age_childbearing": 27.5, "generation_length": 27.5}
    assert row(result) == pytest.approx({"area": "A", "period": "2000", "intrinsic_rate": np.log(2) / 27.5, **expected})
    assert says(result, "given for ages 25-29 only")


@pytest.mark.parametrize("excess", [0, 1e-13, -1e-9, 1e-6, 2.7e-5, 2.9e-5, -1e-4])
def test_generation_length_passes_smoothly_through_replacement(excess):
    schedule = RATES / RATES.sum() * 0.4 * (1 + excess)
    found = row(
        ds.reproduction({"fertility_rates": frame(GROUPS, rate=schedule), "death_rates": immortal()}, sex_ratio=1)
    )
    ages = np.arange(17.5, 50, 5)
    mean, variance = np.average(ages, weights=RATES), np.cov(ages, aweights=RATES, ddof=0)
    assert found["intrinsic_rate"] == pytest.approx(np.log1p(excess) / mean, rel=1e-5, abs=1e-16)
    assert found["generation_length"] == pytest.approx(mean - variance * found["intrinsic_rate"] / 2, abs=1e-8)


@given(st.lists(st.floats(1e-6, 0.34), min_size=7, max_size=7))
def test_r_is_the_root_of_lotkas_equation(schedule):
    result = ds.reproduction(rates(fertility=schedule))
    discount = np.exp(-row(result)["intrinsic_rate"] * np.arange(17.5, 50, 5))
    assert result.table["net_maternity"] @ discount == pytest.approx(1, abs=1e-12)
    assert result.table["net_maternity"].sum() == pytest.approx(row(result)["r0"])


def test_no_births_give_zero_and_say_what_is_undefined():
    result = ds.reproduction(rates(fertility=0.0))
    assert row(result)["r0"] == 0
    assert np.isnan(row(result)["intrinsic_rate"])
    assert says(result, "Nobody is born")


def test_single_ages_of_fertility_are_brought_to_an_abridged_table():
    single = np.repeat(RATES, 5) * np.tile([0.6, 0.8, 1, 1.2, 1.4], 7)
    fine, coarse = (
        ds.reproduction(rates() | {"fertility_rates": frame(range(15, 50), rate=single)}),
        ds.reproduction(rates()),
    )
    assert fine.table["age"].tolist() == GROUPS
    assert row(fine)["r0"] == pytest.approx(row(coarse)["r0"])
    assert row(fine)["mean_age_childbearing"] == pytest.approx(np.average(np.arange(15.5, 50), weights=single))
    assert says(fine, "brought to the coarser")
    assert not says(coarse, "brought to the coarser")


def test_a_single_year_table_is_brought_to_grouped_fertility():
    data = rates() | {"death_rates": women([*range(60), "60+"], rate=0.01)}
    lived = ds.life_table(data, radix=1).table["Lx"].to_numpy()[15:50].reshape(7, 5).sum(axis=1)
    assert row(ds.reproduction(data))["r0"] == pytest.approx(RATES @ lived / 2.05)


def test_a_cut_off_published_table_of_surrounding_years_serves():
    table = women(range(55), period="1999-2001", qx=0.01, ax=0.5)
    result = ds.reproduction({"fertility_rates": frame([30], rate=0.5), "life_tables": table}, sex_ratio=1)
    assert row(result)["r0"] == pytest.approx(0.25 * 0.99**30 * 0.995)
    assert says(result, "life table is that of 1999-2001")


@pytest.mark.parametrize(
    ("mortality", "message"),
    [
        (women([*ABRIDGED[:9], "40+"], rate=0.01), r"no closed intervals over all the ages of childbearing, 15-49"),
        (women(ABRIDGED[4:], rate=0.01), "survival from birth is not known"),
        (women(ABRIDGED[:2] + ABRIDGED[3:], rate=0.01), "5-9"),
        (women(ABRIDGED, period="1990", rate=0.01), "no death_rates for 2000"),
    ],
)
def test_an_unfit_life_table_is_refused(mortality, message):
    with pytest.raises(ds.DemostatError, match=message):
        ds.reproduction(rates() | {"death_rates": mortality}, mortality="death_rates")


def test_a_bad_population_is_named_or_skipped():
    data = joined(rates(area="A"), rates(area="B", fertility=[0.1, np.nan, *RATES[2:]]))
    with pytest.raises(ds.AnalysisError, match="B, 2000: the fertility rate is missing at age 20-24"):
        ds.reproduction(data)
    result = ds.reproduction(data, errors="skip")
    assert (result.summary["area"].tolist(), result.skipped["area"].tolist()) == (["A"], ["B"])


def test_a_mixed_batch_equals_its_populations_one_by_one(counts):
    single = {
        "fertility_rates": frame(["12-", *range(13, 55), "55+"], "B", rate=0.04),
        "death_rates": immortal(area="B"),
    }
    published = without(rates(area="C"), "death_rates", area="C")
    published["life_tables"] = women(range(10, 60), "C", lx=np.linspace(95_000, 80_000, 50))
    data = joined(rates(), single, published, counts)
    batch = ds.reproduction({kind: rows.sample(frac=1, random_state=1) for kind, rows in data.items()}, period=2000)
    assert len(batch.summary) == 6
    for name in ("summary", "table"):
        alone = [ds.reproduction(data, period=2000, area=area).frames[name] for area in batch.summary["area"]]
        pd.testing.assert_frame_equal(
            batch.frames[name], pd.concat(alone, ignore_index=True), rtol=1e-12, check_like=True
        )


def test_the_synthetic_countrys_true_r0_is_within_the_interval(synthetic, counts):
    found = ds.reproduction(counts, period="2000-2011", interval=0.999).summary
    truth = synthetic.truth("2000-2011").query("sex == 'female'").set_index("area")["r0"][found["area"]].to_numpy()
    assert ((found["r0_lower"] < truth) & (truth < found["r0_upper"])).all()
    assert (found["r0_upper"] / found["r0_lower"]).max() < 1.3


def test_an_interval_has_the_poisson_width():
    data = {
        "births": frame(GROUPS, count=RATES * 10_000),
        "exposure": women(GROUPS, person_years=10_000),
        "death_rates": immortal(),
    }
    result = ds.reproduction(data, interval=0.95, replicates=20_000)
    error = 5 * np.sqrt(RATES.sum() / 10_000)
    assert row(result)["tfr_upper"] - row(result)["tfr_lower"] == pytest.approx(2 * 1.96 * error, rel=0.03)
    assert says(result, "hold the life table fixed")
    with pytest.raises(ds.AnalysisError, match="an interval needs counts: load births"):
        ds.reproduction(rates(), interval=0.95)
