"""A spinner for any command that works for a while before it has something to say."""

import sys
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager, redirect_stderr, redirect_stdout
from typing import Any, TextIO

_PATIENCE = 1.5


class _Watched:
    """A stream that gives notice before it is first written to."""

    def __init__(self, stream: TextIO, notice: Callable[[], None]) -> None:
        self._stream, self._notice = stream, notice

    def __getattr__(self, name: str) -> Any:
        if name in ("write", "writelines", "buffer"):
            self._notice()
        return getattr(self._stream, name)


@contextmanager
def spinning(description: str) -> Iterator[None]:
    """Spin on standard error, if that is a terminal, until the work inside ends or prints anything."""
    if not sys.stderr.isatty():
        yield
        return
    terminal, done = sys.stderr, threading.Event()

    def spin() -> None:
        if done.wait(_PATIENCE):
            return
        from rich.console import Console
        from rich.progress import Progress, SpinnerColumn, TimeElapsedColumn

        columns = SpinnerColumn("line"), description, TimeElapsedColumn()
        console = Console(file=terminal)
        with Progress(*columns, console=console, transient=True, redirect_stdout=False, redirect_stderr=False) as shown:
            shown.add_task("", total=None)
            done.wait()

    def stop() -> None:
        done.set()
        if thread is not threading.current_thread():
            thread.join()

    thread = threading.Thread(target=spin, daemon=True)
    thread.start()
    out: Any = _Watched(sys.stdout, stop)
    err: Any = _Watched(sys.stderr, stop)
    try:
        with redirect_stdout(out), redirect_stderr(err):
            yield
    finally:
        stop()
