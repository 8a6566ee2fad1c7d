"""What a batch is told when it is one part of a larger run, and what it hands back."""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

import pandas as pd

from demostat.batch.scope import Log
from demostat.inputs.records import Source

if TYPE_CHECKING:
    from demostat.batch.data import Inputs


@dataclass
class Outcome:
    """A batch's populations and what was found, before anything is worded. With no `title`, all of them failed."""

    request: Mapping[str, Any]
    keys: pd.DataFrame
    log: Log
    title: str = ""
    frames: Mapping[str, pd.DataFrame] = field(default_factory=dict)
    used: Mapping[str, pd.DataFrame] = field(default_factory=dict)
    sources: Sequence[Source] = ()


@dataclass
class Part:
    """Some of the `whole` run's areas. Only the series that touch its `years` are read in full, if it has any."""

    areas: list[str]
    whole: "Inputs"
    years: list[tuple[float, float]] | None
    outcome: Outcome | None = None


class NothingLeftError(Exception):
    """All the populations of a part have failed. Whether that is an error depends on the other parts."""


CURRENT_PART: ContextVar[Part | None] = ContextVar("part", default=None)
TABLES_WANTED = ContextVar("tables", default=True)


@contextmanager
def summaries_only(only: bool = True) -> Iterator[None]:
    """The analyses inside give no rows in their frames by age, which take most of a large result's memory."""
    token = TABLES_WANTED.set(not only)
    try:
        yield
    finally:
        TABLES_WANTED.reset(token)
