"""The marital-status table: its mathematics, a published table, the synthetic truth, and faulty inputs."""

import numpy as np
import pandas as pd
import pytest
from scipy.linalg import expm

import demostat as ds
from demostat.methods import marital_status as method

STATUSES = ["never married", "married", "widowed", "divorced"]
YEARS_LIVED = [f"years_{name}" for name in method.STATUSES]
AGES = [*map(str, range(15, 100)), "100+"]
AGE = np.arange(15.5, 101)
DYING = 2e-4 + 2e-5 * np.exp(0.1 * AGE)
MARRYING = 0.1 * np.exp(-0.5 * ((AGE - 28) / 6) ** 2)


def counted(divorce=0.01, widowing=DYING, excess=(1.3, 0.9, 1.1, 1.2), size=1e5, area="A"):
    """The same rates for both sexes, on the same person-years at every age and status."""

    def rows(rates, column=None, value="count"):
        parts = (pd.DataFrame({"age": AGES, value: size * rate} | ({column: s} if column else {})) for s, rate in rates)
        return pd.concat(parts).assign(area=area, period=2010).merge(pd.DataFrame({"sex": ["female", "male"]}), "cross")

    marrying = zip(["never married", "widowed", "divorced"], [MARRYING, MARRYING / 4, MARRYING / 2], strict=True)
    return {
        "exposure": rows([(status, 1) for status in STATUSES], "marital_status", "person_years"),
        "marriages": rows(marrying, "previous_status"),
        "deaths": rows(zip(STATUSES, np.outer(excess, DYING), strict=True), "marital_status"),
        "divorces": rows([(None, divorce)]),
        "widowings": rows([(None, widowing)]),
    }


def women(data, **options):
    return ds.marital_status_table(data, sex="female", **options)


def without(data, *kinds):
    return {kind: frame for kind, frame in data.items() if kind not in kinds}


@pytest.mark.parametrize("scale", [0.01, 0.3, 5])
def test_each_interval_is_the_exponential_of_its_generator(scale):
    rates = np.random.default_rng(0).exponential(scale, (9, 3, 4)) * (np.arange(9) != 2)[:, None, None]
    # Nobody leaves the divorced, so that G is singular.
    rates[8], width = 0, np.array([1.0, 5, 2, 1])
    found = method.table(rates, width)
    for population in range(3):
        alive = np.eye(4)[0]
        for age, years in enumerate(width):
            block = np.eye(9, k=5)
            block[:5, :5], block[4] = 0, 0
            for (left, entered), rate in zip(method.MOVES.values(), rates[:, population, age], strict=True):
                block[left, entered] += rate
                block[left, left] -= rate
            assert found.alive[:, population, age] == pytest.approx(alive, abs=1e-12)
            step = alive @ expm(years * block)[:4]
            assert found.person_years[:, population, age] == pytest.approx(step[5:], abs=1e-12)
            alive = step[:4]


def test_japanese_men_in_2020(shared):
    result = ds.marital_status_table({file.stem: file for file in (shared / "data" / "japan2020").glob("*.csv")})
    at_50 = result.table.set_index("age").loc["50-54", list(method.STATUSES)]
    assert at_50.tolist() == pytest.approx([42_589.41, 50_563.50, 312.82, 3_574.57], abs=0.005)
    summary = result.summary.iloc[0]
    assert summary[YEARS_LIVED].tolist() == pytest.approx([36.5339, 26.6603, 1.4166, 1.7789], abs=5e-5)
    assert summary["marriages_per_person"] == pytest.approx(0.65396, abs=5e-6)
    assert summary["share_ending_in_divorce"] == pytest.approx(0.21624, abs=5e-6)


def test_flows_balance_at_every_age_and_the_years_add_up():
    result = women(counted(), strict=True)
    table, summary = result.table, result.summary.iloc[0]
    net = {
        "never_married": "-first_marriages",
        "married": "first_marriages + remarriages_widowed + remarriages_divorced - divorces - widowings",
        "widowed": "widowings - remarriages_widowed",
        "divorced": "divorces - remarriages_divorced",
    }
    for status, flows in net.items():
        after = table.eval(f"{status} + {flows} - deaths_{status}")
        assert after.tolist() == pytest.approx([*table[status][1:], 0], abs=1e-7)
    assert summary.filter(like="share_ending").sum() == pytest.approx(1)
    assert summary[YEARS_LIVED].sum() == pytest.approx(summary["life_expectancy"])


def test_it_reduces_to_the_nuptiality_table_and_the_life_table():
    data = counted(divorce=0, widowing=0, excess=[1] * 4)
    whole, young = women(data).summary.iloc[0], women(data, ages="15-50").summary.iloc[0]
    nuptiality = ds.nuptiality_table(data, sex="female", method="rates").summary.iloc[0]
    # Both of those take events to be even within a year of age, where this takes the hazard to be.
    assert young["ever_married"] == pytest.approx(nuptiality["ever_married"], abs=2e-4)
    assert young["mean_age_first_marriage"] == pytest.approx(nuptiality["mean_age"], abs=0.005)
    assert whole["life_expectancy"] == pytest.approx(ds.life_table(data, sex="female").table["ex"][0], abs=0.01)
    lived = np.exp(DYING - DYING.cumsum()) * np.append(-np.expm1(-DYING[:-1]), 1) / DYING
    assert whole["life_expectancy"] == pytest.approx(lived.sum(), abs=1e-9)
    assert (whole["years_widowed"], whole["years_divorced"]) == (0, 0)


