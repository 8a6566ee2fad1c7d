"""A killed upgrade or copy loses nothing. `python -m benchmarks kills` kills each 20 times on every engine."""

from itertools import count

import pytest

from tests.store.killing import killed_copies, killed_upgrades


@pytest.fixture
def new_file(tmp_path):
    return (f"sqlite:///{tmp_path}/{number}.db" for number in count()).__next__


def test_a_killed_upgrade_of_sqlite_leaves_the_old_layout(new_file):
    assert next(killed_upgrades(new_file, 2)) == "0003"


def test_a_killed_upgrade_of_mariadb_is_finished_by_the_next(mariadb):
    assert len(list(killed_upgrades(mariadb.new_database, 2))) == 2


def test_a_killed_copy_to_postgres_leaves_nothing(new_file, postgres):
    assert next(killed_copies(new_file(), postgres.new_database, 2)) == "empty"
