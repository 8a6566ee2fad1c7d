"""A saved result that no longer comes out the same."""

from dataclasses import replace

import pandas as pd
import pytest

import demostat as ds
from demostat.messages import shown


@pytest.fixture
def store():
    with ds.Store(":memory:") as store:
        rates = pd.DataFrame({"area": ["A", "B", "C"], "rate": [0.02, 0.0125, 0.025]})
        store.load("death_rates", rates.assign(period=2012, sex="male", age="0+"))
        yield store


def complaint(store, version="0.0.1", options=None, **changes):
    result = ds.life_table(store)
    frames = {name: changes.get(name, lambda same: same)(frame) for name, frame in result.frames.items()}
    with pytest.raises(ds.AnalysisError) as caught:
        ds.recompute(store, store.save(replace(result, frames=frames, version=version, options=options or {})))
    assert caught.value.message.code == "result-changed"
    return caught.value.message


def test_a_correction_is_told_with_its_largest_difference(store):
    said = complaint(store, summary=lambda frame: frame.assign(e0=[50.5, 83.25, 40]))
    assert "a correction to demostat has changed it" in said
    assert said.endswith("The largest difference is in e0 of B, 2012, male: 83.25 then, 80.0 now.")
    assert "тогава 83,25, сега 80,0" in shown(said, "terminal", "bg")


def test_within_one_release_it_is_damage(store):
    said = complaint(store, ds.__version__, table=lambda frame: frame.assign(mx=frame["mx"] + [0, 0, 1e-9]))
    assert "`demostat db verify`" in shown(said, "terminal")
    assert "mx of C, 2012, male, 0+: 0.025000001 then, 0.025 now" in said


def test_populations_that_came_or_went_are_named(store):
    said = complaint(store, summary=lambda frame: frame.assign(area=["Z", "B", "C"]))
    assert said.endswith("no figures now for (Z, 2012, male).\nThere were no figures then for (A, 2012, male).")


def test_a_result_that_is_now_refused_gives_the_reason(store):
    assert "It is now refused: There are no deaths" in complaint(store, options={"mortality": "deaths"})
