"""Choosing and ranking areas from the command line."""

import json

import pytest
from click.testing import CliRunner

import demostat as ds
from demostat.cli import main
from tests.batch.test_area_sums import COUNTS, TREE


@pytest.fixture(scope="module")
def run(tmp_path_factory):
    path = tmp_path_factory.mktemp("areas") / "store.db"
    with ds.Store(path) as store:
        for kind, frame in (COUNTS | {"areas": TREE}).items():
            store.load(kind, frame)
    command = ["life-table", "--db", str(path), "--period", "2000", "--rank-by", "e0", "--format", "json"]
    return lambda *words: CliRunner().invoke(main, [*command, *words], catch_exceptions=False)


def test_the_members_of_an_area_are_those_directly_under_it(run):
    rows = json.loads(run("--members-of", "Nation").stdout)
    assert [(row["area"], row["rank"]) for row in rows] == [("South", 1), ("North", 2)]
    assert "level" not in rows[0]
    assert "no areas within 'A'" in run("--members-of", "A").stderr


def test_several_levels_are_told_apart(run):
    rows = json.loads(run().stdout)
    assert {row["area"]: row["level"] for row in rows} == {"Nation": 0, "North": 1, "South": 1} | dict.fromkeys(
        "ABCD", 2
    )
    assert list(rows[0])[:6] == ["area", "period", "sex", "level", "rank", "e0"]
