"""What a user can say about how a tidy frame is to be understood."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field
from numbers import Real
from typing import Any

from demostat.errors import OptionError, check_choice

AGE_READINGS = ("auto", "single", "lower-bounds")
LAST_AGE_READINGS = ("auto", "open", "closed")
TOTAL_READINGS = ("check", "ignore")


@dataclass(frozen=True)
class Reading:
    """How to understand a tidy frame.

    fill: values for columns that the frame lacks, by tidy column name.
    ages: whether bare numbers are single years or the lower bounds of groups.
    last_age: whether a bare last age is an open group.
    scale: what to multiply the values by, for all value columns or by column.
    totals: whether a total that disagrees with its parts is refused, or dropped with a note.
    """

    fill: Mapping[str, Any] = field(default_factory=dict)
    ages: str = "auto"
    last_age: str = "auto"
    scale: float | Mapping[str, float] = 1.0
    totals: str = "check"

    def __post_init__(self) -> None:
        check_choice("ages", self.ages, AGE_READINGS)
        check_choice("last_age", self.last_age, LAST_AGE_READINGS)
        check_choice("totals", self.totals, TOTAL_READINGS)
        for factor in self.scale.values() if isinstance(self.scale, Mapping) else [self.scale]:
            if not isinstance(factor, Real) or not 0 < float(factor) < math.inf:
                raise OptionError(f"scale cannot be {factor!r}: give a positive number, such as 0.001.")

    def scale_of(self, column: str) -> float:
        return self.scale.get(column, 1.0) if isinstance(self.scale, Mapping) else self.scale
