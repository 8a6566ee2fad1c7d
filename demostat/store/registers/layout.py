"""What a user can say about a register and about the tables wanted from it."""

import datetime as dt
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from numbers import Integral
from typing import Any

from demostat.inputs import labels
from demostat.inputs.options import DATE_ORDERS
from demostat.inputs.time_labels import parse_date
from demostat.messages import Option, Phrase, Problem, framed, listed
from demostat.messages.errors import Fault, InputError, OptionError, check_choice, refused_option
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
    weights: str = "sample"

    def __post_init__(self) -> None:
        check_choice("errors", self.errors, ("raise", "skip"))
        check_choice("weights", self.weights, ("sample", "frequency"))
        check_choice("decimal", self.decimal, (".", ","))
        if self.date_order is not None:
            check_choice("date_order", self.date_order, DATE_ORDERS)
        for theirs, ours in self.columns.items():
            if ours not in (*COLUMNS, "ignore"):
                raise OptionError(
                    Problem(
                        "register-column",
                        "column {theirs!r} cannot be {ours!r}: choose from {choices}.",
                        theirs=theirs,
                        ours=ours,
                        choices=[*COLUMNS, "ignore"],
                    )
                )
        for name in self.codes:
            if self.ours(name) not in COLUMNS:
                raise refused_option("codes", name, Phrase("choose from {choices}", choices=list(COLUMNS)))
        for name, fill in self.fills.items():
            LABELS[name](fill)
        if not isinstance(self.open_age, Integral) or not LOWEST_OPEN_AGE <= self.open_age <= labels.OLDEST:
            raise refused_option(
                "open_age",
                self.open_age,
                Phrase("choose from {lowest} to {highest}", lowest=LOWEST_OPEN_AGE, highest=labels.OLDEST),
            )
        first, last = self.window
        if first is not None and last is not None and first >= last:
            raise OptionError(
                Problem(
                    "start-after-end",
                    "{start}, {first}, must come before {end}, {last}.",
                    start=Option("start"),
                    first=str(self.start),
                    end=Option("end"),
                    last=str(self.end),
                )
            )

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

    def ours(self, theirs: str) -> str:
        """Our name for one of the register's columns, if it has one."""
        return self.columns.get(theirs, "_".join(theirs.lower().split()))

    def codes_of(self, ours: str) -> dict[str, str]:
        """The codes of one of our columns, which the user may have given under either name."""
        return {
            labels.text(code): labels.text(meaning)
            for name, codes in self.codes.items()
            if self.ours(name) == ours
            for code, meaning in codes.items()
        }

    def match(self, present: Sequence[str], source: str) -> dict[str, str]:
        """The register's name for each of our columns that it has."""

        def refuse(cause: Problem) -> InputError:
            whole = Phrase("{cause} Its columns are: {columns}.", cause=cause, columns=listed(present, 60))
            return InputError([Fault(source, None, framed(cause, whole))])

        for name in (*self.columns, *([self.key] if self.key else [])):
            if name not in present:
                raise refuse(Problem("register-lacks-column", "it has no column {name!r}.", name=name))
        found: dict[str, str] = {}
        for theirs in present:
            ours = self.ours(theirs)
            if ours in found:
                raise refuse(
                    Problem(
                        "register-column-twice",
                        "both {first!r} and {second!r} would be {ours}: leave one out, like {ignore}.",
                        first=found[ours],
                        second=theirs,
                        ours=ours,
                        ignore=Option("columns", {theirs: "ignore"}),
                    )
                )
            if ours in self.fills:
                raise refuse(
                    Problem(
                        "register-has-column",
                        "it has its own {name} column, so leave out {option}.",
                        name=ours,
                        option=Option(ours),
                    )
                )
            if ours in COLUMNS:
                found[ours] = theirs
        for ours in (*LABELS, "birth_date"):
            if ours not in found and ours not in self.fills:
                fill = (
                    Phrase(", or give all rows one value with {option}", option=Option(ours)) if ours in LABELS else ""
                )
                raise refuse(
                    Problem(
                        "register-needs-column",
                        "it has no {name} column. Name it with {mapping}{fill}.",
                        name=ours,
                        mapping=Option("columns", {"THEIRS": ours}),
                        fill=fill,
                    )
                )
        return found


def _day(given: Any) -> dt.date:
    try:
        return dt.date.fromisoformat(parse_date(given))
    except labels.LabelError:
        raise OptionError(
            Problem("not-a-day", "{given} is not a day: write it like 2012-01-01.", given=repr(given))
        ) from None
