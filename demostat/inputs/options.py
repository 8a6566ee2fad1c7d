"""What a user can say about how a tidy frame is to be understood."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field
from numbers import Real
from typing import Any

from demostat.inputs.time_labels import date_readings
from demostat.messages import Phrase
from demostat.messages.errors import check_choice, refused_option

AGE_READINGS = ("auto", "single", "lower-bounds", "exact")
LAST_AGE_READINGS = ("auto", "open", "closed")
TOTAL_READINGS = ("check", "ignore")
AGE_DEFINITIONS = ("completed", "reached")
DATE_ORDERS = ("dmy", "mdy")


@dataclass(frozen=True)
class Reading:
    """How to understand a tidy frame.

    fill: values for columns that the frame lacks, by tidy column name.
    age_labels: whether bare numbers are single years or the lower bounds of groups, or `exact`, where
        `1-5` ends at the fifth birthday.
    last_age: whether a bare last age is an open group.
    scale: what to multiply the values by, for all value columns or by column.
    totals: whether a total that disagrees with its parts is refused, or dropped with a note.
    day: the month and day, as `12-31`, of a date that is given as a year.
    date_order: whether 01/03/2001 has the day or the month first.
    age_definition: whether ages are `completed`, or `reached` in the year.
    """

    fill: Mapping[str, Any] = field(default_factory=dict)
    age_labels: str = "auto"
    last_age: str = "auto"
    scale: float | Mapping[str, float] = field(default_factory=dict)
    totals: str = "check"
    day: str | None = None
    date_order: str | None = None
    age_definition: str | None = None

    def __post_init__(self) -> None:
        check_choice("age_labels", self.age_labels, AGE_READINGS)
        check_choice("last_age", self.last_age, LAST_AGE_READINGS)
        check_choice("totals", self.totals, TOTAL_READINGS)
        if self.date_order is not None:
            check_choice("date_order", self.date_order, DATE_ORDERS)
        if self.age_definition is not None:
            check_choice("age_definition", self.age_definition, AGE_DEFINITIONS)
        if self.day is not None and "ymd" not in date_readings(f"2001-{self.day}"):
            raise refused_option("day", self.day, Phrase("give the month and the day, like 12-31"))
        for factor in self.scale.values() if isinstance(self.scale, Mapping) else [self.scale]:
            if not isinstance(factor, Real) or not 0 < float(factor) < math.inf:
                raise refused_option("scale", factor, Phrase("give a positive number, such as 0.001"))

    def scales(self, column: str) -> bool:
        """Whether a factor was given for the column, be it 1."""
        return not isinstance(self.scale, Mapping) or column in self.scale

    def scale_of(self, column: str) -> float:
        return self.scale.get(column, 1.0) if isinstance(self.scale, Mapping) else self.scale
