"""The choices that bear on who is at risk."""

from dataclasses import dataclass

from demostat.batch.age_grid import YEARS
from demostat.methods.arrays import Mask

DEFAULT_AGES = 15, 50


@dataclass(frozen=True)
class AtRiskOptions:
    """`ages` are the table's first and last, or None where the user gave none."""

    ages: tuple[int, int] | None
    spread_unknown: bool
    carry: bool

    @property
    def first(self) -> int:
        return (self.ages or DEFAULT_AGES)[0]

    @property
    def stop(self) -> int:
        return (self.ages or DEFAULT_AGES)[1] + 1

    @property
    def within(self) -> Mask:
        """The table's ages on `YEARS`."""
        return (self.first <= YEARS) & (self.stop > YEARS)

    @property
    def marriageable(self) -> int:
        """The age at which marriage is taken to begin: 15, unless the table begins earlier or at 16."""
        return self.first if self.first <= DEFAULT_AGES[0] + 1 else DEFAULT_AGES[0]
