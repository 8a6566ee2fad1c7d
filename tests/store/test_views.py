import pandas as pd
from pandas.testing import assert_frame_equal

import demostat as ds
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


def test_a_sum_without_the_marked_totals_counts_everybody_once(store, database_url):
    def load(area, count, period=2012, sex="female", **status):
        row = {"area": [area], "period": period, "sex": sex, "age": 30, "count": count, **status}
        store.load("deaths", pd.DataFrame(row))

    store.load("areas", pd.DataFrame({"area": ["District", "A", "B"], "parent": ["Nation", "District", "District"]}))
    load("Nation", 31, sex="total")
    load("A", 7)
    load("A", 6, marital_status="ever married")
    for count, status in ((1, "never married"), (2, "married"), (4, "widowed")):
        load("A", count, marital_status=status)
    load("B", 24, sex="total")
    load("B", 8)
    load("B", 16, sex="male")
    load("C", 96, "2010-2011")
    load("C", 32, 2010)
    load("C", 64, 2011)
    load("Nation", 128, "2000-2004", "total")
    query = (
        "SELECT count, total_of, period_start, period_end FROM demostat_deaths WHERE total_of IS NOT NULL ORDER BY 1"
    )
    assert sql(database_url, query) == [
        (6, "statuses", 2012, 2012),
        (7, "statuses", 2012, 2012),
        (24, "sexes", 2012, 2012),
        (31, "areas", 2012, 2012),
        (96, "periods", 2010, 2011),
    ]
    query = "SELECT sum(count) FROM demostat_deaths WHERE total_of IS NULL"
    assert sql(database_url, query) == [(255,)]
    store.withdraw(12)
    store.withdraw(13)
    assert sql(database_url, query) == [(255,)]


def test_a_summarys_view_has_years_intervals_and_warnings(store, database_url):
    keys = {"area": ["A", "B"], "period": "2010-2014", "sex": "male", "age": "0+"}
    store.load("deaths", pd.DataFrame(keys | {"count": [400, 2]}))
    store.load("exposure", pd.DataFrame(keys | {"person_years": [30_000, 900]}))
    result = ds.life_table(store, interval=0.9, replicates=100)
    store.save(result)
    store.save(ds.life_table(store))
    figures = ["area", "e0", "e0_lower", "e0_upper", "warnings"]
    query = f"SELECT period_start, period_end, {', '.join(figures)} FROM demostat_result_life_table_summary WHERE"
    rows = sql(database_url, f"{query} result_id = 1 ORDER BY row_no")
    assert rows == [(2010, 2014, *row) for row in result.summary[figures].itertuples(index=False)]
    assert sql(database_url, f"{query} result_id = 2 AND area = 'A'")[0][2:6] == ("A", 75, None, None)
