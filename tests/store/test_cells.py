"""Cells come back exactly, whichever short cut fetches them."""

import numpy as np
import pandas as pd
from pandas.testing import assert_frame_equal

from demostat.inputs.kinds import KINDS
from demostat.readers import read_records
from demostat.store import cells


def towns(case):
    keys = pd.MultiIndex.from_product([[f"T{n:02}" for n in range(40)], [2011, 2012], range(40)])
    frame = keys.to_frame(index=False, name=["area", "period", "age"]).assign(sex="male")
    random = np.random.default_rng(5)
    frame["count"] = random.poisson(20, len(frame)).astype(float)
    odd = random.random(len(frame)) < 0.002
    return {
        "alike": frame,
        "fractions": frame.assign(count=frame["count"] / 8),
        "triangles": frame.assign(cohort=frame["period"] - frame["age"]),
        "ragged": frame[random.random(len(frame)) < 0.7],
        "every digit": frame.assign(count=random.random(len(frame)) * 10.0 ** random.integers(-20, 9, len(frame))),
        "a few unlike": frame.assign(count=frame["count"].mask(odd, 0.1), flag=np.where(np.roll(odd, 99), "p", "")),
        "missing": frame.assign(count=frame["count"].mask(odd), flag=np.where(frame["age"] == 3, "e", "")),
        "shifted": frame.assign(age=frame["age"] + (frame["area"] > "T20")),
    }[case]


def test_what_was_loaded_is_read(store, monkeypatch):
    by_row, rows = cells._by_row, []
    monkeypatch.setattr(cells, "_by_row", lambda *given: rows.append(len(given[-1])) or by_row(*given))
    for case in ("alike", "fractions", "triangles", "ragged", "every digit", "a few unlike", "missing", "shifted"):
        frame = towns(case)
        # Later areas first, so that the order of the ids is not that of the keys.
        for part in (frame["area"] > "T09", frame["area"] <= "T09"):
            store.load("deaths", frame[part])
        rows.clear()
        assert_frame_equal(
            store.records(KINDS["deaths"]).tidy(), read_records("deaths", frame).tidy(), check_exact=True
        )
        if case in ("alike", "fractions", "triangles", "ragged"):
            assert sum(rows) <= 20, f"{case}: the short cuts were not taken"
