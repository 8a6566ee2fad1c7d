"""The choices that a user makes for a nuptiality table."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from demostat.batch.age_grid import YEARS
from demostat.batch.scope import Scope
from demostat.estimates.at_risk.options import DEFAULT_AGES, AtRiskOptions
from demostat.estimates.mortality.schedule import SOURCES, MortalityOptions
from demostat.estimates.smoothing import Smoothing
from demostat.inputs.age_labels import parse_age
from demostat.inputs.labels import OLDEST, OPEN, LabelError
from demostat.messages import Caveat, Note, Option, Phrase, Problem
from demostat.messages.errors import check_choice, refused_option
from demostat.methods.arrays import Floats, Ints

METHODS = ("auto", "classical", "share", "rates", "parallelogram", "probabilities")
BELOW_50 = 15, 49
# A table that has these ages has nearly all the marriages of the default ones.
_WHOLE = 18, 48
_NEGLIGIBLE = 0.001


@dataclass(frozen=True)
class NuptialityOptions(AtRiskOptions):
    """`tables` is None where mortality is to be left out."""

    graduate: bool
    method: str
    lower_deaths: str
    tables: MortalityOptions | None
    smoothing: Smoothing

    @classmethod
    def of(
        cls,
        ages: Any,
        spread_unknown: bool,
        carry: bool = False,
        graduate: bool = False,
        infant_rule: str = "",
        mortality: str = "none",
        method: str = "auto",
        lower_deaths: str = "share",
        smoothing: Smoothing | None = None,
    ) -> "NuptialityOptions":
        check_choice("method", method, METHODS)
        check_choice("lower_deaths", lower_deaths, ("share", "all"))
        check_choice("mortality", mortality, ("auto", *SOURCES, "none"))
        smoothing = smoothing or Smoothing()
        tables = None if mortality == "none" else MortalityOptions(infant_rule, mortality, spread_unknown, smoothing)
        ages = None if ages is None else _age_range(ages)
        return cls(ages, spread_unknown, bool(carry), bool(graduate), method, lower_deaths, tables, smoothing)

    @property
    def unsmoothed(self) -> "NuptialityOptions":
        """The same choices, for the standard of a smoothing."""
        tables = self.tables and replace(self.tables, smoothing=Smoothing())
        return replace(self, tables=tables, smoothing=Smoothing(), graduate=False)

    def span(
        self, scope: Scope, first: Ints, stop: Ints, marriages: Floats, open_age: Ints | int = OPEN
    ) -> tuple[Ints, Ints]:
        """The table's ages, given inputs that cover `first` to `stop` and are open from `open_age`.

        Ages that the user gave stand. The default ones give way to an open group, and to the inputs' own
        ages where hardly a marriage is lost by that.
        """
        lo, hi = np.full(len(scope), self.first), np.full(len(scope), self.stop)
        if self.ages is None:
            married = np.where(self.within & (np.minimum(hi, open_age)[:, None] > YEARS), np.nan_to_num(marriages), 0)
            young, old = (
                (married * beyond).sum(axis=-1) > _NEGLIGIBLE * married.sum(axis=-1)
                for beyond in (first[:, None] > YEARS, stop[:, None] <= YEARS)
            )
            lo, hi = np.where(young, lo, np.maximum(lo, first)), np.where(old, hi, np.minimum(hi, stop))
            hi = np.minimum(hi, open_age)
            # Many tables of marriages end at 49.
            hi = np.where(np.isnan(marriages[..., DEFAULT_AGES[1]]), np.minimum(hi, DEFAULT_AGES[1]), hi)
            scope.fail(
                lo >= hi,
                Problem(
                    "no-default-ages",
                    "its inputs cover none of the ages 15 to 50[[: give theirs with {ages}]].",
                    ages=Option("ages"),
                ),
            )
            scope.note(
                lambda i: Note(
                    "ages-narrowed",
                    "The table covers ages {first} to {last}, not 15 to 50, as its inputs do.",
                    first=lo[i],
                    last=hi[i] - 1,
                ),
                (lo != self.first) | (hi != self.stop),
            )
            scope.note(
                lambda i: Caveat(
                    "part-of-the-ages",
                    "The figures are for ages {first} to {last} alone, and are not comparable with a whole table's"
                    "[[: load the other ages, or confirm these with {ages}]].",
                    first=lo[i],
                    last=hi[i] - 1,
                    ages=Option("ages", f"{lo[i]}-{hi[i] - 1}"),
                ),
                (lo > _WHOLE[0]) | (hi <= _WHOLE[1]),
            )
        return lo, hi


def _age_range(ages: Any) -> tuple[int, int]:
    try:
        first, last = (parse_age(ages)[0], parse_age(ages)[1] - 1) if isinstance(ages, str) else ages
        if isinstance(first, int) and isinstance(last, int) and 0 < first <= last < OLDEST:
            return first, last
    except (LabelError, TypeError, ValueError):
        pass
    raise refused_option("ages", ages, Phrase("give the first and the last, like (15, 50) or '15-50'"))
