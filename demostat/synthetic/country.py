"""The synthetic country as its statistical office sees it, and as it truly is."""

import calendar
from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property
from numbers import Integral

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from demostat.inputs import labels
from demostat.inputs.time_labels import parse_date
from demostat.messages import Phrase
from demostat.messages.errors import refused_option
from demostat.synthetic.hazards import AREAS, END, NATION, SEXES, START, Floats, hazards
from demostat.synthetic.marriages import Marriages
from demostat.synthetic.simulation import Lives, simulate
from demostat.synthetic.tabulation import EVENTS, Spells, triangles
from demostat.synthetic.truth import expected_exposure, period_truth

CENSUS_YEARS = (2001, 2011)
NEW_YEARS = tuple(f"{year}-01-01" for year in range(START, END + 1))
_TIMES = ("birth", "first_marriage", "death", "entry", "exit")


@dataclass(frozen=True, eq=False)
class SyntheticCountry:
    """A simulated population, 2000 to 2011. Every frame that it hands out is the caller's own."""

    size: int
    seed: int
    migration: bool
    censuses: tuple[str, ...]
    _lives: Lives = field(repr=False)

    @property
    def data(self) -> Mapping[str, pd.DataFrame]:
        """What an office would have, by kind: its population, and the counts of every kind of event."""
        return {kind: frame.copy() for kind, frame in self._data.items()}

    @property
    def areas(self) -> pd.DataFrame:
        """The kind `areas`, which puts the regions in the nation. Given beside `data`, it adds the nation's figures."""
        return pd.DataFrame({"area": AREAS, "parent": NATION})

    @property
    def persons(self) -> pd.DataFrame:
        """A row a person: area, sex, birth, first_marriage, death, entry and exit, in decimal years.

        NaN is not before 2012. Entry is the start of 2000, birth or immigration; exit is emigration.
        """
        persons = self._lives.persons
        return persons[["area", "sex", *_TIMES]].assign(
            area=pd.Categorical.from_codes(persons["area"], pd.Index(AREAS)),
            sex=pd.Categorical.from_codes(persons["sex"], pd.Index(SEXES)),
        )

    def register(self) -> pd.DataFrame:
        """`persons` with calendar dates. Those still present at the end leave on 1 January 2012."""
        persons = self.persons
        persons.loc[persons["death"].isna() & persons["exit"].isna(), "exit"] = END
        dates = {f"{name}_date": _dates(persons[name].to_numpy()) for name in _TIMES}
        return persons[["area", "sex"]].assign(**dates)

    @property
    def true_population(self) -> pd.DataFrame:
        """Persons by status on every 1 January."""
        return self._population.copy()

    @property
    def true_exposure(self) -> pd.DataFrame:
        """Exact person-years by status in every year."""
        return self._exposure.copy()

    @property
    def true_divorced(self) -> pd.DataFrame:
        """The share of each year's weddings that ended in divorce by the end of each duration."""
        return self._marriages.ever_divorced()

    def truth(self, period: str | int) -> pd.DataFrame:
        """What the hazards imply: ever_married, died_single, still_single, mean_age, e0, r0 and the life cycle."""
        return period_truth(hazards(self.migration), self._expected_exposure, period)[0]

    def true_schedules(self, period: str | int) -> pd.DataFrame:
        """The rates and probabilities by age that `truth` is built from."""
        return period_truth(hazards(self.migration), self._expected_exposure, period)[1]

    @cached_property
    def _marriages(self) -> Marriages:
        return Marriages(self._lives)

    @cached_property
    def _spells(self) -> Spells:
        return Spells(self._lives)

    @cached_property
    def _population(self) -> pd.DataFrame:
        return self._spells.population(NEW_YEARS)

    @cached_property
    def _exposure(self) -> pd.DataFrame:
        return self._spells.exposure()

    @cached_property
    def _expected_exposure(self) -> Floats:
        return expected_exposure(hazards(self.migration))

    @cached_property
    def _data(self) -> dict[str, pd.DataFrame]:
        between = self._population[~self._population["date"].isin(self.censuses)]
        totals = between.groupby(["area", "date", "sex", "age"], sort=False, as_index=False)[["count"]].sum()
        population = pd.concat([self._spells.population(self.censuses), totals])
        return {
            "population": population.sort_values(["area", "date"], kind="stable", ignore_index=True),
            **{kind: triangles(self._lives, kind) for kind in EVENTS},
            "divorces_by_duration": self._marriages.divorces_by_duration(),
            "marriage_totals": self._marriages.totals(),
        }


def synthetic_country(
    size: int = 400_000, seed: int = 1, migration: bool = False, census_day: str = "01-01"
) -> SyntheticCountry:
    """Simulate three synthetic regions from 2000 to 2011.

    size: the persons alive on 1 January 2000.
    seed: the same seed gives the same country.
    migration: whether persons enter and leave the regions, at rates that do not depend on marital status.
    census_day: the month and day of the censuses of 2001 and 2011, such as "03-01".
    """
    for name, value, least in (("size", size, 1), ("seed", seed, 0)):
        if not isinstance(value, Integral) or value < least:
            raise refused_option(name, value, Phrase("give a whole number, {least} or more", least=least))
    try:
        censuses = tuple(parse_date(f"{year}-{census_day}") for year in CENSUS_YEARS)
    except labels.LabelError:
        raise refused_option("census_day", census_day, Phrase("write month and day, like 03-01")) from None
    lives = simulate(hazards(migration), size, np.random.default_rng(seed))
    return SyntheticCountry(size, seed, migration, censuses, lives)


def _dates(times: Floats) -> NDArray[np.datetime64]:
    """The days in which these decimal years fall."""
    known = np.nan_to_num(times, nan=START)
    year = known.astype(int)
    length = np.array([365 + calendar.isleap(y) for y in range(END + 1)])[year]
    days = (year - 1970).astype("datetime64[Y]") + ((known - year) * length).astype("timedelta64[D]")
    return np.where(np.isnan(times), np.datetime64("NaT", "D"), days)
