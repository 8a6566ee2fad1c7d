"""Inputs that overlap, contradict each other or cover only some ages must not give a wrong figure in silence."""

import numpy as np
import pandas as pd
import pytest

import demostat as ds
from tests.estimates.mortality.cases import SINGLE, human, rates, rows, said, stock

YEARS = 1e5 * np.exp(-np.cumsum(human(SINGLE)))
EXPOSURE, DEATHS = rows(SINGLE, person_years=YEARS), rows(SINGLE, count=YEARS * human(SINGLE))
FERTILITY = rows(SINGLE[15:50], rate=0.06).drop(columns="sex")
BIRTHS = rows(SINGLE[15:50], count=0.06 * YEARS[15:50]).drop(columns="sex")
RATES = rates(SINGLE, human(SINGLE))
TABLE = rows(SINGLE, mx=human(SINGLE))
FOUR = {"never_married": 0.3, "married": 0.4, "widowed": 0.2, "divorced": 0.1}


def split(frame, column="marital_status", **shares):
    parts = (frame.assign(count=frame["count"] * s, **{column: name.replace("_", " ")}) for name, s in shares.items())
    return pd.concat(parts, ignore_index=True)


def scaled(frame, factor):
    return frame.assign(count=frame["count"] * factor)


@pytest.fixture
def loaded(tmp_path):
    with ds.Store(tmp_path / "store.db") as store:

        def load(*inputs):
            for kind, frame in inputs:
                store.load(kind, frame)
            return store

        yield load


def is_right(result):
    """Whether a life table or a reproduction has the figure of the plain rates."""
    if "e0" in result.summary:
        return result.summary["e0"].item() == pytest.approx(ds.life_table(RATES).summary["e0"].item())
    right = ds.reproduction(RATES | {"fertility_rates": FERTILITY})
    return result.summary["r0"].item() == pytest.approx(right.summary["r0"].item())


@pytest.mark.parametrize("order", [1, -1])
def test_ever_married_and_its_parts_from_two_loads_count_once(loaded, order):
    deaths = [("deaths", split(DEATHS, never_married=0.3, ever_married=0.7)), ("deaths", split(DEATHS, **FOUR))]
    result = ds.life_table(loaded(*deaths[::order], ("exposure", EXPOSURE)))
    assert is_right(result)
    assert "disagree" not in said(result)


def test_a_revision_by_status_supersedes_a_smaller_total(loaded):
    store = loaded(("deaths", scaled(DEATHS, 0.8)), ("deaths", split(DEATHS, **FOUR)), ("exposure", EXPOSURE))
    result = ds.life_table(store)
    assert is_right(result)
    assert "by status (vintage 2). The second was preferred" in said(result)
    assert ds.check(store).warnings["warning"].str.startswith("Two loads of deaths").sum() == 1


def test_fewer_by_status_may_be_an_extract_so_the_total_stands_and_that_is_said(loaded):
    result = ds.life_table(loaded(("deaths", DEATHS), ("deaths", split(DEATHS[15:], **FOUR)), ("exposure", EXPOSURE)))
    assert is_right(result)
    assert "The first was preferred" in said(result)


def test_a_revision_by_sex_supersedes_the_total(loaded):
    by_sex = split(BIRTHS, "child_sex", female=1 / 2.05, male=1.05 / 2.05)
    result = ds.reproduction(
        loaded(("births", scaled(BIRTHS, 1.2)), ("births", by_sex), ("exposure", EXPOSURE), *RATES.items())
    )
    assert is_right(result)
    assert "Two loads of births for 2000 disagree" in said(result)


def test_marriages_with_and_without_a_status_that_disagree_are_named(loaded):
    marriages, single = rows([20, 21], count=10), rows([20, 21], person_years=100, marital_status="never married")
    store = loaded(
        ("marriages", split(marriages, "previous_status", never_married=0.8)),
        ("marriages", marriages),
        ("exposure", single),
    )
    assert "16 first marriages (vintage 1) and 20 with no status" in said(ds.nuptiality_table(store, mortality="none"))


