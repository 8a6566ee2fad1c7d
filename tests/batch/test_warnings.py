"""Warnings in a population's own result, and `strict`."""

import numpy as np
import pandas as pd
import pytest

import demostat as ds
from tests.estimates.mortality.cases import SINGLE, human, rows, stock


def rates(area, factor, sex="female"):
    return rows(SINGLE, rate=human(SINGLE) * factor, sex=sex).assign(area=area)


TWO = {"death_rates": pd.concat([rates("Immortal", 0.02), rates("Plain", 1)])}


def test_a_warning_names_its_population_and_comes_first():
    result = ds.life_table(TWO)
    assert result.warnings[["area", "period", "sex", "code"]].values.tolist() == [
        ["Immortal", "2000", "female", code] for code in ("low-open-age", "unusual-figure")
    ]
    assert result.summary["warnings"].tolist() == ["low-open-age, unusual-figure", ""]
    assert result.assumptions[0].startswith(result.warnings["warning"][0])


def test_check_finds_what_the_result_warns_of():
    assert ds.check(TWO).warnings["warning"].tolist() == ds.life_table(TWO).warnings["warning"].tolist()


def test_strict_makes_a_warned_population_a_failed_one():
    with pytest.raises(ds.AnalysisError, match=r"Immortal, 2000, female: it has a warning") as raised:
        ds.life_table(TWO, strict=True)
    assert raised.value.message.code == "low-open-age"
    result = ds.life_table(TWO, strict=True, errors="skip")
    assert set(result.table["area"]) == set(result.summary["area"]) == {"Plain"}
    assert result.skipped["area"].tolist() == ["Immortal"]
    assert result.warnings.empty


@pytest.mark.parametrize("sex", ["female", "male", None])
def test_swapped_sexes_are_seen_from_either(sex):
    data = {"death_rates": pd.concat([rates("A", 2), rates("A", 1, "male")])}
    assert set(ds.life_table(data, sex=sex).summary["warnings"]) == {"men-outlive-women"}


def test_a_doubtful_input_warns_the_tables_that_use_it_and_no_others():
    heaped = np.where(np.arange(101) % 5, 4000, 9000)
    data = {
        "population": pd.concat([stock("2000-07-01", SINGLE, 5000), stock("2001-07-01", SINGLE, heaped)]),
        "deaths": pd.concat([rows(SINGLE, count=human(SINGLE) * 5000).assign(period=year) for year in (2000, 2001)]),
    }
    warned = ds.life_table(data).warnings
    assert warned.loc[warned["code"] == "age-heaping", "period"].tolist() == ["2001"]


ADULTS = np.arange(15, 60)


@pytest.mark.parametrize(
    "schedule",
    [
        np.where(ADULTS >= 25, 0.8 ** (ADULTS - 25), 0),
        np.where(ADULTS >= 25, 0.9 ** (ADULTS - 25), 0.05),
        np.exp(-0.5 * ((ADULTS - 25) / 1.8) ** 2),
    ],
)
def test_marriages_that_begin_or_peak_at_25_do_not_heap(schedule):
    def codes(count):
        return set(ds.check({"marriages": rows(ADULTS, count=5000 * count)[count > 0]}).warnings["code"])

    assert "age-heaping" not in codes(schedule)
    assert "age-heaping" in codes(schedule * np.where(ADULTS % 5, 1, 2))


@pytest.mark.parametrize(("status", "warned"), [("other", False), ("never married", True)])
def test_a_jump_in_a_small_status_matters_only_in_the_never_married(status, warned):
    parts = [
        stock(f"{year}-01-01", SINGLE[15:], size).assign(marital_status=name)
        for year, few in ((2000, 20), (2001, 40))
        for name, size in (("married", 9000), (status, few))
    ]
    assert ("total-jumps" in set(ds.check({"population": pd.concat(parts)}).warnings["code"])) == warned
