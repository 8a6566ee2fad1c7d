"""Confidence intervals."""

import tracemalloc

import pandas as pd
import pytest

import demostat as ds
from benchmarks.coverage import coverage, simulated
from tests.estimates.mortality.cases import SINGLE, counts, human, rates, said


def test_the_intervals_cover_the_truth():
    shares = coverage(populations=600, replicates=200)
    # Three standard errors of a share of 0.95 among 600.
    assert shares == pytest.approx(dict.fromkeys(shares, 0.95), abs=0.027)
    assert len(shares) == 5


def test_a_constant_rates_interval_matches_the_closed_form():
    """With one open group, e0 is person-years over deaths, and its relative error is 1 / sqrt(deaths)."""
    summary = ds.life_table(counts(["0+"], 10_000, 500_000), interval=0.95, replicates=20_000).summary
    assert summary[["e0_lower", "e0_upper"]].iloc[0].tolist() == pytest.approx([50 / 1.0196, 50 / 0.9804], abs=0.03)


def test_an_interval_is_seeded_and_the_same_alone_and_in_a_batch():
    _, data = simulated(4, 500, seed=2)
    batch = ds.life_table(data, interval=0.9).summary
    alone = ds.life_table(data, area="Synthetic 0002", period="2010", interval=0.9).summary
    pd.testing.assert_frame_equal(batch.iloc[[5]].reset_index(drop=True), alone, rtol=1e-12)
    assert (ds.life_table(data, interval=0.9, seed=1).summary["e0_lower"] != batch["e0_lower"]).all()


def test_a_fitted_curve_is_fitted_again_in_each_redrawing():
    exposure = [1000] * 90 + [0] * 11
    result = ds.life_table(counts(SINGLE, human(SINGLE) * exposure, exposure), closure="kannisto", interval=0.95)
    low, e0, high = result.summary[["e0_lower", "e0", "e0_upper"]].iloc[0]
    assert e0 - 2 < low < e0 < high < e0 + 2
    assert "1,000 redrawings" in said(result)


def test_rates_alone_have_no_interval():
    with pytest.raises(ds.AnalysisError, match="an interval needs counts"):
        ds.life_table(rates(SINGLE, human(SINGLE)), interval=0.95)


def test_memory_does_not_grow_with_the_batch():
    peaks = []
    for populations in (10, 60):
        _, data = simulated(populations, 500, seed=3)
        tracemalloc.start()
        ds.life_table(data, period="2000", interval=0.95)
        peaks.append(tracemalloc.get_traced_memory()[1])
        tracemalloc.stop()
    assert peaks[1] < 1.5 * peaks[0]
