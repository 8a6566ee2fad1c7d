"""The standard life table of the three indices."""

from dataclasses import dataclass, replace
from typing import Any, TypeAlias

import numpy as np
import pandas as pd

from demostat.batch.data import Inputs
from demostat.batch.redrawing import Draws
from demostat.batch.roles import STANDARD
from demostat.estimates.fertility import maternity
from demostat.estimates.fertility.comparison import Comparison, Maternity, rows_of
from demostat.estimates.mortality import life_tables
from demostat.estimates.mortality.schedule import SOURCES, MortalityOptions
from demostat.estimates.smoothing import Smoothing
from demostat.inputs import labels
from demostat.inputs.records import Source
from demostat.inputs.time_labels import parse_period
from demostat.messages import Note, Option, Phrase, Problem
from demostat.messages.errors import AnalysisError, OptionError
from demostat.methods import decomposition as method
from demostat.methods.arrays import Floats
from demostat.methods.reproduction import net_reproduction
from demostat.results.result import Result

Choice: TypeAlias = str | int | pd.DataFrame | Result

# The weight of the target's life table in each standard that is made of the two that are compared.
OWN = {"base": 0.0, "mean": 0.5, "target": 1.0}
_GIVEN = Phrase("the standard, given as a DataFrame")


@dataclass(frozen=True)
class StandardChoice:
    """One of `OWN`; or a life table by area, by period or both. `inputs` holds one that is not in the data."""

    own: str | None = None
    area: str | None = None
    period: str | None = None
    inputs: Inputs | None = None

    @property
    def sources(self) -> tuple[Source, ...]:
        given = self.inputs["life_tables"].records.sources.values() if self.inputs else ()
        return tuple(replace(source, name=_GIVEN) for source in given)

    def on(self, comparison: Comparison, options: MortalityOptions) -> "StandardTable":
        """The standard for each pair. A period alone names the base area's table of that period."""
        if self.own is not None:
            return StandardTable(self.own, OWN[self.own])
        inputs, period = self.inputs or comparison.batch.inputs, self.period
        scope = comparison.roles.given(comparison.pairs.base, STANDARD, stored=self.inputs is None)
        if self.area is not None:
            scope = replace(scope, areas=pd.Index([self.area]), area=np.zeros(len(scope), int))
            period, options = (
                _period_of(inputs, self.area, period),
                replace(options, source="auto", smoothing=Smoothing()),
            )
        for source in self.sources:
            for note in source.notes:
                scope.note(note)
        table = life_tables.find(
            inputs, scope.during(*labels.time_span(period or "")), options, up_to=comparison.grid.stop
        )
        scope.note(Note("standard-held-fixed", "Its counts are held fixed in any intervals."), table.counted)
        return StandardTable(
            ", ".join(filter(None, (self.area, period))), maternity.lived_on_any(table, comparison.grid)
        )


@dataclass(frozen=True)
class StandardTable:
    """A standard on a comparison's ages: its L(x), which is never redrawn, or one of the weights in `OWN`."""

    name: str
    value: Floats | float

    def lived(self, sides: list[Maternity], draws: Draws | None = None) -> Floats:
        if isinstance(self.value, float):
            return (1 - self.value) * sides[0].lived + self.value * sides[1].lived
        return self.value[rows_of(draws)]

    def indices(self, sides: list[Maternity], draws: Draws | None = None) -> dict[str, Floats]:
        lived = self.lived(sides, draws)
        return method.three_index(sides[0].r0, sides[1].r0, *(net_reproduction(s.daughters, lived) for s in sides))


def named(given: Any, period: Any) -> list[StandardChoice]:
    """The standards in an argument, as `recorded` hands it on. A frame has one for each of its areas."""
    period = None if period is None else parse_period(period)
    if isinstance(given, list) and given:
        if all(isinstance(row, dict) for row in given):
            return _in_frame(pd.DataFrame(given), period)
        return [standard for each in given for standard in named(each, period)]
    if isinstance(given, bool) or not isinstance(given, str | int):
        raise OptionError(
            Problem(
                "bad-standard",
                "{option} must be mean, base, target, an area, a period or a life table's DataFrame.",
                option=Option("standard"),
            )
        )
    if given in OWN:
        return [StandardChoice(own=str(given))]
    if period is None:
        try:
            return [StandardChoice(period=parse_period(given))]
        except labels.LabelError:
            pass
    return [StandardChoice(area=labels.parse_area(given), period=period)]


def areas_of(standards: list[StandardChoice], period: Any) -> tuple[str, ...]:
    """The areas to be read from the data for these standards."""
    if period is not None and all(standard.area is None for standard in standards):
        raise OptionError(
            Problem(
                "standard-period-alone",
                "{option} goes with a standard that names an area.",
                option=Option("standard_period"),
            )
        )
    return tuple(standard.area for standard in standards if standard.area and not standard.inputs)


def credited(result: Result, standards: list[StandardChoice]) -> Result:
    """The result with the standards that were given as frames among its sources."""
    given = dict.fromkeys(source for standard in standards for source in standard.sources)
    return replace(result, sources=(*result.sources, *given)) if given else result


def refuse_childless(comparison: Comparison) -> None:
    for scope, side in zip(comparison.scopes, comparison.observed, strict=True):
        scope.fail(
            side.daughters.sum(axis=-1) == 0,
            Problem("no-girls", "no girls are born, so there are no indices[[: pool several years]]."),
        )


def _in_frame(frame: pd.DataFrame, period: str | None) -> list[StandardChoice]:
    defaults = {"area": "the DataFrame", "sex": labels.FEMALE}
    inputs = Inputs({"life_tables": frame.assign(**{k: v for k, v in defaults.items() if k not in frame})}, None, None)
    return [StandardChoice(area=area, period=period, inputs=inputs) for area in inputs["life_tables"].scope.areas]


def _period_of(inputs: Inputs, area: str, asked: str | None) -> str:
    """The period of the area's table: its only one, or the one asked for. A model table has none."""
    for kind in reversed(SOURCES):
        series = inputs[kind].offered
        found = series.loc[(series["area"] == area) & (series["sex"] == labels.FEMALE), "time"].unique().tolist()
        if found == [""] or (len(found) == 1 and asked is None):
            return found[0]
        if found and asked is None:
            raise OptionError(
                Problem(
                    "standard-has-periods",
                    "The standard, {area}, has {count} periods, from {first} to {last}: choose one with {option}.",
                    area=area,
                    count=len(found),
                    first=min(filter(None, found)),
                    last=max(found),
                    option=Option("standard_period"),
                )
            )
        if found and asked is not None:
            return asked
    raise AnalysisError(
        Problem(
            "no-standard",
            "There is no women's life table of {area!r} to be the standard. Load one, or choose mean, base or "
            "target. {hint}",
            area=area,
            hint=inputs.similar_areas(area, SOURCES),
        )
    )
