"""The table's arithmetic and the rules for a(x)."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

import demostat as ds
from tests.estimates.mortality.cases import ABRIDGED, SINGLE, counts, human, rates, rows, said


@pytest.mark.parametrize(
    ("rule", "sex", "m0", "a0", "a1"),
    [
        ("andreev-kingkade", "female", 0.01, 0.14903 - 0.0205527, 1.522 - 0.01518),
        ("andreev-kingkade", "female", 0.05, 0.04667 + 0.1940445, 1.522 - 0.0759),
        ("andreev-kingkade", "female", 0.2, 0.31411, 1.361),
        ("andreev-kingkade", "male", 0.01, 0.14929 - 0.0199545, 1.651 - 0.02816),
        ("andreev-kingkade", "male", 0.05, 0.02832 + 0.1630105, 1.651 - 0.1408),
        ("andreev-kingkade", "male", 0.2, 0.29915, 1.352),
        ("coale-demeny", "female", 0.05, 0.193, 1.522 - 0.0759),
        ("coale-demeny", "female", 0.107, 0.35, 1.361),
        ("coale-demeny", "male", 0.05, 0.1792, 1.651 - 0.1408),
        ("coale-demeny", "male", 0.107, 0.33, 1.352),
        ("coale-demeny", "total", 0.107, 0.34, 1.3565),
    ],
)
def test_the_rules_below_age_five(rule, sex, m0, a0, a1):
    result = ds.life_table(rates(["0", "1-4", "5+"], [m0, 0.01, 0.02], sex=sex), infant_rule=rule)
    assert result.table["ax"].tolist() == pytest.approx([a0, a1, 50], rel=1e-12)
    assert result.table["qx"][0] == pytest.approx(m0 / (1 + (1 - a0) * m0), rel=1e-12)
    assert rule in said(result)


def test_grevilles_rule_and_its_last_closed_group():
    m = human(ABRIDGED)
    ax = ds.life_table(rates(ABRIDGED, m)).table.set_index("age")["ax"]
    assert ax["5-9"] == ax["10-14"] == 2.5
    assert ax["15-19"] == pytest.approx(2.5 - 25 / 12 * (m[4] - np.log(m[5] / m[3]) / 10))
    assert ax["80-84"] == pytest.approx(2.5 - 25 / 12 * (m[-2] - np.log(m[-2] / m[-4]) / 10))


@pytest.mark.parametrize("ages", [ABRIDGED, SINGLE, ["0-1", "2-4", "5+"]])
def test_a_constant_rate_gives_its_reciprocal_as_life_expectancy(ages):
    assert ds.life_table(rates(ages, 0.02)).table["ex"].to_numpy() == pytest.approx(50, rel=1e-12)


def test_a_high_five_year_rate_keeps_q_below_one():
    m = human(ABRIDGED)
    m[-2:] = 0.6045, 0.7
    table = ds.life_table(rates(ABRIDGED, m)).table
    assert table["qx"].iloc[:-1].between(0, 1, inclusive="neither").all()
    assert table["lx"].is_monotonic_decreasing


def test_where_half_the_width_gives_q_above_one_the_hazard_is_constant():
    result = ds.life_table(rates(["100", "101", "102+"], [0.5, 2.5, 3]))
    assert result.table["qx"].tolist() == pytest.approx([0.4, 1 - np.exp(-2.5), 1])
    assert "constant hazard" in said(result)


def test_no_deaths_at_a_closed_age_is_ordinary():
    result = ds.life_table(counts([0, 1, 5, 10, "15+"], [0.6, 0.6, 0.2, 0, 15], [350, 1371, 1675, 1643, 589]))
    assert result.table["age"].tolist() == ["0", "1-4", "5-9", "10-14", "15+"]
    assert result.table["qx"][3] == 0
    assert result.table["ex"][3] == pytest.approx(5 + 589 / 15)
    assert np.isfinite(result.summary["e0"][0])


def test_a_table_from_age_twenty_has_no_infant_rule_and_no_e0():
    result = ds.life_table(rates([20, 25, "30+"], [0.001, 0.002, 0.02]))
    assert result.table["lx"][0] == 100_000
    assert result.table["qx"][0] == pytest.approx(1 - np.exp(-0.005))
    assert np.isnan(result.summary["e0"][0])
    assert "no e0" in said(result)
    assert "a(0)" not in said(result)


@pytest.mark.parametrize(
    ("ages", "widths"), [(["0", "1 - 4", "5 - 9", "10 +"], [1, 4, 5]), (["0-1", "2-4", "5+"], [2, 3])]
)
def test_widths_come_from_the_labels(ages, widths):
    table = ds.life_table(rates(ages, [0] * len(widths) + [0.1]), radix=1).table
    assert table["Lx"].tolist() == [*widths, 10]


def test_a_gap_is_named():
    with pytest.raises(ds.AnalysisError, match=r"A, 2000, female: .* gap at age 5-9, between 1-4 and 10-14"):
        ds.life_table(rates(["0", "1-4", "10-14", "15+"], 0.01))


def test_an_overlap_is_named():
    with pytest.raises(ds.InputError, match=r"4-9.*overlap.*1-4|1-4.*overlap.*4-9"):
        ds.life_table(rates(["0", "1-4", "4-9", "10+"], 0.01))


def test_a_missing_rate_is_not_zero():
    with pytest.raises(ds.AnalysisError, match="no usable value at age 1-4 in 2000"):
        ds.life_table(rates(["0", "1-4", "5+"], [0.01, np.nan, 0.02]))


def test_rates_per_thousand_are_refused_with_the_option():
    with pytest.raises(ds.InputError, match=r"per 1,000.*scale=0\.001"):
        ds.life_table(rates(ABRIDGED, human(ABRIDGED) * 1000))


@given(
    st.sampled_from([ABRIDGED, SINGLE[70:], ["0-1", "2-4", "5-14", "15+"]]).flatmap(
        lambda ages: st.tuples(st.just(ages), st.lists(st.floats(0, 3), min_size=len(ages), max_size=len(ages)))
    ),
    st.randoms(),
)
def test_the_identities_hold_for_any_rates_in_any_row_order(case, random):
    ages, m = case
    m[-1] = max(m[-1], 0.01)
    frame = rows(ages, rate=m)
    table = ds.life_table({"death_rates": frame}).table
    assert table["qx"].between(0, 1).all()
    assert table["lx"].is_monotonic_decreasing
    assert table["dx"].sum() == pytest.approx(100_000)
    assert table["dx"].to_numpy() == pytest.approx((table["mx"] * table["Lx"]).to_numpy(), rel=1e-6, abs=1e-9)
    shuffled = frame.sample(frac=1, random_state=random.randrange(1000))
    pd.testing.assert_frame_equal(ds.life_table({"death_rates": shuffled}).table, table, check_exact=True)
