"""What a user can say about a register and about the tables wanted from it."""

import datetime as dt
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from numbers import Integral
from typing import Any

from demostat.inputs import labels
from demostat.messages.errors import InputError, OptionError, check_choice
from demostat.store.registers import clock

LABELS = {"area": labels.parse_area, "sex": labels.parse_sex}
DATES = ("birth_date", "first_marriage_date", "death_date", "entry_date", "exit_date")
COLUMNS = (*LABELS, *DATES, "weight")
LOWEST_OPEN_AGE = 40


@dataclass(frozen=True)
class Layout:
    """The options of `tabulate_register` that do not depend on where the register is kept."""

    columns: Mapping[str, str] = field(default_factory=dict)
    codes: Mapping[str, Mapping[Any, Any]] = field(default_factory=dict)
    area: str | None = None
    sex: str | None = None
    key: str | None = None
    date_order: str | None = None
    decimal: str = "."
    start: Any = None
    end: Any = None
    dates: Any = None
    open_age: int = 100
    errors: str = "raise"

    def __post_init__(self) -> None:
        check_choice("errors", self.errors, ("raise", "skip"))
        check_choice("decimal", self.decimal, (".", ","))
        if self.date_order is not None:
            check_choice("date_order", self.date_order, ("dmy", "mdy"))
        for theirs, ours in self.columns.items():
            check_choice(f"column {theirs!r}", ours, (*COLUMNS, "ignore"))
        for name in self.codes:
            check_choice("a column with codes", self.columns.get(name, name), COLUMNS)
        for name, fill in self.fills.items():
            LABELS[name](fill)
        if not isinstance(self.open_age, Integral) or not LOWEST_OPEN_AGE <= self.open_age <= labels.OLDEST:
            raise OptionError(
                f"open_age cannot be {self.open_age!r}: choose from {LOWEST_OPEN_AGE} to {labels.OLDEST}."
            )
        first, last = self.window
        if first is not None and last is not None and first >= last:
            raise OptionError(f"start, {self.start}, must come before end, {self.end}.")

    @property
    def fills(self) -> dict[str, str]:
        return {name: getattr(self, name) for name in LABELS if getattr(self, name) is not None}

    @property
    def window(self) -> tuple[int | None, int | None]:
        """`start` and `end` in ticks."""
        first, last = (None if day is None else clock.ticks(_day(day)) for day in (self.start, self.end))
        return first, last

    @property
    def stock_days(self) -> list[dt.date]:
        """`dates`, in order."""
        if self.dates is None:
            return []
        several = isinstance(self.dates, Iterable) and not isinstance(self.dates, str)
        return sorted(set(map(_day, self.dates if several else [self.dates])))

    def codes_of(self, ours: str) -> dict[str, str]:
        """The codes of one of our columns, which the user may have given under either name."""
        return {
            labels.text(code): labels.text(meaning)
            for name, codes in self.codes.items()
            if self.columns.get(name, name) == ours
            for code, meaning in codes.items()
        }

    def match(self, present: Sequence[str], source: str) -> dict[str, str]:
        """The register's name for each of our columns that it has."""

        def refuse(message: str) -> InputError:
            return InputError(f"{source}: {message} Its columns are: {', '.join(present)}.")

        for name in (*self.columns, *([self.key] if self.key else [])):
            if name not in present:
                raise refuse(f"it has no column {name!r}.")
        found: dict[str, str] = {}
        for theirs in present:
            ours = self.columns.get(theirs, theirs.strip().lower())
            if ours in found:
                raise refuse(f"both {found[ours]!r} and {theirs!r} would be {ours}: map one to 'ignore'.")
            if ours in self.fills:
                raise refuse(f"it has its own {ours} column, so leave out the option that fills it.")
            if ours in COLUMNS:
                found[ours] = theirs
        for ours in (*LABELS, "birth_date"):
            if ours not in found and ours not in self.fills:
                fill = f", or give all rows one value with --{ours}" * (ours in LABELS)
                raise refuse(f"it has no {ours} column. Name it with --column THEIRS={ours}{fill}.")
        return found


def _day(given: Any) -> dt.date:
    try:
        return dt.date.fromisoformat(labels.parse_date(given))
    except labels.LabelError:
        raise OptionError(f"{given!r} is not a day: write it like 2012-01-01.") from None
