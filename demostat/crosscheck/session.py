"""R, through rpy2, in a process of its own.

An embedded R serves one thread, changes its host's environment, and takes the host with it when it crashes,
as it does where R and rpy2 do not match. So rpy2 runs in a worker, which is started on first use and kept.
"""

import atexit
import importlib.util
import os
import pickle
import shutil
import subprocess
import sys
import tempfile
import threading
import warnings
from pathlib import Path
from typing import Any

from demostat._resources import shipped
from demostat.crosscheck import RError, RWarning
from demostat.crosscheck.values import packed, unpacked
from demostat.messages import Phrase, Problem, joined

START_SECONDS = 120
_SHOWN_WARNINGS = 10
_SHOWN_LINES = 3
_NEEDS_R = Phrase("install R (on Debian: apt install r-base-core r-base-dev r-cran-survival r-cran-etm r-cran-epi)")
_NEEDS_RPY2 = Phrase('pip install "demostat[r]" for R up to 4.5, or "demostat[r-latest]" for R 4.6 and later')


class Worker:
    """A running R with the bridge's code loaded. `settings` are what it was started under."""

    def __init__(self) -> None:
        _check_installed()
        self.settings = _settings()
        self._log = tempfile.TemporaryFile()  # noqa: SIM115
        self._process = subprocess.Popen(
            [sys.executable, "-P", str(Path(__file__).with_name("worker.py"))],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=self._log,
        )
        watch = threading.Timer(START_SECONDS, self._process.kill)
        watch.start()
        try:
            self.ask((sys.path, str(shipped("r_bridge") / "R")))
        except RError as error:
            silent = Phrase(" It gave no answer in {seconds} seconds.", seconds=START_SECONDS)
            raise RError(
                Problem(
                    "r-not-started",
                    "rpy2 could not start R, most likely because their versions do not match[[: {remedy}. "
                    "`{command}` tells which you have]].{silent}\n{error}",
                    remedy=_NEEDS_RPY2,
                    command="R --version",
                    silent="" if watch.is_alive() else silent,
                    error=error.message,
                )
            ) from None
        finally:
            watch.cancel()

    def usable(self) -> bool:
        return self.settings == _settings() and self._process.poll() is None

    def ask(self, request: object) -> Any:
        """The worker's answer. If the wait is cut short, as by Ctrl-C, the worker is stopped."""
        assert self._process.stdin
        assert self._process.stdout
        try:
            pickle.dump(request, self._process.stdin)
            self._process.stdin.flush()
            return pickle.load(self._process.stdout)
        except (EOFError, OSError, pickle.UnpicklingError):
            self._process.wait()
            self._log.seek(0)
            said = self._log.read().decode(errors="replace").strip().splitlines()[-_SHOWN_LINES:]
            self.close()
            ended = Phrase("R ended with status {status}.", status=self._process.returncode)
            raise RError(Problem("r-ended", "{lines}", lines=joined([ended, *said], "\n"))) from None
        except BaseException:
            self._process.kill()
            self.close()
            raise

    def close(self) -> None:
        """The worker ends when its input does. A forked copy of this process leaves its parent's alone."""
        if self.settings["process"] == str(os.getpid()) and not self._log.closed:
            try:
                self._process.communicate(timeout=5)
            except subprocess.TimeoutExpired:
                self._process.kill()
                self._process.wait()
            self._log.close()


_lock = threading.Lock()
_worker: Worker | None = None


def call(function: str, *arguments: Any) -> Any:
    """Call an R function, with the R package's own in reach. Threads take turns.

    `function` is evaluated as R code, so users' text belongs in the arguments, which stay values.
    """
    global _worker
    request = function, [packed(argument) for argument in arguments]
    with _lock:
        if _worker is None or not _worker.usable():
            close()
            _worker = Worker()
        value, said, error = _worker.ask(request)
    said = list(dict.fromkeys(said))
    if len(said) > _SHOWN_WARNINGS:
        said[_SHOWN_WARNINGS:] = [Phrase("... and {count:,} more warnings.", count=len(said) - _SHOWN_WARNINGS)]
    for message in said:
        warnings.warn(RWarning(joined(["R", message], ": ")), stacklevel=4)
    if error is not None:
        raise RError(Problem("r-error", "R: {error}", error=error))
    return unpacked(value)


@atexit.register
def close() -> None:
    """Stop R. The next call starts it again."""
    global _worker
    if _worker is not None:
        _worker.close()
    _worker = None


def _settings() -> dict[str, str]:
    """What decides which R and which packages a worker has, and whose worker it is."""
    own = {name: value for name, value in os.environ.items() if name.startswith(("R_", "LC_")) or name == "PATH"}
    return own | {"process": str(os.getpid())}


def _check_installed() -> None:
    home = os.environ.get("R_HOME")
    if home and not (Path(home) / "bin").is_dir():
        raise RError(
            Problem(
                "bad-r-home",
                "R_HOME is {home}, and there is no R there[[: correct it or unset it, or {remedy}]].",
                home=home,
                remedy=_NEEDS_R,
            )
        )
    # On Windows rpy2 also looks in the registry.
    has_r = home or shutil.which("R") or os.name == "nt"
    needs = [need for need, has in ((_NEEDS_R, has_r), (_NEEDS_RPY2, importlib.util.find_spec("rpy2"))) if not has]
    if needs:
        raise RError(
            Problem("needs-r", "The cross-check needs R and rpy2[[: {needs}]].", needs=joined(needs, Phrase("; then ")))
        )
