"""The absolute change in R0 by the mother's age, by age at death and by factor."""

from itertools import permutations

import numpy as np
import pandas as pd
import pytest

import demostat as ds
from tests.estimates.fertility.cases import (
    BULGARIA,
    CENSUSES,
    DEATH_RATES,
    GROUPS,
    RATES,
    changed,
    frame,
    joined,
    printed,
    rates,
    row,
    says,
    without,
    women,
)

ADDITIVE = [ds.decompose, ds.decompose_mortality, ds.decompose_factors]
STATUS_FACTORS = ["share_married", "marital_fertility", "nonmarital_fertility", "sex_ratio", "mortality"]


def contributions(result):
    return result.table.filter(like="_contribution")


def test_by_mothers_age_equals_demodecomps_horiuchi(shared):
    reference = pd.read_csv(shared / "reference" / "demodecomp_horiuchi.csv")
    # Each pair becomes an area, with the very schedules that R was given.
    name = reference["area"] + reference["base"]
    sides = (("2000", "base"), ("2001", "target"))
    data = joined(
        *(
            {
                "fertility_rates": frame(reference["age"], name, period, rate=2 * reference[f"daughters_rate_{side}"]),
                "life_tables": women(reference["age"], name, period, Lx=reference[f"person_years_{side}"]),
            }
            for period, side in sides
        )
    )
    expected = reference[["fertility_effect", "mortality_effect"]].to_numpy()
    assert contributions(ds.decompose(data, base=2000, sex_ratio=1)).to_numpy() == pytest.approx(
        expected, rel=0, abs=1e-12
    )


def test_horiuchi_from_the_uns_rates_onwards(shared, wpp):
    reference = pd.read_csv(shared / "reference" / "demodecomp_horiuchi.csv")
    both = reference.merge(
        ds.decompose(wpp, chained=True, infant_rule="coale-demeny").table, on=["area", "base", "target", "age"]
    )
    assert len(both) == 105
    for factor in ("fertility", "mortality"):
        assert both[f"{factor}_contribution"].to_numpy() == pytest.approx(both[f"{factor}_effect"], rel=0, abs=1e-12)


def test_every_decomposition_of_the_uns_pairs_sums_to_its_total(wpp):
    mothers, deaths, factors = (analysis(wpp, chained=True) for analysis in ADDITIVE)
    change = (mothers.summary["r0_target"] - mothers.summary["r0_base"]).to_numpy()

    def summed(result):
        return contributions(result).groupby([result.table["area"], result.table["base"]]).sum()

    for result in (mothers, factors):
        assert summed(result).sum(axis=1).to_numpy() == pytest.approx(change, abs=1e-13)
    assert factors.summary.filter(like="_contribution").to_numpy() == pytest.approx(
        summed(factors).to_numpy(), abs=1e-13
    )
    mortality = summed(mothers)["mortality_contribution"].to_numpy()
    assert summed(deaths)["mortality_contribution"].to_numpy() == pytest.approx(mortality, abs=1e-13)
    spans = deaths.summary[["infant_contribution", "child_contribution", "adult_contribution"]]
    assert spans.sum(axis=1).to_numpy() == pytest.approx(mortality, abs=1e-13)
    assert (deaths.summary["fertility_contribution"] + mortality).to_numpy() == pytest.approx(change, abs=1e-13)


@pytest.mark.parametrize(
    ("analysis", "options"), [*((each, {}) for each in ADDITIVE), (ds.decompose_factors, {"by_status": True})]
)
def test_swapping_flips_every_sign(counts, analysis, options):
    there = contributions(analysis(counts, **CENSUSES, **options))
    back = contributions(analysis(counts, base=CENSUSES["target"], target=CENSUSES["base"], **options))
    assert (there.abs().max() > 1e-5).all()
    assert there.to_numpy() == pytest.approx(-back.to_numpy(), abs=1e-15)


@pytest.mark.parametrize(
    ("target", "factor"),
    [
        ({"fertility": RATES[::-1]}, "fertility"),
        ({"mortality": DEATH_RATES / 2}, "mortality"),
        ({"ratio": 1.2}, "sex_ratio"),
    ],
)
def test_a_factor_that_did_not_change_has_no_effect(target, factor):
    found = row(ds.decompose_factors(changed(**target), base=2000))
    others = {"fertility", "mortality", "sex_ratio"} - {factor}
    assert [found[f"{other}_contribution"] for other in others] == [0, 0]
    assert found[f"{factor}_contribution"] == pytest.approx(found["change"])
    if factor != "mortality":
        assert not contributions(ds.decompose_mortality(changed(**target), base=2000)).to_numpy().any()


