"""The errors that demostat raises on purpose. Each message names the cause and a remedy."""

from collections import Counter
from collections.abc import Collection, Sequence
from dataclasses import dataclass
from typing import Any

from demostat.messages.message import Phrase, Problem, joined
from demostat.messages.passwords import without_passwords
from demostat.messages.remedies import Option

LISTED_FAULTS = 25
LISTED_ALIKE = 3


class DemostatError(Exception):
    """The base of all our errors. The command line prints these without a traceback."""

    def __str__(self) -> str:
        return without_passwords(super().__str__())

    @property
    def message(self) -> str:
        """Its text, which also has a `code` and, as options with their values, a `remedy`."""
        return self.args[0] if self.args and isinstance(self.args[0], str) else str(self)


@dataclass(frozen=True)
class Fault:
    """One thing wrong with an input. `row` is a line number, a frame's index label or a place in words."""

    source: str
    row: int | str | None
    message: str

    @property
    def code(self) -> str:
        return getattr(self.message, "code", "")

    @property
    def cause(self) -> tuple[str, ...]:
        """What the faults that one remedy mends have in common."""
        remedy = [repr(option) for option in getattr(self.message, "remedy", ()) if option.value is not None]
        return (self.source, self.code, *remedy) if remedy else (self.source, self.message)

    @property
    def placed(self) -> Phrase:
        """The message, after the file and the row."""
        place = Phrase("row {row}", row=self.row) if isinstance(self.row, int) else self.row
        return joined([joined([self.source, place or ""], ", "), self.message], ": ")

    def __str__(self) -> str:
        return self.placed


class InputError(DemostatError, ValueError):
    """An input was refused. `faults` lists what is wrong by row, and `count` says how many there are."""

    def __init__(self, problem: str | Sequence[Fault], count: int | None = None) -> None:
        self.faults: tuple[Fault, ...] = () if isinstance(problem, str) else tuple(problem)
        self.count = count or len(self.faults)
        super().__init__(problem if isinstance(problem, str) else _listed(self.faults, self.count))


def _listed(faults: Sequence[Fault], count: int) -> Problem:
    """The first faults of each cause, and the first causes of each code, so that none buries the others."""
    causes = [fault.cause for fault in faults]
    alike = Counter(causes)
    by_code = Counter({cause: fault.code for cause, fault in zip(causes, faults, strict=True)}.values())
    repeated = [found for found in alike.values() if found > 1]
    each = LISTED_ALIKE if len(repeated) <= LISTED_ALIKE else 1
    room = LISTED_FAULTS - sum(min(each, found) - 1 for found in repeated)
    most = next((n for n in range(room, 1, -1) if sum(min(n, found) for found in by_code.values()) <= room), 1)
    seen: Counter[tuple[str, ...]] = Counter()
    begun: Counter[str] = Counter()
    lines: list[Phrase] = []
    for fault, cause in zip(faults, causes, strict=True):
        if seen[cause] < each and (seen[cause] or begun[fault.code] < most):
            begun[fault.code] += not seen[cause]
            seen[cause] += 1
            more = alike[cause] - each if seen[cause] == each else 0
            lines += [fault.placed] + [Phrase("... and {more:,} more like it.", more=more)] * (more > 0)
            count -= 1 + more
    return several(
        lines + [Phrase("... and {count:,} more faults.", count=count)] * (count > 0), [f.message for f in faults]
    )


def several(lines: Sequence[str], causes: Sequence[str]) -> Problem:
    """Lines of text as one message, under the code of the first of their causes."""
    return Problem.of(getattr(causes[0], "code", "") if causes else "", "{lines}", {"lines": joined(lines, "\n")})


class OptionError(DemostatError, ValueError):
    """An argument has a value that cannot be used."""


class NothingToCompareError(OptionError):
    """A comparison was asked for, and the chosen populations make no pair."""


class AnalysisError(DemostatError, ValueError):
    """A population lacks an input, or its inputs contradict each other.

    Where the error is about populations, `failed` is a DataFrame of all of them, with their reasons, and
    `reasons` has those reasons as messages.
    """

    def __init__(self, message: str, failed: Any = None, reasons: Sequence[str] = ()) -> None:
        super().__init__(message)
        self.failed, self.reasons = failed, tuple(reasons)


class StoreError(DemostatError):
    """The database could not be opened, read or written."""


def refused_option(name: str, value: object, advice: Phrase) -> OptionError:
    """The error for an argument's value. The advice follows a colon and has no full stop."""
    return OptionError(
        Problem(
            "bad-option", "{option} cannot be {value}: {advice}.", option=Option(name), value=repr(value), advice=advice
        )
    )


def check_positive(name: str, value: object) -> None:
    """Refuse an option that is not a positive, finite number."""
    if not isinstance(value, int | float) or not 0 < value < float("inf"):
        raise refused_option(name, value, Phrase("give a positive number"))


def check_choice(name: str, value: object, choices: Collection[str]) -> None:
    """Refuse an option that is not one of its choices."""
    if not isinstance(value, str) or value not in choices:
        raise refused_option(name, value, Phrase("choose from {choices}", choices=list(choices)))
