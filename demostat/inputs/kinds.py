"""The kinds of input, each described once. Validation, the store and the docs follow from this."""

import math
from dataclasses import dataclass
from typing import Literal

from demostat.messages import Phrase, Problem
from demostat.messages.errors import OptionError


@dataclass(frozen=True)
class Value:
    """A numeric column. `units` are the denominators that publishers use, for the hint on a wrong unit.

    Of several that would do, the hint names one that puts the highest figure within the usual `peak`.
    """

    name: str
    sql_name: str
    meaning: str
    least: float = 0.0
    most: float = math.inf
    units: tuple[int, ...] = ()
    peak: tuple[float, float] = (0.0, math.inf)


@dataclass(frozen=True)
class Kind:
    """A kind of input.

    In a table of `events` an absent row is zero. In a `stock`, and in `rates`, it is missing. Events and
    stocks add up over ages, sexes and statuses; rates do not. A kind of `names` has `texts` in place of values,
    of which the first tells a series' cells apart.
    """

    name: str
    meaning: str
    nature: Literal["events", "stock", "rates", "names"]
    values: tuple[Value, ...]
    time: Literal["period", "date"] = "period"
    sex: str | None = "sex"
    status: str | None = None
    by_age: bool = True
    optional_keys: tuple[str, ...] = ()
    whole_life: bool = False
    texts: tuple[str, ...] = ()
    by_duration: bool = False

    @property
    def additive(self) -> bool:
        return self.nature in ("events", "stock")

    @property
    def by_cohort(self) -> bool:
        return self.nature == "events" and self.by_age

    @property
    def places(self) -> tuple[str, ...]:
        """The tidy columns that tell the rows of a series apart. Durations of marriage stand in for ages."""
        if self.by_duration:
            return "duration", "duration_reached", "marriage_cohort"
        return ("age",) * self.by_age + ("cohort",) * self.by_cohort

    @property
    def value_names(self) -> tuple[str, ...]:
        return tuple(value.name for value in self.values)

    @property
    def keys(self) -> tuple[str, ...]:
        """The tidy columns that say what a row is about."""
        return tuple(name for name in ("area", self.time, self.sex, *self.places, self.status) if name)

    @property
    def columns(self) -> tuple[str, ...]:
        return ("area", *self.texts) if self.texts else (*self.keys, *self.value_names, "flag")

    @property
    def required(self) -> tuple[str, ...]:
        """Besides these, events need an age or a cohort, and a life table one of its values."""
        optional = {*self.optional_keys, self.status, *(self.places if self.by_cohort else ())}
        keys = tuple(name for name in self.keys if name not in optional)
        return keys + self.value_names if len(self.values) == 1 else keys


_COUNT = (Value("count", "count", "persons or events; may be fractional"),)
# The highest rates in the Human Mortality Database, from one or two persons at extreme ages, are 6 to 12.
_DEATH_RATE_LIMIT = 20.0

KINDS: dict[str, Kind] = {
    kind.name: kind
    for kind in (
        Kind(
            "population",
            "persons at a date, by completed age",
            "stock",
            _COUNT,
            time="date",
            status="marital_status",
            whole_life=True,
        ),
        Kind("marriages", "persons who marry", "events", _COUNT, status="previous_status"),
        Kind("deaths", "deaths", "events", _COUNT, status="marital_status", whole_life=True),
        Kind(
            "births",
            "live births, by the mother's age, cohort and status",
            "events",
            _COUNT,
            sex="child_sex",
            status="marital_status",
            optional_keys=("child_sex",),
        ),
        Kind(
            "exposure",
            "person-years lived in the period",
            "stock",
            (Value("person_years", "person_years", "person-years"),),
            status="marital_status",
            whole_life=True,
        ),
        Kind(
            "death_rates",
            "deaths per person-year",
            "rates",
            (Value("rate", "rate", Phrase("deaths per person-year"), 0, _DEATH_RATE_LIMIT, (1000, 100_000)),),
            whole_life=True,
        ),
        Kind(
            "fertility_rates",
            "births of both sexes per woman-year",
            "rates",
            (Value("rate", "rate", Phrase("births per woman-year"), 0, 1, (1000, 10_000, 100), (0.03, 0.45)),),
            sex=None,
        ),
        Kind(
            "life_tables",
            "published or model life tables",
            "rates",
            (
                Value("mx", "death_rate", Phrase("deaths per person-year"), 0, _DEATH_RATE_LIMIT, (1000, 100_000)),
                Value("qx", "death_probability", Phrase("probability of dying"), 0, 1, (1000, 100_000)),
                Value("ax", "years_lived_by_dying", "years lived in the interval by those who die in it"),
                Value("lx", "survivors", "survivors to the start of the interval"),
                Value("Lx", "person_years", "person-years lived in the interval"),
            ),
            optional_keys=("period",),
            whole_life=True,
        ),
        Kind(
            "marriage_probabilities",
            "probabilities of first marriage",
            "rates",
            (Value("probability", "probability", Phrase("for one who is single"), 0, 1, (1000, 100_000)),),
        ),
        Kind(
            "sex_ratio_at_birth",
            "boys born per girl",
            "rates",
            (Value("ratio", "ratio", Phrase("boys per girl"), 0.6, 2, (100, 1000)),),
            sex=None,
            by_age=False,
        ),
        Kind(
            "reproduction_rates",
            "net reproduction rates as published",
            "rates",
            (Value("r0", "r0", Phrase("daughters per newborn girl"), 0, 10, (100, 1000)),),
            sex=None,
            by_age=False,
        ),
        Kind("divorces", "persons who divorce", "events", _COUNT),
        Kind("widowings", "persons whose spouse dies", "events", _COUNT),
        Kind("divorces_by_duration", "marriages ended by divorce", "events", _COUNT, sex=None, by_duration=True),
        Kind("marriage_totals", "weddings, not persons", "events", _COUNT, sex=None, by_age=False),
    )
}
AREAS = Kind("areas", "which areas make up which", "names", (), sex=None, by_age=False, texts=("parent", "name"))
# `KINDS` are those of figures.
STORED_KINDS = KINDS | {AREAS.name: AREAS}


def kind_named(name: str) -> Kind:
    """The kind of that name; a hyphen may stand for an underscore."""
    try:
        return STORED_KINDS[str(name).replace("-", "_")]
    except KeyError:
        raise OptionError(
            Problem(
                "unknown-kind",
                "{name!r} is not a kind of input: choose from {kinds}.",
                name=name,
                kinds=list(STORED_KINDS),
            )
        ) from None
