"""A load that takes ages away says so, and one that only revises figures does not."""

import numpy as np
import pandas as pd
import pytest

import demostat as ds
from demostat.messages import Caveat, shown

ALL = [*range(100), "100+"]


def rows(ages, area="A", **values):
    return pd.DataFrame({"area": area, "period": 2012, "sex": "female", "age": ages, **values})


def warnings(report):
    return [note for note in report.notes if isinstance(note, Caveat) and note.code == "ages-taken-away"]


def test_the_load_names_the_ages_and_its_advice_brings_them_back(memory):
    memory.load("death_rates", pd.concat([rows(ALL, area, rate=0.0125) for area in "AB"]))
    report = memory.load(
        "death_rates", pd.concat([rows([*range(12, 55), "55+"], rate=0.02), rows(ALL, "B", rate=0.02)])
    )
    assert "Warning: This load took away ages 0-11 of A, 2012, female," in str(report)
    assert "`demostat withdraw 2`" in shown(warnings(report)[0], "terminal")
    warned = ds.life_table(memory).warnings
    assert warned.loc[warned["code"] == "ages-taken-away", "area"].tolist() == ["A"]
    memory.withdraw(2)
    result = ds.life_table(memory)
    assert result.summary["e0"].tolist() == pytest.approx([80, 80], abs=0.01)
    assert "ages-taken-away" not in set(result.warnings["code"])


@pytest.mark.parametrize(
    ("kind", "old", "new", "lost"),
    [
        ("exposure", rows(ALL, person_years=9), rows(range(12, 56), person_years=9), "0-11, 56+"),
        ("exposure", rows(range(3), person_years=9), rows(range(3), person_years=[9, np.nan, 9]), "1"),
        ("exposure", rows(ALL, person_years=9), rows(["0-49", "50+"], person_years=9), None),
        ("exposure", rows(range(3), person_years=[9, 9, 0]), rows(range(2), person_years=8), None),
        ("marriages", rows(range(15, 50), count=30), rows(range(15, 35), count=30), "35-49"),
        ("marriages", rows(range(15, 50), count=1), rows(range(15, 49), count=1), None),
        ("marriages", rows(range(15, 50), count=30), rows(range(16, 51), count=30), None),
        ("deaths", rows(range(20, 30), count=50), rows(None, cohort=range(1982, 1993), count=45), None),
    ],
)
def test_which_revisions_lose_ages(memory, kind, old, new, lost):
    memory.load(kind, old)
    said = warnings(memory.load(kind, new.dropna(axis="columns", how="all")))
    assert [text.partition(" of ")[0] for text in said] == [f"This load took away ages {lost}"] * bool(lost)