def test_intervals_hold_the_synthetic_truth():
    country = ds.synthetic_country(300_000, migration=True)
    data = without(country.data, "population") | {"exposure": country.true_exposure}
    found, truth = ds.marital_status_table(data, period="2000-2011", interval=0.999).summary, country.truth("2000-2011")
    for name in (*YEARS_LIVED, "marriages_per_person", "share_ending_in_divorce", "share_ending_in_widowhood"):
        assert truth[name].between(found[f"{name}_lower"], found[f"{name}_upper"]).all(), name
        assert ((found[f"{name}_upper"] - found[f"{name}_lower"]) < 0.35 * truth[name]).all(), name


def test_the_other_sexs_deaths_stand_in_for_widowings():
    for sex, gap, shift in (("female", 2, 2), ("male", 2, -2), ("female", 0, 0)):
        result = ds.marital_status_table(without(counted(), "widowings"), sex=sex, age_gap=gap)
        assert result.summary["warnings"].item() == "widowings-estimated"
        assert result.table["widowings_rate"][10:70].tolist() == pytest.approx(0.9 * DYING[10 + shift : 70 + shift])
    general = counted()
    general["deaths"] = general["deaths"].groupby(["area", "period", "sex", "age"], as_index=False)["count"].sum()
    result = women(without(general, "widowings"))
    assert set(result.warnings["code"]) == {"widowings-estimated", "deaths-not-by-status"}
    assert result.table["deaths_divorced_rate"].tolist() == pytest.approx(1.125 * DYING)
    assert result.table["widowings_rate"][:70].tolist() == pytest.approx(1.125 * DYING[2:72])


@pytest.mark.parametrize("label", ["ever married", "total"])
def test_remarriages_of_no_stated_status_share_a_rate(label):
    data = counted()
    first = data["marriages"].query("previous_status == 'never married'")
    rest = first.assign(previous_status=label, count=first["count"] * (0.75 + (label == "total")))
    result = women(data | {"marriages": pd.concat([first, rest])})
    assert result.summary["warnings"].item() == "remarriages-together"
    for column in ("remarriages_widowed_rate", "remarriages_divorced_rate"):
        assert result.table[column].tolist() == pytest.approx(0.375 * MARRYING, abs=1e-12)


def test_the_separated_are_married():
    data = counted()
    for kind, value in (("exposure", "person_years"), ("deaths", "count")):
        married = data[kind].query("marital_status == 'married'").assign(**{value: lambda rows, v=value: rows[v] / 2})
        others = data[kind].query("marital_status != 'married'")
        data[kind] = pd.concat([others, married, married.assign(marital_status="separated")])
    pd.testing.assert_frame_equal(women(data).summary, women(counted()).summary)


def test_a_sum_of_areas_and_a_bad_population_in_one_batch():
    parts = counted(0.01), counted(0.03, area="B"), counted(9, area="C")
    data = {kind: pd.concat([part[kind] for part in parts]) for kind in parts[0]}
    data["areas"] = pd.DataFrame({"area": ["A", "B"], "parent": "Both"})
    result = women(data, errors="skip")
    alone = women(counted(0.02)).summary[YEARS_LIVED].iloc[0]
    assert result.summary.set_index("area").loc["Both", YEARS_LIVED].tolist() == pytest.approx(alone.tolist())
    assert "900,000 divorces in only 100,000 person-years" in result.skipped.set_index("area")["reason"]["C"]


@pytest.mark.parametrize(
    ("kind", "kept", "reason"),
    [
        ("marriages", "previous_status == 'never married'", "with those of the widowed and the divorced"),
        ("exposure", "marital_status != 'widowed'", "need exposure by status"),
        ("marriages", "previous_status != 'divorced'", "marriages have no rows of the divorced"),
        ("deaths", "marital_status != 'widowed'", "deaths have no rows of the widowed"),
        ("exposure", "age != '40'", "missing at age 40"),
        ("divorces", "age < '35' and age != '100+'", "divorces are missing at age 35"),
    ],
)
def test_what_is_lacking_is_named(kind, kept, reason):
    data = counted()
    with pytest.raises(ds.AnalysisError, match=reason):
        women(data | {kind: data[kind].query(kept)})


def test_a_pooled_year_with_first_marriages_alone_is_refused():
    data = {kind: pd.concat([frame, frame.assign(period=2011)]) for kind, frame in counted().items()}
    data["marriages"] = data["marriages"].query("period == 2010 or previous_status == 'never married'")
    with pytest.raises(ds.AnalysisError, match="no rows of the widowed"):
        women(data, period="2010-2011")


def test_ten_year_groups_are_warned_of():
    data, groups = counted(), {str(age): f"{age // 10}0-{age // 10}9" for age in range(20, 100)}
    keys = ["area", "period", "sex", "age"]
    data["widowings"] = data["widowings"].replace({"age": groups}).groupby(keys, as_index=False)["count"].sum()
    assert women(data).summary["warnings"].item() == "wide-status-groups"


def test_ages_in_the_open_group_are_refused_with_some_that_work():
    with pytest.raises(ds.AnalysisError) as refusal:
        women(counted(), ages="20-105")
    (option,) = refusal.value.reasons[0].remedy
    assert women(counted(), ages=option.value).summary["ages"].item() == "20-99"


def test_a_village_is_warned_of():
    result = women(counted(size=10), interval=0.9, replicates=100)
    assert "few-events" in result.summary["warnings"].item()
    assert np.isfinite(result.summary[["years_married_lower", "years_married_upper"]].to_numpy()).all()
