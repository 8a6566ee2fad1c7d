"""A store that is worked through in parts gives what it gives at once."""

import pandas as pd
import pytest
from pandas.testing import assert_frame_equal

import demostat as ds
from benchmarks.office import synthetic
from demostat.batch import parts
from demostat.batch.part import summaries_only
from demostat.inputs.kinds import kind_named
from demostat.store import cells


@pytest.fixture(scope="module")
def store():
    """Six towns, among them every way of being odd, in two districts."""
    frames = synthetic(range(6))

    def of(name, area, time=""):
        frame = frames[name]
        return (frame["area"] == f"Area 000{area}") & frame.iloc[:, 1].str.startswith(time)

    frames["deaths"] = frames["deaths"].astype({"count": float})
    frames["deaths"].loc[of("deaths", 1, "2013"), "count"] *= 9
    frames["deaths"].loc[of("deaths", 4, "2012") & (frames["deaths"]["age"] == "40"), "count"] = None
    frames["population"] = frames["population"][~of("population", 2) & ~of("population", 3, "2012")]
    frames["single"] = frames["single"][~of("single", 5) | of("single", 5, "2010")]
    frames["marriages"] = frames["marriages"][~of("marriages", 0)]
    with ds.Store(":memory:") as store:
        for name, frame in frames.items():
            store.load("population" if name == "single" else name, [frame[of(name, 5)], frame[~of(name, 5)]])
        store.load(
            "areas", pd.DataFrame({"area": ["Area 0000", "Area 0001", "Area 0004", "Area 0005"], "parent": [*"AAZZ"]})
        )
        yield store


def in_parts(monkeypatch, work):
    with monkeypatch.context() as patch:
        patch.setattr(parts, "CELLS_AT_ONCE", 7000)
        together, counts = parts._together, []
        patch.setattr(parts, "_together", lambda *given: counts.append(len(given[0])) or together(*given))
        try:
            return work()
        finally:
            assert min(counts) > 1


@pytest.mark.parametrize(
    ("analysis", "options"),
    [
        (ds.life_table, {}),
        (ds.life_table, {"period": 2012, "interval": 0.9, "replicates": 100}),
        (ds.life_table, {"within": ["A", "Z"], "window": 2, "strict": True}),
        (ds.nuptiality_table, {"period": 2013, "sex": "female"}),
        (ds.first_marriage_rates, {"period": "2011-2012"}),
        (ds.singulate_mean_age, {}),
    ],
)
def test_the_result_is_the_same(store, monkeypatch, analysis, options):
    whole = analysis(store, errors="skip", **options)
    pieced = in_parts(monkeypatch, lambda: analysis(store, errors="skip", **options))
    assert list(pieced.frames) == list(whole.frames)
    for name, frame in whole.frames.items():
        other = pieced.frames[name]
        if name in ("notes", "warnings"):
            frame, other = (each.sort_values(list(each), ignore_index=True) for each in (frame, other))
        elif name == "summary":
            frame, other = (
                each.assign(warnings=each["warnings"].str.split(", ").map(sorted)) for each in (frame, other)
            )
        assert_frame_equal(other, frame, rtol=1e-12)
    # Of a note with many variants the sentences give a few examples, and not always the same.
    assert {text.code for text in pieced.assumptions} == {text.code for text in whole.assumptions}
    assert set(pieced.messages) == set(whole.messages)
    assert sorted((s.kind, s.vintage) for s in pieced.sources) == sorted((s.kind, s.vintage) for s in whole.sources)
    assert_frame_equal(
        *(result.inputs.sort_values(list(result.inputs), ignore_index=True) for result in (pieced, whole))
    )
    assert (pieced.as_of, pieced.options) == (whole.as_of, whole.options)


@pytest.mark.parametrize("options", [{}, {"period": 1990}])
def test_the_error_is_the_same(store, monkeypatch, options):
    def refusal():
        with pytest.raises(ds.AnalysisError) as caught:
            ds.life_table(store, **options)
        return caught.value

    whole, pieced = refusal(), in_parts(monkeypatch, refusal)
    assert str(pieced) == str(whole)
    assert_frame_equal(pieced.failed, whole.failed)


def test_other_years_are_not_read_and_still_warn(store, monkeypatch):
    read, times = cells.read, set()
    monkeypatch.setattr(cells, "read", lambda *given: times.update(given[-1]["time"]) or read(*given))
    result = in_parts(monkeypatch, lambda: ds.life_table(store, period=2014, errors="skip"))
    assert times == {"", "2014", "2014-01-01", "2015-01-01"}
    assert "Area 0001" in set(result.warnings.query("code == 'total-jumps'")["area"])


def test_only_the_neighbouring_years_are_added_up(store):
    records = store.records(kind_named("deaths"), area=["Area 0004"], years=[(2011, 2012)])
    found = records.cells.groupby("series")["count"].sum(min_count=1).groupby(records.series["time"]).sum(min_count=1)
    given = store.read("deaths", area="Area 0004").groupby("period")["count"].sum()
    # 2012 has a missing figure, and so no total.
    assert found.dropna().to_dict() == given[["2010", "2011"]].to_dict()


@pytest.mark.parametrize("analysis", [ds.life_table, ds.nuptiality_table])
def test_a_summary_alone_is_the_same_summary(store, analysis):
    with summaries_only():
        alone = analysis(store, period=2011, errors="skip")
    assert alone.table.empty
    assert_frame_equal(alone.summary, analysis(store, period=2011, errors="skip").summary)
