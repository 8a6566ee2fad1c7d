"""Mortality as an input gives it, and the user's choices about turning it into a life table."""

from dataclasses import dataclass, field

from demostat.batch.age_grid import AgeGrid
from demostat.estimates.smoothing import Smoothing
from demostat.inputs.labels import OLDEST
from demostat.messages import Option, Phrase, Problem
from demostat.messages.errors import OptionError, check_choice, check_positive, refused_option
from demostat.methods.arrays import Floats, Mask
from demostat.methods.separation import INFANT_RULES

# In the order in which they are preferred.
SOURCES = ("deaths", "death_rates", "life_tables")
CLOSURES = ("auto", "kannisto", "constant")

# Below the first, no age is pooled or extrapolated unasked. From the second, rates may come from a curve.
OLD_AGE, VERY_OLD_AGE = 60, 80
# In years: an error in life expectancy that is worth a warning.
E0_MATTERS = 0.1


@dataclass(frozen=True)
class MortalityOptions:
    """How any life table is made."""

    infant_rule: str
    source: str
    spread_unknown: bool
    smoothing: Smoothing = field(default_factory=Smoothing)

    def __post_init__(self) -> None:
        check_choice("infant_rule", self.infant_rule, INFANT_RULES)
        check_choice("mortality", self.source, ("auto", *SOURCES))

    def allows(self, kind: str) -> bool:
        return self.source in ("auto", kind)


@dataclass(frozen=True)
class ClosureOptions:
    """How a whole life table ends."""

    closure: str = "auto"
    open_age: int | None = None
    open_rate: float | None = None
    abridged: bool = False

    def __post_init__(self) -> None:
        check_choice("closure", self.closure, CLOSURES)
        if self.open_age is not None and not (isinstance(self.open_age, int) and 0 < self.open_age <= OLDEST):
            raise refused_option("open_age", self.open_age, Phrase("give a whole age, such as 85"))
        if self.open_rate is not None:
            check_positive("open_rate", self.open_rate)
            if self.closure != "auto":
                raise OptionError(
                    Problem(
                        "two-closures",
                        "{rate} and {closure} both set the open group's rate: give one of them.",
                        rate=Option("open_rate"),
                        closure=Option("closure"),
                    )
                )

    @property
    def stated(self) -> bool:
        return self.closure != "auto" or self.open_rate is not None


@dataclass(frozen=True)
class DeathRates:
    """Death rates on a grid, with what else the input gave: NaN, or None, where it did not.

    `lived` is a published L(x) per newborn, and `fitted` marks the rates that come from Kannisto's curve.
    `group_width` is that of the age group that an interval's person-years were split out of, or 0.
    """

    grid: AgeGrid
    mx: Floats
    ax: Floats | None = None
    qx: Floats | None = None
    lived: Floats | None = None
    exposure: Floats | None = None
    deaths: Floats | None = None
    group_width: Floats | None = None
    fitted: Mask | None = None


BY_INTERVAL = ("ax", "qx", "lived", "exposure", "deaths", "group_width")
