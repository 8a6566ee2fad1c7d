"""What all analyses share: filters, bad populations, and the result."""

import pickle

import numpy as np
import pandas as pd
import pytest

import demostat as ds
from tests.estimates.mortality.cases import SINGLE, rates, rows, said

AGES = ["0", "1-4", "5+"]


@pytest.fixture
def data():
    parts = [
        rows(AGES, rate=0.02, area="North"),
        rows(AGES, rate=0.04, area="North", period="2001"),
        rows(AGES, rate=0.05, area="South"),
    ]
    return {"death_rates": pd.concat(parts, ignore_index=True)}


@pytest.fixture
def spoiled(data):
    data["death_rates"].loc[7, "rate"] = np.nan
    return data


def e0(result):
    return result.summary["e0"].round(9).tolist()


def test_a_filter_takes_one_value_or_several(data):
    assert e0(ds.life_table(data)) == [50, 25, 20]
    assert e0(ds.life_table(data, area="North", period=np.int64(2001))) == [25]
    assert e0(ds.life_table(data, area=(name for name in ("South", "North")), period=2000, sex="F")) == [50, 20]


def test_an_area_that_was_not_named_may_lack_the_period(data):
    result = ds.life_table(data, period=2001)
    assert e0(result) == [25]
    assert result.skipped["area"].tolist() == ["South"]
    assert "Skipped: 1 of 2" in said(result)


def test_a_named_population_must_be_there(data):
    with pytest.raises(ds.AnalysisError, match=r"South, 2001, female: there are no .* for 2001"):
        ds.life_table(data, area=["North", "South"], period=2001)


def test_a_period_that_is_not_stored_gets_a_hint(data):
    with pytest.raises(ds.AnalysisError, match=r"North has .* for 2000, 2001\. A period includes both"):
        ds.life_table(data, area="North", period="2000-2005")


def test_reproduction_takes_the_sex_filter_but_has_only_women():
    data = {"fertility_rates": rows(["20-24"], rate=0.1).drop(columns="sex")} | rates(SINGLE, 0.01)
    assert ds.reproduction(data, sex="female").summary["tfr"].item() == 0.5
    with pytest.raises(ds.OptionError, match="women only"):
        ds.reproduction(data, sex="male")


def test_a_misspelt_area_gets_a_hint(data):
    with pytest.raises(ds.AnalysisError, match=r"for 'Nort'.*'North'"):
        ds.life_table(data, area=["Nort", "South"])
    result = ds.life_table(data, area=["Nort", "South"], errors="skip")
    assert (e0(result), result.skipped["area"].tolist()) == ([20], ["Nort"])


def test_a_bad_population_is_named_or_skipped(spoiled):
    with pytest.raises(ds.AnalysisError, match=r"(?s)South, 2000, female: .*age 1-4.*errors='skip'"):
        ds.life_table(spoiled)
    result = ds.life_table(spoiled, errors="skip")
    assert e0(result) == [50, 25]
    assert set(result.table["area"]) == set(result.inputs["area"]) == {"North"}
    assert "age 1-4" in result.skipped.set_index("area").loc["South", "reason"]


def test_a_year_that_is_wholly_missing_is_a_lack_and_not_a_fault(data):
    data["death_rates"].loc[3:5, "rate"] = np.nan
    result = ds.life_table(data)
    assert e0(result) == [50, 20]
    assert "no usable value at age 0 in 2001" in result.skipped["reason"].item()
    with pytest.raises(ds.AnalysisError, match="no usable value"):
        ds.life_table(data, area="North", period=2001)


def test_a_fault_in_a_population_that_lacks_another_input_stops_nothing():
    fertility = pd.concat([rows(["20-24", "25-29"], rate=0.1), rows(["20-24", "25-29"], rate=[0.1, None], area="B")])
    result = ds.reproduction({"fertility_rates": fertility.drop(columns="sex")} | rates(SINGLE, 0.01))
    assert result.summary["area"].tolist() == ["A"]
    assert result.skipped["area"].tolist() == ["B"]


