"""Ages and periods as numbers."""

import numpy as np
import pandas as pd
import pytest

import demostat as ds
from tests.results.cases import rates, run

SPANS = ["age_start", "age_end", "period_start", "period_end"]


def test_a_table_and_its_summary_end_with_the_numbers():
    result = ds.life_table({"death_rates": rates(["A"])["death_rates"].replace({"2010": "2010-2014"})})
    assert list(result.table)[-4:] == SPANS
    later = result.table.query("period_start > 2000").set_index("age")
    np.testing.assert_array_equal(
        later.loc[["0", "1-4", "50+"], SPANS], [[0, 1, 2010, 2014], [1, 5, 2010, 2014], [50, np.nan, 2010, 2014]]
    )
    assert result.summary[list(result.summary)[-2:]].to_numpy().tolist() == [[2000, 2000], [2010, 2014]]
    assert {"table", "notes", "plot"} <= set(dir(result))


@pytest.mark.parametrize("ending", ["csv", "frame"])
def test_stored_inputs_have_them_and_load_again_unchanged(tmp_path, ending):
    deaths = pd.DataFrame({"area": "A", "period": 2001, "sex": "male", "age": ["0-9", "10+", "unknown"], "count": 5})
    with ds.Store(tmp_path / "a.db") as store:
        store.load("deaths", deaths)
        again = store.read("deaths")
        found = again.set_index("age").loc[deaths["age"], SPANS]
        np.testing.assert_array_equal(
            found, [[0, 10, 2001, 2001], [10, np.nan, 2001, 2001], [np.nan, np.nan, 2001, 2001]]
        )
        if ending != "frame":
            again = tmp_path / f"deaths.{ending}"
            run("show", "deaths", "--db", tmp_path / "a.db", "--output", again)
        report = store.load("deaths", again)
    assert report.unchanged == 1
    assert not any("_start" in note for note in report.notes)
