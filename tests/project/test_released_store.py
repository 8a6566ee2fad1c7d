"""The second promise: a store that release 0.1 wrote still opens, with all that it held."""

import json

import pandas as pd
import pytest
import sqlalchemy as sa
from click.testing import CliRunner

import demostat as ds
from demostat.cli import main
from demostat.store import migrate, upgrade
from tests.store.support import released, restore_released, sql

THEN = json.loads(released("contents.json"))
UNCHANGED, CORRECTED = (1, 2, 3, 4), 5


def assert_same(frame, then):
    frame = frame[then["columns"]]
    assert frame.astype(object).where(frame.notna(), None).to_numpy().tolist() == then["data"]


def assert_as_released(store):
    for kind, rows in THEN["inputs"].items():
        assert_same(store.read(kind), rows)
    for vintage, rows in THEN["death_rates"].items():
        assert_same(store.read("death_rates", as_of=int(vintage)), rows)
    for listing in ("history", "catalogue", "results"):
        assert_same(getattr(store, listing)(), THEN[listing])
    assert_same(store.diff(1, 5), THEN["diff"])
    for number, then in enumerate(THEN["saved"], 1):
        saved = store.saved(number)
        assert [*saved.frames, "inputs"] == list(then["frames"])
        for name, frame in {**saved.frames, "inputs": saved.inputs}.items():
            assert_same(frame, then["frames"][name])
        assert list(saved.assumptions) == then["assumptions"]
        assert [list(source.notes) for source in saved.sources] == then["notes"]
        assert saved.warnings.empty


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
