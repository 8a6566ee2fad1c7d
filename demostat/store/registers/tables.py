"""Grouped moves carried forward, year by year, into stocks, triangles and person-years."""

import calendar
from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from demostat.inputs.kinds import KINDS
from demostat.inputs.labels import EVER_MARRIED, NEVER_MARRIED
from demostat.store.registers import clock
from demostat.store.registers.clock import YEAR
from demostat.store.registers.layout import Layout
from demostat.store.registers.query import Move

Floats = NDArray[np.float64]

# Weights that enter and leave cancel to within rounding. Less than this share of a cohort is nobody.
_NOBODY = 1e-12
# Events keep their zeros at these ages: every series then has rows, and shows that its ages are single years.
_ALWAYS_LISTED = [30, 31]
_CARRIED = ["weight", "common_birthday", "leap_birthday"]
_USED = ["move", "married", "cohort", "year", "past_birthday", "in_year", *_CARRIED]


class Tables:
    """The tidy frames of one register. Arrays run by area and sex together, time, status and age."""

    def __init__(self, moves: pd.DataFrame, layout: Layout, span: tuple[int, int], by_status: bool) -> None:
        """`span` is the first and the last moment that the register covers."""
        grouped = moves.groupby(["area", "sex"])
        self._moves = moves[_USED].assign(group=grouped.ngroup())
        self._groups = grouped.size().index.to_frame(index=False)
        self._statuses = (NEVER_MARRIED, EVER_MARRIED) if by_status else (None,)
        self._layout, self._span = layout, span
        self._ages = (*map(str, range(layout.open_age)), f"{layout.open_age}+")
        event_years = moves.loc[moves["move"].isin([Move.MARRIAGE, Move.DEATH]), "year"]
        first = span[0] // YEAR
        self.years = range(first, max(first, (span[1] - 1) // YEAR, *event_years.unique()) + 1)

    def frames(self) -> dict[str, pd.DataFrame]:
        stocks, exposure = self._carry_forward()
        frames = {
            "population": self._population(stocks),
            "marriages": self._events("marriages", Move.MARRIAGE, self._statuses[:1]),
            "deaths": self._events("deaths", Move.DEATH, self._statuses),
            "exposure": self._tidy("exposure", self.years, self._statuses, exposure),
        }
        if len(self._statuses) == 1:
            del frames["marriages"]
        return {kind: frame for kind, frame in frames.items() if len(frame)}

    def _carry_forward(self) -> tuple[dict[int, Floats], Floats]:
        """The stock on each 1 January, and each year's person-years."""
        moves = self._moves[self._moves["move"] < Move.PRESENT]
        arrivals = pd.concat(
            [moves[moves["move"] == Move.ENTRY], moves[moves["move"] == Move.MARRIAGE].assign(married=1)]
        )
        changes = pd.concat([arrivals.assign(sign=1), moves[moves["move"] != Move.ENTRY].assign(sign=-1)])
        cohorts = np.arange(changes["cohort"].min(), changes["cohort"].max() + 1)
        changes["cohort"] -= cohorts[0]
        present = np.zeros((len(self._groups), len(self._statuses), len(cohorts), len(_CARRIED)))
        noise = np.zeros(present.shape[:-1])
        np.add.at(noise, _cells(changes), changes["weight"] * _NOBODY)

        def by_age(values: Floats, age: NDArray[Any]) -> Floats:
            counted = np.zeros((*values.shape[:2], len(self._ages)))
            at: Any = (slice(None), slice(None), np.clip(age, 0, self._layout.open_age))
            np.add.at(counted, at, np.where(values > noise, values, 0))
            return counted

        stocks, exposure = {}, []
        for year in range(self.years[0] - 1, self.years[-1] + 2):
            stocks[year] = by_age(present[..., 0], year - cohorts - 1)
            birthday = 1 + calendar.isleap(year)
            before, whole = present[..., birthday].copy(), present[..., 0] * YEAR
            now = changes[changes["year"] == year]
            cells, sign = _cells(now), now["sign"].to_numpy()
            to_birthday = (now[_CARRIED[birthday]] - now["in_year"]) * (1 - now["past_birthday"])
            np.add.at(before, cells, sign * to_birthday)
            np.add.at(whole, cells, sign * (now["weight"] * YEAR - now["in_year"]))
            np.add.at(present, cells, sign[:, None] * now[_CARRIED].to_numpy())
            if year in self.years:
                after = (whole - before) / YEAR
                exposure.append(by_age(before / YEAR, year - cohorts - 1) + by_age(after, year - cohorts))
        return stocks, np.stack(exposure, axis=1)

    def _population(self, stocks: dict[int, Floats]) -> pd.DataFrame:
        if days := self._layout.stock_days:
            rows = self._moves[self._moves["move"] >= Move.PRESENT]
            counts = self._count(rows, rows["move"] - Move.PRESENT, len(days)).sum(axis=-1)
            return self._tidy("population", days, self._statuses, counts)
        years = [year for year in stocks if self._span[0] <= year * YEAR <= self._span[1]]
        counts = np.stack(list(stocks.values()), axis=1)[:, np.isin(list(stocks), years)]
        return self._tidy("population", [clock.day_of(y * YEAR) for y in years], self._statuses, counts)

    def _events(self, kind: str, move: Move, statuses: Sequence[str | None]) -> pd.DataFrame:
        rows = self._moves[self._moves["move"] == move]
        counts = self._count(rows, rows["year"] - self.years[0], len(self.years))[:, :, : len(statuses)]
        listed = counts > 0
        listed[..., _ALWAYS_LISTED, 0] = True
        listed[..., -1, 0] |= move == Move.DEATH
        frame = self._tidy(kind, self.years, statuses, counts, listed)
        _, year, _, age, lower = np.nonzero(listed)
        cohort = pd.Series(self.years[0] + year - age - 1 + lower, dtype="Int64")
        frame.insert(4, "cohort", cohort.mask(age == self._layout.open_age))
        return frame

    def _count(self, rows: pd.DataFrame, time: "pd.Series[int]", times: int) -> Floats:
        """Weights with a last axis for the upper and the lower triangle. The open group has only one."""
        age = (rows["year"] - rows["cohort"] - 1 + rows["past_birthday"]).clip(upper=self._layout.open_age)
        lower = rows["past_birthday"] * (age < self._layout.open_age)
        counts = np.zeros((len(self._groups), times, len(self._statuses), len(self._ages), 2))
        np.add.at(counts, (rows["group"], time, rows["married"], age, lower), rows["weight"])
        return counts

    def _tidy(
        self,
        name: str,
        times: Sequence[Any],
        statuses: Sequence[str | None],
        values: Floats,
        listed: NDArray[np.bool_] | None = None,
    ) -> pd.DataFrame:
        kind = KINDS[name]
        listed = np.ones(values.shape, bool) if listed is None else listed
        group, time, status, age, *_ = np.nonzero(listed)

        def column(texts: Any, codes: NDArray[np.intp]) -> Any:
            return pd.array([str(text) for text in texts], dtype="str").take(codes)

        columns = {
            "area": column(self._groups["area"], group),
            kind.time: column(times, time),
            "sex": column(self._groups["sex"], group),
            "age": column(self._ages, age),
            **({kind.status: column(statuses, status)} if statuses[0] else {}),
            kind.value_names[0]: values[listed],
        }
        return pd.DataFrame(columns)


def _cells(changes: pd.DataFrame) -> tuple[NDArray[Any], ...]:
    return tuple(changes[name].to_numpy() for name in ("group", "married", "cohort"))
