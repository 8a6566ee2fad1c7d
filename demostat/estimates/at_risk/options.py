"""The choices that bear on who is at risk."""

from dataclasses import dataclass

DEFAULT_AGES = 15, 50


@dataclass(frozen=True)
class AtRiskOptions:
    """`ages` are the table's first and last, or None where the user gave none."""

    ages: tuple[int, int] | None
    spread_unknown: bool
    carry: bool
    graduate: bool

    @property
    def first(self) -> int:
        return (self.ages or DEFAULT_AGES)[0]

    @property
    def stop(self) -> int:
        return (self.ages or DEFAULT_AGES)[1] + 1