@pytest.mark.parametrize(("kind", "column"), [("deaths", "marital_status"), ("marriages", "previous_status")])
def test_a_status_left_empty_in_some_rows_is_refused(loaded, kind, column):
    frame = pd.concat([DEATHS[15:20], split(DEATHS[20:30], column, never_married=0.5, divorced=0.5)], ignore_index=True)
    with pytest.raises(ds.InputError, match="age 20 has no row for all statuses"):
        loaded((kind, frame))


def test_a_total_of_all_ages_stays_beside_the_statuses_of_adults():
    assert is_right(ds.life_table({"deaths": pd.concat([DEATHS, split(DEATHS[15:], **FOUR)]), "exposure": EXPOSURE}))


def test_the_never_married_and_the_unknown_are_not_everybody():
    with pytest.raises(ds.AnalysisError, match="of all statuses"):
        ds.life_table({"deaths": split(DEATHS, never_married=0.3, unknown=0.01), "exposure": EXPOSURE})


def test_a_status_may_have_no_births_of_one_sex():
    girls = split(scaled(BIRTHS, 1 / 2.05), married=0.9, never_married=0.1).assign(child_sex="female")
    boys = split(BIRTHS, married=1.05 / 2.05).assign(child_sex="male")
    assert is_right(ds.reproduction({"births": pd.concat([girls, boys]), "exposure": EXPOSURE} | RATES))


def test_deaths_of_adults_give_no_r0_and_give_way_to_a_life_table():
    data = {"fertility_rates": FERTILITY, "deaths": DEATHS[15:51], "exposure": EXPOSURE}
    with pytest.raises(ds.AnalysisError, match="deaths are missing at age 0"):
        ds.reproduction(data)
    assert is_right(ds.reproduction(data | {"life_tables": TABLE}))
    assert is_right(ds.reproduction(data | {"deaths": DEATHS[:51]}))


@pytest.mark.parametrize("stop", [65, 80, 90])
def test_deaths_that_stop_before_the_people_do_are_missing(stop):
    with pytest.raises(ds.AnalysisError, match=f"deaths are missing at age {stop}"):
        ds.life_table({"deaths": DEATHS[:stop], "exposure": EXPOSURE})


def test_one_absent_age_has_no_deaths_and_is_mentioned_where_that_is_unlikely():
    result = ds.life_table({"deaths": DEATHS.drop([3, 70]), "exposure": EXPOSURE})
    assert result.table["qx"][[3, 70]].tolist() == [0, 0]
    assert "no row for age 70" in said(result)


def test_a_population_in_thousands_is_suspected():
    assert "with scale" in said(ds.life_table({"deaths": DEATHS, "exposure": rows(SINGLE, person_years=YEARS / 1000)}))
    assert "with scale" not in said(ds.life_table({"deaths": DEATHS, "exposure": EXPOSURE}))


def test_a_table_that_includes_the_year_is_found_behind_a_nearer_one():
    tables = pd.concat([TABLE.assign(period="2000-2004"), TABLE.assign(mx=0.1)])
    assert is_right(ds.reproduction({"fertility_rates": FERTILITY.assign(period=2001), "life_tables": tables}))


def test_the_open_groups_person_years_serve_without_survivors():
    table = ds.life_table(RATES).table[["area", "period", "sex", "age", "qx", "Lx"]]
    assert is_right(ds.life_table({"life_tables": table}))


@pytest.mark.parametrize(
    ("census", "totals"),
    [
        (split(stock("2001-01-01", range(60), 2e4), **FOUR), stock("2001-01-01", range(0, 60, 5), 1e5)),
        (split(stock("2001-03-01", range(60), 2e4), never_married=0.3), stock("2001-01-01", range(60), 2e4)),
    ],
)
def test_totals_that_add_nothing_leave_the_census_method_as_it_was(loaded, census, totals):
    ages = np.arange(15, 51)
    triangles = pd.concat(
        rows(ages, period=y, cohort=y - ages - upper, count=100) for y in (2000, 2001) for upper in (0, 1)
    )
    store = loaded(("population", census), ("marriages", triangles), ("life_tables", TABLE))
    before = ds.nuptiality_table(store, period="2000-2001")
    after = ds.nuptiality_table(loaded(("population", totals)), period="2000-2001")
    pd.testing.assert_frame_equal(after.summary, before.summary, rtol=1e-12)