def test_a_country_is_found_under_its_database_code_unless_its_name_is_there(tmp_path):
    with ds.Store(tmp_path / "store.db") as store:
        store.load("death_rates", rows(AGES, rate=0.02, area="BGR"))
        assert ds.life_table(store, area="Bulgaria").summary["area"].tolist() == ["BGR"]
        assert set(store.read("death_rates", area="Bulgaria")["area"]) == {"BGR"}
        assert ds.report(store, area="Bulgaria").results[0].summary["area"].tolist() == ["BGR"]
        store.load("death_rates", rows(AGES, rate=0.04, area="Bulgaria"))
        assert e0(ds.life_table(store, area="Bulgaria")) == [25]
        assert set(store.read("death_rates", area="Bulgaria")["area"]) == {"Bulgaria"}


@pytest.mark.parametrize("storage", ["python", "pyarrow"])
def test_long_columns_are_read_alike_however_pandas_keeps_text(storage):
    frame = pd.concat([rows(SINGLE, rate=1 / n, area=f"A{n}") for n in range(10, 30)], ignore_index=True)
    frame = frame.astype(dict.fromkeys(["area", "sex", "age"], pd.StringDtype(storage, np.nan)))
    assert e0(ds.life_table({"death_rates": frame})) == list(range(10, 30))
    frame.loc[1500:1501, "area"] = np.nan
    with pytest.raises(ds.InputError, match=r"row 1500: the area is empty.*\n.*row 1501"):
        ds.life_table({"death_rates": frame})


def test_skipping_everybody_is_an_error(spoiled):
    with pytest.raises(ds.AnalysisError, match="South"):
        ds.life_table(spoiled, area="South", errors="skip")


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"infant_rule": "ak"}, "choose from andreev-kingkade, coale-demeny"),
        ({"errors": "ignore"}, "choose from raise, skip"),
        ({"period": "2001-2000"}, "not a period"),
        ({"area": []}, "empty list"),
        ({"radix": 0}, "positive number"),
        ({"interval": 95}, "between 0 and 1"),
        ({"as_of": 1}, "needs a Store"),
        ({"closure": "kannisto", "open_rate": 0.5}, "give one of them"),
    ],
)
def test_a_wrong_option_names_the_right_ones(data, options, message):
    with pytest.raises(ds.OptionError, match=message):
        ds.life_table(data, **options)


def test_data_must_be_a_store_or_a_mapping(data):
    with pytest.raises(ds.OptionError, match="mapping from kind to DataFrame"):
        ds.life_table(data["death_rates"])
    with pytest.raises(ds.AnalysisError, match="load some first"):
        ds.life_table({})


def test_neither_the_result_nor_the_input_can_be_changed(data):
    before = data["death_rates"].copy()
    result = ds.life_table(data, area=["North"])
    pd.testing.assert_frame_equal(data["death_rates"], before)
    table = result.table
    table.loc[0, "mx"] = 9
    data["death_rates"].loc[0, "rate"] = 9
    result.options["area"].append("South")
    with pytest.raises(AttributeError):
        result.assumptions = ()
    assert result.table["mx"][0] == 0.02
    assert result.options["area"] == ["North"]


def test_a_result_does_not_share_memory_with_its_input():
    frame = rows(AGES, rate=0.02)
    result = ds.life_table({"death_rates": frame})
    frame.loc[0, "rate"] = 9
    assert result.table["mx"][0] == 0.02


def test_a_result_survives_pickling(data):
    result = ds.life_table(data)
    pd.testing.assert_frame_equal(pickle.loads(pickle.dumps(result)).table, result.table)


def test_a_note_says_whom_it_is_about_and_none_is_lost():
    parts = [rows([*map(str, range(first, 40)), "40+"], rate=0.02, area=f"A{first:02}") for first in range(12)]
    result = ds.life_table({"death_rates": pd.concat(parts)})
    assert "The table covers ages 1+, so it has no e0. [A01, 2000, female]" in result.assumptions
    assert "7 more such notes" in said(result)
    assert result.notes["note"].str.contains("no e0").sum() == 11


def test_a_saved_result_is_recomputed_from_the_inputs_of_its_time(data, tmp_path):
    with ds.Store(tmp_path / "store.db") as store:
        store.load("death_rates", data["death_rates"])
        saved = store.save(ds.life_table(store, area="South", radix=1))
        store.load("death_rates", rows(AGES, rate=0.1, area="South"))
        assert e0(ds.life_table(store, area="South")) == [10]
        again = ds.recompute(store, saved)
        assert (e0(again), again.table["lx"][0], again.sources[0].vintage) == ([20], 1, 1)
        with pytest.raises(ds.AnalysisError, match="not computed from this store"):
            ds.recompute(store, store.save(ds.life_table(data)))
