import numpy as np
import pandas as pd
import pytest
from scipy import optimize, stats

from demostat.methods import chiang, life_table, topals

KNOTS = (0, 1, 10, 20, 40, 70, 99)


def test_chiangs_published_limits(shared):
    given = pd.read_csv(shared / "reference" / "published" / "chiang_interval.csv")
    start, deaths = given["age"].to_numpy(float), given["deaths"].to_numpy(float)
    width = np.diff(start, append=np.inf)
    ax = np.where(start == 0, 0.1, np.where(np.isinf(width), np.nan, width / 2))
    rates = deaths / given["population"].to_numpy()
    found = life_table.from_rates(rates[None], start[None], width[None], np.ones(1), "coale-demeny", ax[None])
    table = life_table.complete(found, width[None])
    half = stats.norm.ppf(0.975) * np.sqrt(chiang.variance(table, width, deaths))
    assert (table.ex - half)[0] == pytest.approx(given["lowercl"], abs=1e-5)
    assert (table.ex + half)[0] == pytest.approx(given["uppercl"], abs=1e-5)


def test_the_published_topals_offsets(shared):
    given = pd.read_csv(shared / "reference" / "published" / "topals_small_area.csv")
    deaths, lived, standard = given[["deaths", "exposure", "standard_log_rate"]].to_numpy(float).T
    published = [-0.9568, -0.8927, -0.8174, -0.7289, -0.5158, 0.0507, 0.6008]
    assert topals.fit(deaths, lived, np.exp(standard), KNOTS) == pytest.approx(published, abs=1e-4)


def test_a_fit_in_groups_is_the_maximum_that_a_general_optimiser_finds():
    standard, lived = 1e-4 * np.exp(0.08 * np.arange(100)), np.full(20, 300.0)

    def in_fives(values):
        return values.reshape((*values.shape[:-1], 20, 5)).mean(axis=-1)

    deaths = np.random.default_rng(1).poisson(np.outer([0.5, 2, 0], lived * in_fives(standard))).astype(float)

    def loss(offsets, own):
        rate = in_fives(standard * np.exp(np.interp(np.arange(100), KNOTS, offsets)))
        return (np.diff(offsets) ** 2).sum() - (own * np.log(rate) - lived * rate).sum()

    with np.errstate(divide="ignore"):
        found = topals.fit(deaths, lived, standard, KNOTS, in_fives)
    for own, offsets in zip(deaths[:2], found, strict=False):
        assert offsets == pytest.approx(optimize.minimize(loss, np.zeros(7), (own,), jac="3-point").x, abs=1e-4)
    assert np.isnan(found[2]).all()
