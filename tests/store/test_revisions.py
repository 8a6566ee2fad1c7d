import dataclasses

import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from demostat import OptionError, Store
from demostat.inputs.records import SERIES_KEYS
from demostat.readers import read_records
from tests.store.support import counts, deaths, sql


def test_withdrawing_restores_what_was_replaced_and_erases_nothing(store, database_url):
    store.load("deaths", deaths(A=1, B=2))
    store.load("deaths", deaths(A=10, C=30))
    done = store.withdraw(2, note="wrong file")
    assert str(done) == "Vintage 3: withdrew vintage 2; 1 series restored to what they were before, 1 removed."
    assert counts(store) == {"A": 1, "B": 2}
    assert counts(store, as_of=2) == {"A": 10, "B": 2, "C": 30}
    assert store.catalogue()["vintage"].tolist() == [1, 1]
    assert sql(database_url, "SELECT count(*) FROM demostat_cells_deaths") == [(8,)]
    history = store.history().fillna({"withdraws": 0, "withdrawn_by": 0})
    assert history[["vintage", "withdraws", "withdrawn_by", "note"]].to_numpy().tolist() == [
        [1, 0, 0, ""],
        [2, 0, 3, ""],
        [3, 2, 0, "wrong file"],
    ]
    assert abs(pd.Timestamp.now("UTC") - history["loaded_at"].min()) < pd.Timedelta(minutes=20)
    assert store.diff(1).empty
    assert store.load("deaths", deaths(A=10)).replaced == 1


def test_a_corrected_file_survives_the_withdrawal_of_the_wrong_one(memory):
    memory.load("deaths", deaths(A=999, B=2))
    memory.load("deaths", deaths(A=1, B=2))
    assert memory.withdraw(1).kept == 2
    assert counts(memory) == {"A": 1, "B": 2}


def test_a_total_stays_retired_while_a_load_of_its_parts_stands(memory):
    memory.load("deaths", deaths(A=10))
    for count in (4, 5):
        parts = read_records("deaths", deaths(A=count).assign(marital_status="married"))
        memory.add(dataclasses.replace(parts, absorbed=parts.series[SERIES_KEYS].assign(status="")))
    memory.withdraw(2)
    assert memory.catalogue()["status"].tolist() == ["married"]
    memory.withdraw(3)
    assert counts(memory) == {"A": 10}


_LOADS = st.dictionaries(st.sampled_from("ABC"), st.integers(1, 2), min_size=1)


@settings(max_examples=6)
@given(st.lists(st.tuples(_LOADS, st.none() | st.integers(0, 9)), min_size=3, max_size=6))
def test_the_store_holds_what_the_standing_loads_give(steps):
    standing, states = {}, {}

    def remember(vintage):
        states[vintage] = {area: count for load in standing.values() for area, count in load.items()}

    with Store(":memory:") as store:
        for load, undo in steps:
            if vintage := store.load("deaths", deaths(load)).vintage:
                standing[vintage] = load
                remember(vintage)
            if undo is not None:
                wrong = list(standing)[undo % len(standing)]
                del standing[wrong]
                remember(store.withdraw(wrong).vintage)
        assert {vintage: counts(store, as_of=vintage) for vintage in states} == states
        assert store.verify().sound


@pytest.mark.parametrize(
    ("vintage", "message"),
    [(1, "already withdrawn, by vintage 2"), (2, "is a withdrawal"), (3, "no vintage 3"), (0, "Give the number")],
)
def test_what_cannot_be_withdrawn(memory, vintage, message):
    memory.load("deaths", deaths(A=1))
    memory.withdraw(1)
    with pytest.raises(OptionError, match=message):
        memory.withdraw(vintage)
    assert memory.latest_vintage() == 2


def test_diff_lists_each_value_that_differs(memory):
    memory.load("deaths", deaths(A=1, B=2, C=3))
    revised = deaths(A=1, B=2).assign(age=[30, 31, 30, 32], count=[1.5, 1, 2, 7], flag=["", "p", "", ""])
    memory.load("deaths", revised)
    memory.load("sex_ratio_at_birth", pd.DataFrame({"area": ["A"], "period": 2012, "ratio": 1.05}))
    found = memory.diff(1, 2).fillna({"old": -1, "new": -1})
    assert found[["area", "age", "change", "old", "new", "new_flag"]].to_numpy().tolist() == [
        ["A", "30", "changed", 1, 1.5, ""],
        ["A", "31", "changed", 1, 1, "p"],
        ["B", "31", "removed", 2, -1, ""],
        ["B", "32", "added", -1, 7, ""],
    ]
    assert memory.diff(2, 1, area="A")["difference"].tolist() == [-0.5, 0]
    assert memory.diff(1, kind="sex_ratio_at_birth")[["column", "new"]].to_numpy().tolist() == [["ratio", 1.05]]
    assert list(memory.diff(3)) == list(found)


def test_diff_tells_the_columns_of_a_life_table_apart(memory):
    table = pd.DataFrame({"area": "A", "sex": "male", "age": ["0", "1+"], "lx": [1, 0.9], "Lx": [0.95, 60]})
    memory.load("life_tables", table)
    memory.load("life_tables", table.assign(Lx=[0.95, 61]))
    assert memory.diff(1)[["age", "column", "difference"]].to_numpy().tolist() == [["1+", "Lx", 1]]
