import pandas as pd
from pandas.testing import assert_frame_equal

from demostat.inputs.kinds import KINDS
from demostat.readers import read_records
from tests.store.support import deaths, example, sql


def test_the_view_of_each_kind_holds_its_tidy_rows(store):
    store.add([read_records(name, example(kind)) for name, kind in KINDS.items()])
    for name, kind in KINDS.items():
        view = pd.read_sql(f"SELECT * FROM demostat_{name}", store.engine)
        view = view.rename(columns={value.sql_name: value.name for value in kind.values})
        assert [column for column in view if column in kind.columns] == list(kind.columns)
        tidy = store.read(name)
        view, tidy = (frame[list(tidy)].sort_values(list(tidy), ignore_index=True) for frame in (view, tidy))
        assert_frame_equal(view, tidy, check_exact=True)


def test_ages_have_labels_and_bounds_and_history_has_ranges(store, database_url):
    ages = pd.DataFrame({"age": ["0", "1-4", "5+", "unknown"], "count": 1})
    store.load("population", ages, area="A", date="2012-01-01", sex="male")
    assert set(sql(database_url, "SELECT age, age_start, age_end FROM demostat_population")) == {
        ("0", 0, 1),
        ("1-4", 1, 5),
        ("5+", 5, None),
        ("unknown", None, None),
    }
    by_cohort = deaths(A=1).head(1).drop(columns="age").assign(cohort=1980)
    store.load("deaths", by_cohort)
    store.load("deaths", by_cohort.assign(count=2))
    store.withdraw(3)
    assert sql(database_url, "SELECT age, cohort, marital_status, count, vintage FROM demostat_deaths") == [
        (None, 1980, None, 1, 2)
    ]
    assert sql(database_url, "SELECT count, valid_from, valid_to FROM demostat_deaths_history ORDER BY 2") == [
        (1, 2, 3),
        (2, 3, 4),
        (1, 4, None),
    ]
    assert sql(database_url, "SELECT kind, withdraws, withdrawn_by FROM demostat_vintages ORDER BY vintage") == [
        ("population", None, None),
        ("deaths", None, None),
        ("deaths", None, 4),
        (None, 3, None),
    ]
