"""Intervals of weighted counts."""

import numpy as np
import pandas as pd
import pytest

import demostat as ds
from demostat.batch.data import Inputs
from demostat.batch.samples import respondent_weight
from demostat.batch.scope import Log, Scope


def sampled(frame, weight):
    """The counts of a sample in which everybody has this weight."""
    value = frame.columns.intersection(["count", "person_years"])[0]
    frame = frame.assign(**{value: frame[value] * weight})
    frame.attrs["sample_weights"] = dict.fromkeys(zip(frame["area"], frame["sex"], strict=True), weight)
    return frame


def deaths(weight, area="A"):
    keys = {"area": [area], "period": 2010, "sex": "male", "age": "0+"}
    frames = {"deaths": pd.DataFrame(keys | {"count": 400}), "exposure": pd.DataFrame(keys | {"person_years": 20_000})}
    return {kind: sampled(frame, weight) for kind, frame in frames.items()}


def bounds(result):
    return result.summary.filter(regex="_(lower|upper)$").to_numpy()


@pytest.mark.parametrize("weight", [0.001, 1, 2500])
def test_an_interval_is_that_of_the_respondents(weight):
    """400 deaths give e0 a relative error of 1/20, whatever they stand for."""
    result = ds.life_table(deaths(weight), interval=0.95, replicates=20_000)
    assert bounds(result)[0] == pytest.approx([50 / 1.1004, 50 / 0.9044], abs=0.2)


@pytest.fixture(scope="module")
def country():
    data = ds.synthetic_country(size=40_000, seed=3).data
    return {kind: data[kind] for kind in ("population", "marriages", "deaths")}


@pytest.mark.parametrize("analysis", [ds.nuptiality_table, ds.first_marriage_rates, ds.singulate_mean_age])
def test_no_interval_depends_on_the_scale_of_the_weights(country, analysis):
    options = {"area": "Synthetic North", "sex": "female", "interval": 0.9, "replicates": 100}
    options |= {} if analysis is ds.singulate_mean_age else {"period": 2001}
    expected = bounds(analysis(country, **options))
    for weight in (1 / 1024, 4096):
        weighted = {kind: sampled(frame, weight) for kind, frame in country.items()}
        np.testing.assert_allclose(bounds(analysis(weighted, **options)), expected, rtol=1e-9)


def test_a_store_and_its_frames_keep_each_areas_sample():
    with ds.Store(":memory:") as store:
        for area, weight in {"A": 0.5, "B": 300}.items():
            for kind, frame in deaths(weight, area).items():
                store.load(kind, frame)
        frames = {kind: store.read(kind) for kind in ("deaths", "exposure")}
        expected = np.vstack([bounds(ds.life_table(deaths(1, area), interval=0.9)) for area in "AB"])
        for data in (store, frames):
            np.testing.assert_allclose(bounds(ds.life_table(data, interval=0.9)), expected)


def test_a_frame_whose_area_was_renamed_has_lost_its_sample():
    renamed = {kind: frame.assign(area="B") for kind, frame in deaths(50).items()}
    with ds.Store(":memory:") as store:
        for kind, frame in renamed.items():
            store.load(kind, frame)
        for data in (store, renamed):
            assert "sample-size-unknown" in set(ds.life_table(data, interval=0.9).warnings["code"])


def test_a_sample_pooled_with_a_full_count_has_a_warning():
    later = {kind: frame.assign(period=2011) for kind, frame in deaths(1).items()}
    with ds.Store(":memory:") as store:
        for kind, frame in (*deaths(50).items(), *later.items()):
            store.load(kind, frame)
        codes = {p: set(ds.life_table(store, period=p, interval=0.9).warnings["code"]) for p in (2010, "2010-2011")}
    assert "samples-differ" in codes["2010-2011"] - codes[2010]


def test_estimates_can_ask_what_a_count_stands_for():
    inputs = Inputs(deaths(50), None, None)
    scope = Scope.of(Log(), pd.Series(["B", "A"]), pd.Series(["2010"] * 2), "male")
    picks = inputs["deaths"].exactly(scope)
    scope.uses("deaths", picks.row, picks.series)
    assert respondent_weight(inputs, scope).tolist() == [1, 50]
