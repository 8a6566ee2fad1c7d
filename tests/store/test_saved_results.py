import shutil

import numpy as np
import pandas as pd
import pytest
from pandas.testing import assert_frame_equal

from demostat import OptionError, Store
from tests.store.support import deaths, result_of, sql


def test_any_result_comes_back_exactly(store):
    store.load("deaths", deaths(A=1))
    table = pd.DataFrame(
        {
            "area": ["София", "", None, "O'Neill" * 10_000],
            "lx": [1349964.91, np.nan, np.inf, -np.inf],
            "Lx": [0.1 + 0.2, 5e-324, 1.7976931348623157e308, -1.0],
            "whole": [0, -1, 2**62 + 1, 2**53 + 1],
            "some": pd.array([1, None, 2**60 + 1, 4], dtype="Int64"),
            "yes": [True, False, True, True],
            "nothing": np.nan,
            "unsaid": pd.array([None] * 4, dtype="str"),
            "loose": pd.Series(["a", "b", "inf", "1"], dtype=object),
        }
    )
    frames = {"summary": table.head(1), "table": table, "no rows": table.head(0), "no columns": table[[]]}
    options = {"area": ["София"], "standard": [{"age": "0", "lx": 0.1 + 0.2}], "radix": np.int64(5), "sex": None}
    result = result_of(store, frames=frames, options=options, assumptions=("b", "a"))
    saved = store.saved(store.save(result, note="Table 3"))
    assert list(saved.frames) == list(frames)
    for name, frame in frames.items():
        assert_frame_equal(saved.frames[name], frame, check_exact=True, check_column_type=False)
    assert store.verify().sound
    assert (saved.id, saved.note) == (1, "Table 3")
    for name in ("analysis", "options", "assumptions", "sources", "as_of", "version"):
        assert getattr(saved, name) == getattr(result, name)
    assert_frame_equal(saved.inputs[list(result.inputs)], result.inputs)


def test_results_show_what_became_of_their_inputs(store):
    def states():
        return store.results()["inputs"].tolist()

    store.load("deaths", deaths(A=1, B=1))
    store.save(result_of(store))
    store.load("deaths", deaths(C=1))
    assert states() == ["current"]
    store.load("deaths", deaths(A=2))
    store.save(result_of(store))
    assert states() == ["revised", "current"]
    assert store.saved(1).inputs["state"].tolist() == ["revised", "current"]
    assert "as of vintage 1, are now: 1 current, 1 revised." in str(store.saved(1))
    store.withdraw(3)
    assert states() == ["current", "withdrawn"]
    store.load("deaths", deaths(A=2))
    assert states() == ["revised", "current"]


def test_a_result_from_elsewhere_is_kept_but_not_as_recomputable(tmp_path):
    with Store(tmp_path / "a.db") as here, Store(tmp_path / "b.db") as other:
        shutil.copy(tmp_path / "a.db", tmp_path / "copy.db")
        with Store(tmp_path / "copy.db") as copy:
            for store, count in ((here, 1), (other, 1), (copy, 2)):
                store.load("deaths", deaths(A=count))
            for result in (result_of(other), result_of(copy), result_of(here, origin=None, as_of=None)):
                saved = here.saved(here.save(result))
                assert saved.as_of is None
                assert "cannot be recomputed here" in saved.describe()
        assert here.results()["inputs"].tolist() == ["elsewhere"] * 3


def test_what_cannot_be_saved_or_found(memory):
    memory.load("deaths", deaths(A=1))
    with pytest.raises(OptionError, match="A DataFrame cannot be saved"):
        memory.save(deaths(A=1))
    with pytest.raises(OptionError, match="'when' cannot be saved"):
        memory.save(result_of(memory, frames={"table": pd.DataFrame({"a": 1, "when": [pd.Timestamp(0)]})}))
    with pytest.raises(OptionError, match="no saved result 1: none is saved yet"):
        memory.saved(1)
    assert memory.results().empty


def test_plain_sql_reads_a_result_and_its_inputs_as_they_stood(store, database_url):
    store.load("deaths", deaths(A=1))
    table = pd.DataFrame({"area": "A", "age": ["0", "1+"], "lx": [1.0, 0.9], "Lx": [0.95, 60.0]})
    store.save(result_of(store, frames={"table": table, "summary": pd.DataFrame({"area": ["A"], "e0": 60.95})}))
    store.load("deaths", deaths(A=2))
    expected = {
        "SELECT age, survivors, person_years FROM demostat_result_life_table ORDER BY row_no": [
            ("0", 1.0, 0.95),
            ("1+", 0.9, 60.0),
        ],
        "SELECT result_id, area, e0 FROM demostat_result_life_table_summary": [(1, "A", 60.95)],
        "SELECT number_value FROM demostat_result_values WHERE column_name = 'Lx' AND row_no = 2": [(60.0,)],
        "SELECT as_of, inputs, options FROM demostat_results": [(1, "revised", '{"area": ["A"], "radix": 1.0}')],
        "SELECT assumption FROM demostat_result_assumptions": [("The last age is open.",)],
        "SELECT d.age, d.count FROM demostat_results r "
        "JOIN demostat_result_inputs i ON i.result_id = r.result_id "
        "JOIN demostat_deaths_history d ON d.series_id = i.series_id AND d.valid_from <= r.as_of "
        "AND (d.valid_to IS NULL OR d.valid_to > r.as_of) ORDER BY d.age_start": [("30", 1.0), ("31", 1.0)],
    }
    assert {query: sql(database_url, query) for query in expected} == expected
