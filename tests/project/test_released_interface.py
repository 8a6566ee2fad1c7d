"""The first promise: all that release 0.1 made public is still there, and what is new comes after it."""

import copy
import json

import pytest

from tests.project.interface import interface
from tests.store.support import released

RELEASED = json.loads(released("interface.json"))


@pytest.fixture(scope="module")
def today():
    return interface()


def broken(then, now, path=()):
    """Where `now` is not `then` with additions. Names may be added anywhere, and columns at the end."""
    if isinstance(then, dict):
        found = [(*path, name, "is gone") for name in then if name not in now]
        found += [(*path, name, "is new and required") for name in now if name not in then and required(now[name])]
        return found + [each for name in then if name in now for each in broken(then[name], now[name], (*path, name))]
    if isinstance(then, list):
        unordered = path[0] == "errors" or path[-1] == "choices"
        kept = set(then) <= set(now) if unordered else now[: len(then)] == then
    else:
        kept = now == then or (then in ("required", True) and path[-1] in ("default", "required") and not now)
    return [] if kept else [(*path, then, now)]


def required(argument):
    return isinstance(argument, dict) and (argument.get("default") == "required" or argument.get("required") is True)


@pytest.mark.parametrize("part", RELEASED)
def test_what_was_released_is_still_there(today, part):
    assert broken(RELEASED[part], today[part], (part,)) == []


@pytest.mark.parametrize(
    "change",
    [
        lambda now: now["python"].pop("Store.withdraw"),
        lambda now: now["python"]["life_table"]["radix"].update(default="1"),
        lambda now: now["python"]["life_table"].update(new={"place": None, "default": "required"}),
        lambda now: now["commands"]["demostat load"].pop("--note"),
        lambda now: now["commands"]["demostat life-table"]["--errors"]["choices"].pop(),
        lambda now: now["columns"]["life_table.summary"].insert(0, "new"),
        lambda now: now["views"]["demostat_deaths"].pop(),
        lambda now: now["r"]["ds_read"].reverse(),
    ],
)
def test_a_broken_promise_is_found(change):
    now = copy.deepcopy(RELEASED)
    change(now)
    assert len(broken(RELEASED, now)) == 1
