"""Those of unknown age or marital status, and children with none."""

import numpy as np
import pandas as pd
import pytest

import demostat as ds
from tests.estimates.mortality.cases import ABRIDGED, counts, human, rows, said, stock

ADULTS = [f"{age}-{age + 4}" for age in range(15, 55, 5)]
SINGLE = np.array([0.96, 0.7, 0.4, 0.25, 0.18, 0.15, 0.14, 0.14])
HAJNAL = (15 + 5 * SINGLE[:-1].sum() - 50 * 0.14) / (1 - 0.14)
DAY = "2000-07-01"


def census(unknown=0.0, others=()):
    known = 8000 * (1 - np.asarray(unknown))
    parts = {"never married": known * SINGLE, "ever married": known * (1 - SINGLE), "unknown": 8000 - known}
    adults = [stock(DAY, ADULTS, count, marital_status=status) for status, count in parts.items()]
    return {"population": pd.concat([*adults, *others])}


def test_unknown_status_is_spread_age_by_age_on_request():
    data = census(np.linspace(0.2, 0.025, 8))
    (warning,) = ds.singulate_mean_age(data).warnings["warning"]
    assert warning.startswith("7,200 persons of unknown marital status")
    spread = ds.singulate_mean_age(data, spread_unknown=True)
    assert spread.summary["singulate_mean_age"].item() == pytest.approx(HAJNAL)
    assert spread.warnings.empty


def test_a_few_of_unknown_status_are_only_noted():
    result = ds.singulate_mean_age(census(0.001))
    assert "64 persons of unknown marital status" in said(result)
    assert result.warnings.empty


@pytest.mark.parametrize("status", [None, "unknown"])
def test_children_with_no_status_are_never_married_and_part_of_everybody(status):
    data = census(others=[stock(DAY, ["0", "1-4", "5-9", "10-14"], [1600, 6400, 8000, 8000], marital_status=status)])
    result = ds.singulate_mean_age(data)
    assert result.summary["singulate_mean_age"].item() == pytest.approx(HAJNAL)
    assert result.warnings.empty
    table = ds.life_table(data | {"deaths": rows(ABRIDGED[:12], count=16)}).table
    assert table["mx"].tolist() == pytest.approx([0.01, 0.0025, *[0.002] * 10])


@pytest.mark.parametrize(("share", "warned"), [(0.001, False), (0.02, True)])
def test_unknown_age_is_a_warning_where_it_can_matter(share, warned):
    deaths = human(ABRIDGED) * 1e4
    data = counts(ABRIDGED, deaths * (1 - share), 1e4)
    data["deaths"] = pd.concat([data["deaths"], rows(["unknown"], count=deaths.sum() * share)])
    assert ("unknown-age-left-out" in set(ds.life_table(data).warnings["code"])) == warned
    spread = ds.life_table(data, spread_unknown=True)
    assert spread.table["observed_events"].to_numpy() == pytest.approx(deaths)
    assert "unknown-age-left-out" not in set(spread.warnings["code"])
