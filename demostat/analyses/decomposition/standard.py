"""The standard life table of the three indices."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd

from demostat.analyses import mortality as tables
from demostat.analyses.batch import Batch
from demostat.analyses.catalogue import Catalogue
from demostat.analyses.data import Inputs
from demostat.analyses.mortality import Mortality
from demostat.analyses.scope import Scope
from demostat.errors import AnalysisError, OptionError
from demostat.inputs import labels
from demostat.inputs.kinds import KINDS
from demostat.methods.arrays import Ints

# The weight of the target's own life table in each standard that is made of the two periods' tables.
OWN = {"mean": 0.5, "base": 0.0, "target": 1.0}


@dataclass(frozen=True)
class Standard:
    """One of `OWN`; or a life table by area, by period, or given as rows."""

    own: str | None = None
    area: str | None = None
    period: str | None = None
    rows: list[dict[str, Any]] | None = None

    @classmethod
    def of(cls, standard: Any, period: Any) -> "Standard":
        period = None if period is None else labels.parse_period(period)
        if isinstance(standard, list) and standard and isinstance(standard[0], dict):
            return cls(period=period, rows=standard)
        if not isinstance(standard, str | int):
            raise OptionError("standard must be mean, base, target, an area, a period or a life table's DataFrame.")
        if period is not None:
            if standard in OWN:
                raise OptionError("standard_period goes with a standard that names an area.")
            return cls(area=labels.parse_area(standard), period=period)
        if standard in OWN:
            return cls(own=str(standard))
        try:
            return cls(period=labels.parse_period(standard))
        except labels.LabelError:
            return cls(area=labels.parse_area(standard))

    @property
    def areas(self) -> tuple[str, ...]:
        return () if self.area is None else (self.area,)

    def life_table(self, batch: Batch, base: Scope, rules: tables.Rules, up_to: Ints) -> Mortality:
        """The named table for each comparison. A period alone names the base area's table of that period."""
        inputs, area, period = batch.inputs, self.area, self.period
        if self.rows is not None:
            frame = pd.DataFrame(self.rows)
            frame = frame.assign(**{k: v for k, v in {"area": "given", "sex": labels.FEMALE}.items() if k not in frame})
            inputs = Inputs(
                {"life_tables": frame[frame.columns.intersection([*KINDS["life_tables"].columns])]}, None, None
            )
            area = _only("areas", inputs["life_tables"].records.series["area"].unique().tolist(), "give one table")
        scope = base
        if area is not None:
            scope = replace(base, areas=pd.Index([area]), area=np.zeros(len(base), int))
            period = _period_of(inputs, area) if period is None else period
        assert period is not None
        scope = scope.during(*labels.time_span(period))
        name = ", ".join(filter(None, (area, period)))
        scope.note(f"The standard is the life table of {name}.")
        # A standard's own notes, such as where it came from, must not pass for those of the periods' tables.
        before = len(scope.log.notes), len(scope.log.used)
        table = tables.find(inputs, scope, replace(rules, source="auto"), up_to=up_to)
        scope.log.notes[before[0] :] = [
            (rows, f"Standard: {text}" if isinstance(text, str) else [f"Standard: {each}" for each in text])
            for rows, text in scope.log.notes[before[0] :]
        ]
        if inputs is not batch.inputs:
            del scope.log.used[before[1] :]
        return table


def _period_of(inputs: Inputs, area: str) -> str:
    """The one period for which the area has women's mortality."""

    def periods(catalogue: Catalogue) -> list[str]:
        series = catalogue.records.series
        return series.loc[(series["area"] == area) & (series["sex"] == labels.FEMALE), "time"].unique().tolist()

    found = next(filter(None, (periods(inputs[kind]) for kind in reversed(tables.SOURCES))), None)
    if found is None:
        raise AnalysisError(
            f"There is no women's life table of {area!r} to be the standard. Load one, or choose mean, base or "
            f"target. {inputs.similar_areas(area, tables.SOURCES)}"
        )
    return _only(f"periods of {area}", found, "choose one with --standard-period")


def _only(what: str, found: list[str], remedy: str) -> str:
    if len(found) > 1:
        raise OptionError(f"The standard has {len(found)} {what}, from {found[0]} to {found[-1]}: {remedy}.")
    return found[0]
