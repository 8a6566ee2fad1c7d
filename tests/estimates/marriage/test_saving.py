"""Every nuptiality analysis can be saved in a store and computed again from its record."""

import pytest

import demostat as ds


@pytest.fixture(scope="module")
def store(north, tmp_path_factory):
    with ds.Store(tmp_path_factory.mktemp("north") / "north.db") as store:
        for kind, part in north.items():
            store.load(kind, part)
        yield store


@pytest.mark.parametrize(
    ("analysis", "options"),
    [
        (ds.nuptiality_table, {"period": 2005, "ages": (16, 45)}),
        (ds.cohort_nuptiality, {"cohort": 1975}),
        (ds.first_marriage_rates, {"period": 2005}),
        (ds.singulate_mean_age, {}),
        (ds.nuptiality_model, {"cohort": 1975}),
        (ds.decompose_nuptiality, {"base": 2003, "target": 2008}),
    ],
)
def test_a_saved_result_is_computed_again(store, analysis, options):
    result = analysis(store, interval=0.9, replicates=100, **options)
    assert ds.recompute(store, store.save(result)).summary.equals(result.summary)
    assert ("closure" in result.frames) == any("`closure`" in note for note in result.assumptions)
