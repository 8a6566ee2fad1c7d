"""Upgrades and copies that are killed at a random moment, and then run again."""

import multiprocessing
import os
import random
import signal
import threading
from contextlib import suppress

import sqlalchemy as sa

from demostat import Store, StoreError
from demostat.store import upgrade
from tests.store.support import assert_as_released, restore_released


def _child(work, arguments, fatal, delay, pipe):
    """Die a moment after statement number `fatal` was sent. Counting keeps the moments spread on a busy machine."""
    sent = 0

    @sa.event.listens_for(sa.Engine, "before_cursor_execute")
    def count(*_):
        nonlocal sent
        sent += 1
        if sent == fatal:
            threading.Timer(delay, os.kill, (os.getpid(), signal.SIGKILL)).start()

    work(*arguments)
    pipe.send(sent)


def _run(work, arguments, fatal=0, delay=0.0):
    """The number of statements that the work sent, or None if it was killed."""
    context = multiprocessing.get_context("forkserver")
    context.set_forkserver_preload(["demostat.store", "alembic.command", "psycopg", "pymysql", "pytest"])
    ours, theirs = context.Pipe()
    child = context.Process(target=_child, args=(work, arguments, fatal, delay, theirs), daemon=True)
    child.start()
    theirs.close()
    child.join()
    assert child.exitcode in (0, -signal.SIGKILL)
    with suppress(EOFError):
        return ours.recv()


def _moments(statements, times):
    chance = random.Random(times)
    return [(1 + int(statements * (time + chance.random()) / times), chance.uniform(0, 0.005)) for time in range(times)]


def _assert_whole(url):
    with Store(url, create=False) as store:
        assert_as_released(store)
        assert store.verify().sound


def killed_upgrades(new_database, times):
    """The layout that each kill left."""
    restore_released(url := new_database())
    for moment in _moments(_run(upgrade, [url]), times):
        restore_released(url := new_database())
        _run(upgrade, [url], *moment)
        left, _ = upgrade(url)
        _assert_whole(url)
        yield left


def _copy(source, target):
    with Store(source) as store:
        store.copy(target)


def killed_copies(source, new_database, times):
    """Whether each kill left the target empty or whole. It is set up beforehand, so that the copying is what is hit."""
    restore_released(source)
    upgrade(source)
    upgrade(url := new_database())
    for moment in _moments(_run(_copy, [source, url]), times):
        upgrade(url := new_database())
        _run(_copy, [source, url], *moment)
        try:
            _copy(source, url)
        except StoreError as error:
            if error.message.code != "target-not-empty":
                raise
            left = "whole"
        else:
            left = "empty"
        _assert_whole(url)
        yield left
    _assert_whole(source)
