"""Progress bars for long work. They show only where the command line has asked for them, in a terminal."""

import sys
import time
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from contextvars import ContextVar
from typing import TypeVar

Step = TypeVar("Step")

# Work that is done sooner than this needs no bar.
_PATIENCE = 0.5
_wanted = ContextVar("progress", default=False)


@contextmanager
def shown() -> Iterator[None]:
    """Show the progress of the work inside on standard error, if that is a terminal."""
    token = _wanted.set(sys.stderr.isatty())
    try:
        yield
    finally:
        _wanted.reset(token)


@contextmanager
def hidden() -> Iterator[None]:
    """No bars for the work inside, which is one step of a bar already."""
    token = _wanted.set(False)
    try:
        yield
    finally:
        _wanted.reset(token)


def track(steps: Sequence[Step], description: str) -> Iterator[Step]:
    """The steps, with a bar once they have taken a while."""
    began = time.monotonic()
    for done, step in enumerate(steps):
        if _wanted.get() and time.monotonic() - began > _PATIENCE:
            from rich import console, progress

            terminal = console.Console(stderr=True)
            yield from progress.track(steps[done:], description, console=terminal, transient=True)
            return
        yield step
