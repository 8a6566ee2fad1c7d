"""The errors that demostat raises on purpose. Each message names the cause and a remedy."""

from collections import Counter
from collections.abc import Collection, Sequence
from dataclasses import dataclass
from typing import Any

LISTED_FAULTS = 25
LISTED_ALIKE = 3


class DemostatError(Exception):
    """The base of all our errors. The command line prints these without a traceback."""


@dataclass(frozen=True)
class Fault:
    """One thing wrong with an input. `row` is a line number, a frame's index label or a place in words."""

    source: str
    row: int | str | None
    message: str

    def __str__(self) -> str:
        if self.row is None:
            return f"{self.source}: {self.message}"
        place = f"row {self.row}" if isinstance(self.row, int) else self.row
        return f"{self.source}, {place}: {self.message}"


class InputError(DemostatError, ValueError):
    """An input was refused. `faults` lists what is wrong by row, and `count` says how many there are."""

    def __init__(self, problem: str | Sequence[Fault], count: int | None = None) -> None:
        self.faults: tuple[Fault, ...] = () if isinstance(problem, str) else tuple(problem)
        self.count = count or len(self.faults)
        super().__init__("\n".join([problem] if isinstance(problem, str) else _listed(self.faults, self.count)))


def _listed(faults: Sequence[Fault], count: int) -> list[str]:
    """The first faults. Those with one message are counted after a few, so that they do not bury the others."""
    alike = Counter((fault.source, fault.message) for fault in faults)
    seen: Counter[tuple[str, str]] = Counter()
    lines: list[str] = []
    for fault in faults:
        if seen.total() == LISTED_FAULTS:
            break
        cause = fault.source, fault.message
        if seen[cause] < LISTED_ALIKE:
            seen[cause] += 1
            more = alike[cause] - LISTED_ALIKE if seen[cause] == LISTED_ALIKE else 0
            lines += [str(fault)] + [f"... and {more:,} more like it."] * (more > 0)
            count -= 1 + more
    return lines + [f"... and {count:,} more faults."] * (count > 0)


class OptionError(DemostatError, ValueError):
    """An argument has a value that cannot be used."""


class NothingToCompareError(OptionError):
    """A comparison was asked for, and the chosen populations make no pair."""


class AnalysisError(DemostatError, ValueError):
    """A population lacks an input, or its inputs contradict each other.

    Where the error is about populations, `failed` is a DataFrame of all of them, with their reasons.
    """

    def __init__(self, message: str, failed: Any = None) -> None:
        super().__init__(message)
        self.failed = failed


class StoreError(DemostatError):
    """The database could not be opened, read or written."""


def check_positive(name: str, value: object) -> None:
    """Refuse an option that is not a positive, finite number."""
    if not isinstance(value, int | float) or not 0 < value < float("inf"):
        raise OptionError(f"{name} cannot be {value!r}: give a positive number.")


def check_choice(name: str, value: object, choices: Collection[str]) -> None:
    """Refuse an option that is not one of its choices."""
    if not isinstance(value, str) or value not in choices:
        raise OptionError(f"{name} cannot be {value!r}: choose from {', '.join(choices)}.")
