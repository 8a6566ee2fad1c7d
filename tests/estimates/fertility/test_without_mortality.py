"""Fertility alone, where there is no mortality."""

import numpy as np
import pandas as pd
import pytest

import demostat as ds
from demostat.readers import read_records
from tests.results.cases import rates


def partly():
    """Mortality is known in 2000 only. Fertility is 0.07 and then 0.056 at every age from 15 to 49."""
    data = rates(["A"])
    return data | {"death_rates": data["death_rates"].query("period == '2000'")}


@pytest.mark.parametrize("kinds", [["fertility_rates"], ["fertility_rates", "death_rates"]])
def test_total_fertility_and_the_mean_age_need_no_life_table(kinds):
    result = ds.reproduction({kind: partly()[kind] for kind in kinds})
    np.testing.assert_allclose(result.summary[["tfr", "mean_age_childbearing"]], [[2.45, 32.5], [1.96, 32.5]])
    assert result.summary[["r0", "intrinsic_rate", "generation_length"]].iloc[1].isna().all()
    assert result.table.query("period == '2010'")["age_start"].tolist() == list(range(15, 50, 5))
    assert [note.code for note in result.assumptions].count("no-mortality") == 1
    assert "coarser-ages" not in [note.code for note in result.assumptions]
    assert result.skipped.empty


def test_a_period_that_has_mortality_keeps_its_r0():
    assert ds.reproduction(partly()).summary["r0"][0] == ds.reproduction(rates(["A"])).summary["r0"][0]


def test_counted_births_have_their_interval():
    cells = pd.DataFrame({"area": "A", "period": 2000, "age": ["20-24", "25-29", "30-34"]})
    data = {"births": cells.assign(count=400), "exposure": cells.assign(sex="female", person_years=4000)}
    (row,) = ds.reproduction(data, interval=0.95).summary.to_dict("records")
    # The standard error is 5 * sqrt(1200) / 4000.
    assert row["tfr"] == pytest.approx(1.5)
    assert row["tfr_upper"] - row["tfr_lower"] == pytest.approx(2 * 1.96 * 0.0433, rel=0.1)
    assert np.isnan(row["r0_upper"])


def test_mortality_that_was_named_is_needed():
    with pytest.raises(ds.AnalysisError, match="death_rates"):
        ds.reproduction(partly(), period=2010, mortality="death_rates")


def test_check_and_the_report_say_what_is_lacking():
    tables = ds.check(partly()).table.query("analysis == 'reproduction'").set_index("period")
    assert tables["can_be_built"].to_dict() == {"2000": True, "2010": False}
    assert "no mortality" in tables.loc["2010", "reason"]
    report = ds.report({"fertility_rates": partly()["fertility_rates"]})
    assert "two periods" in dict(report.omitted)["decompose"]
    assert ">2.45<" in report.html


def test_reading_options_need_no_store(tmp_path):
    theirs = partly()["fertility_rates"].drop(columns="area").rename(columns={"period": "jr"})
    theirs.to_csv(tmp_path / "f.csv", index=False)
    options = {"area": "B", "columns": {"jr": "period"}}
    for given in ({"source": theirs, **options}, read_records("fertility_rates", tmp_path / "f.csv", **options)):
        summary = ds.reproduction({"fertility_rates": given}).summary
        assert summary["area"].tolist() == ["B", "B"]
        np.testing.assert_allclose(summary["tfr"], [2.45, 1.96])