def test_a_change_in_mortality_at_one_age_is_found_at_that_age():
    result = ds.decompose_mortality(changed(mortality=DEATH_RATES * np.where(np.arange(12) == 2, 9, 1)), base=2000)
    expected = np.where(result.table["age"] == "5-9", row(result)["change"], 0)
    assert result.table["mortality_contribution"].to_numpy() == pytest.approx(expected, abs=1e-15)
    assert row(result)["child_contribution"] == pytest.approx(row(result)["change"])


def test_by_age_at_death_equals_replacing_the_tables_rows_one_by_one(wpp):
    pair = {"area": "Rwanda", "base": "1985-1989", "target": "1990-1994"}
    by_age = ds.decompose(wpp, **pair).table
    daughters = np.append(np.zeros(4), by_age[["daughters_rate_base", "daughters_rate_target"]].mean(axis=1))
    old, new = (
        ds.life_table(wpp, area="Rwanda", period=pair[side], sex="female").table[["qx", "ax"]].to_numpy()[:11]
        for side in ("base", "target")
    )

    def r0(table):
        q, a = table.T
        return daughters @ (np.cumprod([1, *(1 - q[:-1])]) * (np.array([1, 4, *[5] * 9]) * (1 - q) + a * q))

    def steps(start, end):
        return np.diff([r0(np.vstack([end[:age], start[age:]])) for age in range(12)])

    found = ds.decompose_mortality(wpp, **pair).table["mortality_contribution"]
    assert found.to_numpy() == pytest.approx((steps(old, new) - steps(new, old)) / 2, abs=1e-14)


def test_a_table_that_begins_at_15_has_childhood_as_one_age():
    whole = changed(mortality=DEATH_RATES * 2)
    adults = ds.life_table(whole).table.query("age in @GROUPS")[["area", "period", "sex", "age", "qx", "lx", "Lx"]]
    result = ds.decompose_mortality({"fertility_rates": whole["fertility_rates"], "life_tables": adults}, base=2000)
    full = ds.decompose_mortality(whole, base=2000).table["mortality_contribution"]
    assert result.table["age"].tolist() == ["0-14", *GROUPS]
    assert result.table["mortality_contribution"].tolist() == pytest.approx([full[:4].sum(), *full[4:]])
    assert np.isnan(row(result)["infant_contribution"])
    assert says(result, "reaches across age 1 or 15")
    with pytest.raises(ds.AnalysisError, match="in the base, the life table lacks survivors"):
        ds.decompose_mortality(
            {"fertility_rates": whole["fertility_rates"], "life_tables": adults.drop(columns=["qx", "lx"])}, base=2000
        )


def by_status(period, share=0.6, marital=RATES * 1.5, nonmarital=RATES / 4, **others):
    """Counts of 1,000 women in each age group, with these rates."""
    parts = (("married", share, marital), ("never married", 1 - share, nonmarital))
    statuses = (
        {
            "exposure": women(GROUPS, period=period, marital_status=status, person_years=1000 * part),
            "births": frame(GROUPS, period=period, marital_status=status, count=1000 * part * rate),
        }
        for status, part, rate in parts
    )
    return joined(
        {kind: rows for kind, rows in rates(period, **others).items() if kind != "fertility_rates"}, *statuses
    )


def five_factors(*parts, **options):
    return ds.decompose_factors(joined(*parts), base=2000, by_status=True, **options)


def test_five_factors_equal_the_mean_over_all_orders_of_change():
    share = np.linspace(0.1, 0.7, 7)
    data = by_status("2000"), by_status("2001", share, RATES[::-1], RATES / 2, mortality=DEATH_RATES / 3, ratio=1.15)
    lived = ds.reproduction(joined(*data)).table["person_years"].to_numpy().reshape(2, 7)
    old, new = [0.6, RATES * 1.5, RATES / 4, 1.05, lived[0]], [share, RATES[::-1], RATES / 2, 1.15, lived[1]]

    def maternity(p, marital, nonmarital, ratio, years):
        return (p * marital + (1 - p) * nonmarital) / (1 + ratio) * years

    expected = np.zeros((5, 7))
    for order in permutations(range(5)):
        now = list(old)
        for factor in order:
            before, now[factor] = maternity(*now), new[factor]
            expected[factor] += (maternity(*now) - before) / 120
    result = five_factors(*data)
    assert result.table[[f"{name}_contribution" for name in STATUS_FACTORS]].to_numpy() == pytest.approx(
        expected.T, abs=1e-14
    )
    assert result.table["share_married_target"].to_numpy() == pytest.approx(share)


