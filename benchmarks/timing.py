"""Measuring time and memory."""

import gc
import os
import platform
import time
import tracemalloc
from collections.abc import Callable
from importlib.metadata import version


def best_seconds(work: Callable[[], object], runs: int) -> float:
    """The fastest of so many runs, which is the one that other work on the machine disturbed least."""
    times = []
    for _ in range(runs):
        gc.collect()
        start = time.perf_counter()
        work()
        times.append(time.perf_counter() - start)
    return min(times)


def peak_megabytes(work: Callable[[], object]) -> float:
    """The most that Python and NumPy hold during the work, beyond what they held before."""
    tracemalloc.start()
    try:
        work()
        return tracemalloc.get_traced_memory()[1] / 1e6
    finally:
        tracemalloc.stop()


def machine() -> str:
    libraries = ", ".join(f"{name} {version(name)}" for name in ("numpy", "pandas"))
    return f"{os.cpu_count()} cores, {platform.machine()}, Python {platform.python_version()}, {libraries}"
