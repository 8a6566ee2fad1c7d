"""The analyses on real data, from each engine and from an account that can only read."""

import pandas as pd
import pytest
import sqlalchemy as sa
from pandas.testing import assert_frame_equal

import demostat as ds
from tests.store.support import account, deaths

FILES = {
    "france2012": {
        "marriages": ["marriages"],
        "deaths": ["deaths"],
        "population": ["population_by_status", "population_totals"],
        "life_tables": ["life_table"],
    },
    "wpp2019": {kind: [kind] for kind in ("death_rates", "fertility_rates", "sex_ratio_at_birth")},
}


def analyses(data, area=None):
    """By the name of the wide view that shows each."""
    return {
        "nuptiality": ds.nuptiality_table(data, area="Metropolitan France", period=2012),
        "life_table": ds.life_table(data, area=area, infant_rule="coale-demeny", errors="skip"),
        "reproduction": ds.reproduction(data, area=area, infant_rule="coale-demeny"),
        "decompose": ds.decompose(data, area=area, base="1985-1989", target="1995-1999"),
    }


def read_only(database_url):
    url = sa.make_url(database_url)
    if url.get_backend_name() == "sqlite":
        return f"sqlite:///file:{url.database}?mode=ro&uri=true"
    return account(url, "SELECT")


@pytest.fixture(scope="module")
def frames(shared):
    def read(folder, names):
        files = [shared / "data" / folder / f"{name}.csv" for name in names]
        return [pd.read_csv(file, dtype=str, keep_default_na=False) for file in files]

    return {kind: read(folder, names) for folder, kinds in FILES.items() for kind, names in kinds.items()}


@pytest.fixture(scope="module")
def without_a_database(frames):
    return analyses({kind: pd.concat(parts, ignore_index=True) for kind, parts in frames.items()})


def test_every_engine_gives_the_figures_of_no_database(store, database_url, frames, without_a_database):
    for kind, parts in frames.items():
        store.load(kind, parts)
    with ds.Store(read_only(database_url)) as reader:
        results = analyses(reader)
        assert [len(result.summary) for result in results.values()] == [2, 5632, 2814, 201]
        for name, result in results.items():
            for frame, expected in without_a_database[name].frames.items():
                assert_frame_equal(result.frames[frame], expected, check_exact=True)

        results = analyses(reader, area=["Bulgaria", "Japan"])
        for name, result in results.items():
            result_id = store.save(result)
            assert_frame_equal(ds.recompute(reader, result_id).summary, result.summary, check_exact=True)
            view = pd.read_sql(f"SELECT * FROM demostat_result_{name}_summary ORDER BY row_no", reader.engine)
            unasked = view.filter(regex="_(lower|upper)$")
            assert unasked.isna().all(axis=None)
            view = view.drop(
                columns=["result_id", "row_no", *unasked, *view.filter(regex="^(base|target)_(start|end)$")]
            )
            assert_frame_equal(view, result.summary[list(view)], check_exact=True)
        for name, columns in (("life_table", 12), ("nuptiality", 10)):
            view = pd.read_sql(f"SELECT * FROM demostat_result_{name} ORDER BY row_no", reader.engine)
            expected = results[name].table.iloc[:, :columns]
            assert view.iloc[:, 2 : 2 + columns].to_numpy().tolist() == expected.to_numpy().tolist()
        assert reader.results()["inputs"].tolist() == ["current"] * 4
        assert len(reader.history()) == 8
        assert reader.load("deaths", deaths(A=1), dry_run=True).added == 1
        with pytest.raises(ds.StoreError, match="This needs an account with more rights"):
            reader.load("deaths", deaths(A=1))
