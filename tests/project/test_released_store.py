"""The second promise: a store that release 0.1 wrote still opens, with all that it held."""

import json
import re
from itertools import pairwise

import pandas as pd
import pytest
import sqlalchemy as sa
from click.testing import CliRunner

import demostat as ds
from demostat.cli import main
from demostat.store import migrate, upgrade
from tests.store.support import THEN, assert_as_released, assert_same, released, restore_released, sql

UNCHANGED, CORRECTED = (1, 2, 3, 4), 5


def view_rows(url, views):
    queries = {view: f"SELECT {', '.join(columns)} FROM {view}" for view, columns in views.items()}
    return {view: sorted(sql(url, query), key=repr) for view, query in queries.items()}


def test_all_that_it_held_is_read_and_recomputed(database_url):
    restore_released(database_url)
    views = json.loads(released("interface.json"))["views"]
    before = view_rows(database_url, views)
    if not database_url.startswith("sqlite"):
        with pytest.raises(
            ds.StoreError, match=r"has layout 0003, and demostat \S+ needs \d+: run `demostat db upgrade`"
        ):
            ds.Store(database_url)
    assert upgrade(database_url) == ("0003", migrate.revisions()[-1])
    assert view_rows(database_url, views) == before
    with ds.Store(database_url, create=False) as store:
        assert_as_released(store)
        assert store.results()["inputs"].tolist() == ["revised", "revised", "withdrawn", "current", "current"]
        for number in UNCHANGED:
            then = store.saved(number).summary
            pd.testing.assert_frame_equal(ds.recompute(store, number).summary[list(then)], then)

        (notes,) = THEN["saved"][0]["notes"]
        said = " ".join(ds.life_table(store, as_of=1).assumptions)
        assert notes
        assert all(note in said for note in notes)

        # The digests are those of the release, and the store still takes revisions.
        assert store.load("fertility_rates", store.read("fertility_rates")).vintage is None
        assert store.withdraw(4).restored == 1
        assert_same(store.read("death_rates"), THEN["death_rates"]["1"])
        assert store.save(ds.life_table(store, area="Видин")) == 6


def test_a_query_upgrades_a_file_by_itself(sqlite_url):
    restore_released(sqlite_url)
    done = CliRunner().invoke(main, ["history", "--db", sqlite_url, "--format", "csv"])
    assert "Scaled by mistake" in done.stdout
    assert migrate.revision_of(sqlite_url) == migrate.revisions()[-1]


def test_a_read_only_file_is_read_and_left_as_it_is(sqlite_url):
    restore_released(sqlite_url)
    with ds.Store(f"sqlite:///file:{sa.make_url(sqlite_url).database}?mode=ro&uri=true") as store:
        assert_as_released(store)
        with pytest.raises(ds.StoreError, match="readonly"):
            store.withdraw(4)
    assert migrate.revision_of(sqlite_url) == "0003"


def test_an_interval_from_its_weighted_register_has_a_warning(sqlite_url):
    restore_released(sqlite_url)
    options = {"area": "Survey", "period": "2005-2007", "ages": (20, 22), "mortality": "none"}
    with ds.Store(sqlite_url) as store:
        frames = {kind: store.read(kind, area="Survey") for kind in ("marriages", "exposure")}
        for data in (store, frames):
            assert "sample-size-unknown" in set(ds.nuptiality_table(data, interval=0.9, **options).warnings["code"])
        assert "sample-size-unknown" not in set(ds.nuptiality_table(store, **options).warnings["code"])


def test_recompute_tells_what_a_correction_changed(sqlite_url):
    """Both years have the same death rates, so together they must have the e0 of either."""
    restore_released(sqlite_url)
    with ds.Store(sqlite_url) as store:
        then, right = store.saved(CORRECTED).summary["e0"][0], ds.life_table(store, area="Growing").summary["e0"][0]
        with pytest.raises(ds.AnalysisError, match="a correction to demostat has changed it") as caught:
            ds.recompute(store, CORRECTED)
    figures = re.search(r"difference is in e0 of Growing, 2020-2021, male: (\S+) then, (\S+) now", str(caught.value))
    assert list(map(float, figures.groups())) == pytest.approx([then, right], abs=1e-3)


def test_it_is_upgraded_verified_and_copied_through_all_three_engines(sqlite_url, postgres_url, mariadb_url, tmp_path):
    restore_released(sqlite_url)
    for source, target in pairwise([sqlite_url, postgres_url, mariadb_url, tmp_path / "back.db"]):
        with ds.Store(source) as store:
            assert store.verify().sound
            store.copy(target)
        with ds.Store(target, create=False) as copy:
            assert_as_released(copy)
            ds.recompute(copy, 1)
