"""Intervals on the decompositions, and their saved results."""

from functools import cache

import numpy as np
import pandas as pd
import pytest

import demostat as ds
from tests.estimates.fertility.cases import (
    ABRIDGED,
    CENSUSES,
    DEATH_RATES,
    GROUPS,
    RATES,
    changed,
    frame,
    joined,
    row,
    women,
)

ANALYSES = [
    ("decompose", {"standard": 2005}),
    ("decompose_mortality", {}),
    ("decompose_factors", {}),
    ("decompose_factors", {"by_status": True}),
    ("compare_standards", {"standard": [2004, 2005]}),
]


@pytest.mark.parametrize(("name", "options"), ANALYSES)
def test_every_figure_has_an_interval_that_the_seed_alone_decides(counts, name, options):
    def summary(**more):
        return getattr(ds, name)(counts, **CENSUSES, **options, interval=0.95, replicates=200, **more).summary

    found = summary()
    figures = [column.removesuffix("_lower") for column in found if column.endswith("_lower")]
    assert len(found.columns) == 4 + 3 * len(figures)
    for figure in figures:
        assert (found[f"{figure}_lower"] < found[f"{figure}_upper"]).all()
        assert found[figure].between(found[f"{figure}_lower"], found[f"{figure}_upper"]).all(), figure
    pd.testing.assert_frame_equal(summary(area=found["area"][0]), found[:1], rtol=1e-12)
    assert not summary(seed=1).equals(found)


@pytest.mark.parametrize("name", ["decompose", "decompose_mortality", "decompose_factors", "compare_standards"])
def test_rates_alone_have_no_interval(name):
    with pytest.raises(ds.AnalysisError, match="an interval needs counts"):
        getattr(ds, name)(changed(), base=2000, interval=0.95)


@cache
def simulated(areas):
    """Areas that differ by Poisson chance alone. With no `areas`, the one of the expected counts."""
    generator, parts = np.random.default_rng(0), []
    for period, scale, married in (("2000", 1, 0.7), ("2001", 0.6, 0.5)):
        for status, share, level in (("married", married, 1.4), ("never married", 1 - married, 0.5)):
            for kind, ages, expected in (
                ("exposure", ABRIDGED, np.full(12, 20_000 * share)),
                ("deaths", ABRIDGED, 20_000 * share * DEATH_RATES * scale),
                ("births", GROUPS, 20_000 * share * RATES * scale * level),
            ):
                values = np.tile(expected, areas or 1)
                values = generator.poisson(values) if areas and kind != "exposure" else values
                names = np.repeat([f"Area {n}" for n in range(areas or 1)], len(ages))
                column = {"person_years" if kind == "exposure" else "count": values}
                build = frame if kind == "births" else women
                parts.append({kind: build(ages * (areas or 1), names, period, marital_status=status, **column)})
    return joined(*parts)


@pytest.mark.parametrize(
    ("name", "options"), [("decompose", {}), ("decompose_mortality", {}), ("decompose_factors", {"by_status": True})]
)
def test_intervals_are_as_wide_as_the_figures_scatter(name, options):
    analysis = getattr(ds, name)
    scatter = analysis(simulated(2000), base=2000, **options).summary.select_dtypes(float).std()
    found = row(analysis(simulated(0), base=2000, interval=0.95, replicates=10_000, **options))
    widths = [found[f"{figure}_upper"] - found[f"{figure}_lower"] for figure in scatter.index]
    # The standard error of a standard deviation of 2,000 is 1.6%, and that of the width 1%.
    assert widths == pytest.approx((2 * 1.96 * scatter).tolist(), rel=0.07)


@pytest.fixture(scope="module")
def store(counts):
    with ds.Store("sqlite://") as store:
        for kind, rows in counts.items():
            store.load(kind, rows.query("area == 'Synthetic Capital'"))
        yield store


@pytest.mark.parametrize(
    ("name", "options"),
    [*ANALYSES, ("decompose", {"chained": True, "standard": women(range(60), qx=0.01), "target": None, "base": 2008})],
)
def test_a_saved_result_is_computed_again(store, name, options):
    result = getattr(ds, name)(store, **CENSUSES | options, interval=0.9, replicates=100)
    pd.testing.assert_frame_equal(ds.recompute(store, store.save(result)).summary, result.summary)
