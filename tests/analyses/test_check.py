"""The survey of a store."""

import numpy as np
import pandas as pd
import pytest
from click.testing import CliRunner

import demostat as ds
from demostat.cli import main
from tests.estimates.mortality.cases import SINGLE, human, rates, rows, stock


def warnings(data):
    return "\n".join(ds.check(data).warnings["warning"])


def test_sound_data_allow_every_table_and_raise_no_doubt():
    result = ds.check(ds.synthetic_country().data)
    assert (result.summary["can_be_built"] > 0).all()
    assert result.warnings.empty
    births = result.coverage.set_index(["kind", "area"]).loc["births", "Synthetic North"]
    assert births[["first_time", "last_time", "times"]].tolist() == ["2000", "2011", 12]


def test_what_is_lacking_is_said_for_each_table(tmp_path):
    with ds.Store(tmp_path / "store.db") as store:
        store.load("marriages", rows([25, 26], count=[10, np.nan]))
        store.load("death_rates", rates(SINGLE, human(SINGLE))["death_rates"])
        result = ds.check(store)
    assert result.summary[["can_be_built", "cannot"]].to_numpy().tolist() == [[1, 0], [0, 1], [0, 0]]
    assert result.coverage["missing"].tolist() == [1, 0]
    output = CliRunner().invoke(main, ["check", "--db", str(tmp_path / "store.db")]).stdout
    assert "nuptiality_table, A, 2000, female: the never married are not known" in output
    assert "reproduction: There are no births or fertility_rates" in output


def test_an_unlikely_life_expectancy_and_swapped_sexes():
    frame = pd.concat([rows(SINGLE, rate=human(SINGLE) * 3), rows(SINGLE, rate=human(SINGLE) / 9, sex="male")])
    assert "outside the usual 22 to 92" in warnings({"death_rates": frame})
    assert "are the sexes swapped?" in warnings({"death_rates": frame})


def test_a_total_in_thousands_shows_as_a_jump():
    frame = pd.concat([stock("2000-01-01", SINGLE, 5000), stock("2001-01-01", SINGLE, 5)])
    assert "jumps from 505,000 in 2000-01-01 to 505" in warnings({"population": frame})


@pytest.mark.parametrize(
    ("kind", "frame", "expected"),
    [
        ("population", stock("2000-01-01", SINGLE, np.where(np.arange(101) % 5, 100, 400)), "Whipple's index is 250"),
        ("deaths", rows(["50", "unknown"], count=[90, 10]), "10% of the total is of unknown age"),
        ("marriages", rows([9, 25], count=[10, 90]), "10 children under 12 marry"),
        ("sex_ratio_at_birth", pd.DataFrame({"area": ["A"], "period": 2000, "ratio": 0.95}), "birth is 0.95"),
    ],
)
def test_odd_inputs(kind, frame, expected):
    assert expected in warnings({kind: frame})


def test_a_published_r0_that_the_inputs_do_not_give():
    data = rates(SINGLE, human(SINGLE)) | {
        "fertility_rates": rows(["20-24", "25-29"], rate=0.2).drop(columns="sex"),
        "reproduction_rates": pd.DataFrame({"area": ["A"], "period": 2000, "r0": 1.5}),
    }
    assert "but 1.500 was published" in warnings(data)