@pytest.mark.parametrize("share", [0.3, 0.0, 1.0])
def test_a_change_in_the_share_married_alone_is_its_effect_alone(share):
    result = five_factors(by_status("2000"), by_status("2001", share))
    found = row(result)
    assert [found[f"{name}_contribution"] for name in STATUS_FACTORS] == pytest.approx(
        [found["change"], 0, 0, 0, 0], abs=1e-14
    )
    assert says(result, "no women of a status") == (share != 0.3)


def test_the_share_married_may_come_from_a_census(synthetic, counts):
    result = ds.decompose_factors(counts, **CENSUSES, by_status=True)
    plain = ds.decompose(counts, **CENSUSES).summary
    assert result.summary[["r0_base", "r0_target"]].to_numpy() == pytest.approx(
        plain[["r0_base", "r0_target"]].to_numpy()
    )
    assert result.summary.filter(like="_contribution").sum(axis=1).to_numpy() == pytest.approx(result.summary["change"])
    census = counts["population"].query(
        "area == 'Synthetic Capital' & date == '2011-01-01' & sex == 'female' & age == '30'"
    )
    share = census.query("marital_status == 'married'")["count"].sum() / census["count"].sum()
    assert result.table.query("age == '30'")["share_married_target"].iloc[0] == pytest.approx(share)
    assert says(result, "Target: The share married is that of the population of 2011-01-01.")
    exact = ds.decompose_factors(counts | {"exposure": synthetic.true_exposure}, **CENSUSES, by_status=True)
    name = "share_married_contribution"
    assert result.summary[name].to_numpy() == pytest.approx(exact.summary[name], abs=0.01)


def test_a_census_in_groups_coarsens_the_ages(counts):
    stocks = counts["population"]
    start = stocks["age"].str.rstrip("+").astype(int) // 5 * 5
    groups = (start.astype(str) + "-" + (start + 4).astype(str)).mask(start >= 80, "80+").mask(start < 15, "0-14")
    census = stocks.assign(age=groups).dropna(subset="marital_status")
    census = census.groupby(["area", "date", "sex", "age", "marital_status"], as_index=False)["count"].sum()
    moved = census.assign(date=census["date"].str[:5] + "03-01")
    totals = stocks.groupby(["area", "date", "sex", "age"], as_index=False)["count"].sum()
    result = ds.decompose_factors(counts | {"population": pd.concat([totals, moved])}, **CENSUSES, by_status=True)
    assert result.table["age"].unique().tolist() == GROUPS


def test_births_in_marriage_where_nobody_is_married_are_reported():
    target = by_status("2001")
    target["exposure"].loc[[0, 7], "person_years"] = [0, 1000]
    result = five_factors(by_status("2000"), target)
    assert row(result)["change"] == pytest.approx(0, abs=1e-15)
    assert says(result, "Target: 18 births are of a status that no woman of the mother's age is counted in")


@pytest.mark.parametrize(
    ("kind", "edit", "message"),
    [
        ("births", lambda rows: rows[:7].drop(columns="marital_status"), "do not say which mothers are married"),
        ("births", lambda rows: rows.replace({"married": "ever married"}), "do not say which mothers are married"),
        ("exposure", lambda rows: rows[:7].drop(columns="marital_status"), "needs exposure by marital status"),
        ("exposure", lambda rows: rows.replace({"married": "ever married"}), "needs exposure by marital status"),
    ],
)
def test_factors_by_status_need_both_counts_by_status(kind, edit, message):
    target = by_status("2001")
    with pytest.raises(ds.AnalysisError, match=f"in the target, .*{message}"):
        five_factors(by_status("2000"), target | {kind: edit(target[kind])})


def test_factors_by_status_cannot_come_from_rates():
    with pytest.raises(ds.OptionError, match="by_status needs births"):
        five_factors(changed(), fertility="fertility_rates")
    with pytest.raises(ds.AnalysisError, match="There are no births"):
        five_factors(changed())


def test_a_pair_that_lacks_an_input_is_skipped_by_every_analysis():
    data = joined(changed(), rates("2000", "B"), without(rates("2001", "B"), "death_rates", area="B"))
    for analysis in (*ADDITIVE, ds.compare_standards):
        result = analysis(data, base=2000)
        assert result.summary["area"].tolist() == ["A"]
        assert result.skipped["reason"][0].startswith("in the target, there are no deaths")


@pytest.mark.parametrize("name", ["decompose_mortality", "decompose_factors"])
def test_the_commands_give_the_functions_figures(wpp_db, wpp, name):
    options = [f"--{key}={value}" for key, value in BULGARIA.items()]
    found = printed(wpp_db, name.replace("_", "-"), *options)
    pd.testing.assert_frame_equal(found, getattr(ds, name)(wpp, **BULGARIA).table, rtol=1e-12)
