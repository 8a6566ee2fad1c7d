"""A survey of the data: what they cover, which tables they allow, and what looks implausible."""

from collections.abc import Callable, Mapping
from typing import Any

import numpy as np
import pandas as pd

from demostat.analyses.life_table import life_table
from demostat.analyses.nuptiality_table import nuptiality_table
from demostat.analyses.reproduction import NO_MORTALITY, reproduction
from demostat.batch.catalogue import Catalogue
from demostat.batch.data import Data, Inputs
from demostat.batch.filters import Filter, chosen
from demostat.batch.part import summaries_only
from demostat.batch.record import recorded
from demostat.inputs.hierarchy import Hierarchy
from demostat.inputs.kinds import KINDS
from demostat.inputs.labels import OPEN, areas_meant
from demostat.inputs.records import Records, age_labels
from demostat.messages import Caveat, Note, Phrase, Problem, frame_named
from demostat.messages.errors import AnalysisError
from demostat.results.result import Result

_KEYS = ["area", "period", "sex"]
_WARNINGS = ["subject", *_KEYS, "warning", "code"]
_ANALYSES: tuple[Callable[..., Result], ...] = (life_table, nuptiality_table, reproduction)


@recorded
def check(
    data: Data, *, area: Filter = None, as_of: int | None = None, strict: bool = False, within: Filter = None
) -> Result:
    """What the data cover, which tables can be built, what the others lack, and what looks implausible.

    `summary` counts, for each analysis, the populations that can and cannot have a table. `table` lists them,
    each with its `reason` where it cannot. `coverage` describes each kind of input by area, and `warnings`
    lists what deserves a second look. R0 can be decomposed between any two periods that have `reproduction`.
    With `strict`, a table that has a warning counts as one that cannot be built.
    """
    asked = chosen("area", area)
    inputs = Inputs(data, asked, as_of, chosen("within", within))
    records = {kind: inputs[kind].records for kind in KINDS}
    if named := [*inputs.asked, *inputs.under, *inputs.hierarchy.within(inputs.asked)]:
        meant = areas_meant(named, {name for kind in KINDS for name in inputs[kind].scope.areas})
        records = {kind: part.where(part.series["area"].isin(meant).to_numpy()) for kind, part in records.items()}
    records = {kind: part for kind, part in records.items() if len(part.series)}
    if not records:
        hint = inputs.similar_areas(asked[0], list(KINDS)) if asked else Phrase("[[Load some first.]]")
        raise AnalysisError(Problem("nothing-to-check", "There are no data to check. {hint}", hint=hint))
    doubts = [row for kind, part in records.items() for row in _doubts(inputs[kind], set(part.series["area"].unique()))]
    doubts += _outside_the_hierarchy(inputs.hierarchy, records)
    said = pd.DataFrame([(*keys, str(text), text.code) for *keys, text in doubts], columns=_WARNINGS, dtype="str")
    grave = np.array([isinstance(row[-1], Caveat) for row in doubts], bool)
    warnings, notes = [said[grave]], said[~grave].drop(columns="code").rename(columns={"warning": "note"})
    messages: list[str] = [row[-1] for row in doubts]
    coverage = pd.concat([_coverage(part) for part in records.values()], ignore_index=True)
    sources = tuple(source for part in records.values() for source in part.sources.values())
    # The analyses read for themselves, a part at a time.
    records.clear()
    inputs.catalogues.clear()
    populations, counts = [], []
    for analysis in _ANALYSES:
        name = analysis.__name__
        try:
            with summaries_only():
                result = analysis(data, area=area, within=within, errors="skip", as_of=inputs.as_of)
            built, failed = result.summary, result.skipped
            if analysis is reproduction:
                without = built["r0"].isna()
                built, failed = built[~without], pd.concat([failed, built[without].assign(reason=str(NO_MORTALITY))])
                failed = failed.reset_index(drop=True)
            own = result.warnings
            if strict:
                warned = own.drop_duplicates([key for key in _KEYS if key in own]).rename(columns={"warning": "reason"})
                built, failed = built[built["warnings"] == ""], pd.concat([failed, warned], ignore_index=True)
            # What is doubtful about an input has been said of the input.
            own = own[
                ~own["code"].isin(set(warnings[0]["code"]) - {"unusual-figure"})
                & ~own["warning"].isin(warnings[0]["warning"])
            ]
            warnings.append(own.assign(subject=name).reindex(columns=_WARNINGS, fill_value=""))
            messages += result.messages
        except AnalysisError as error:
            built = pd.DataFrame()
            messages += [error.message, *error.reasons]
            failed = pd.DataFrame({"reason": [str(error)]}) if error.failed is None else error.failed
        counts.append({"analysis": name, "can_be_built": len(built), "cannot": len(failed) if "area" in failed else 0})
        for part, possible in ((built, True), (failed, False)):
            listed = pd.DataFrame({key: part.get(key, "") for key in (*_KEYS, "reason")}, part.index, dtype="str")
            populations.append(listed.assign(analysis=name, can_be_built=possible))
    table = pd.concat(populations, ignore_index=True)[["analysis", *_KEYS, "can_be_built", "reason"]]
    frames = {
        "table": table,
        "summary": pd.DataFrame(counts),
        "coverage": coverage,
        "warnings": pd.concat(warnings, ignore_index=True),
        "notes": notes[["note", "subject", *_KEYS]].reset_index(drop=True),
        "skipped": pd.DataFrame({"reason": []}),
    }
    count = len(frames["warnings"])
    doubted = Caveat(
        "check-has-warnings",
        "Warnings about these data: {count:,}[[, listed in {frame}]].",
        count=count,
        frame=frame_named("warnings"),
    )
    return Result(
        "Check of the data",
        frames,
        (
            *[doubted] * (count > 0),
            Note(
                "checked-by-default",
                "Tables were tried with the default options. A warning is a reason to look, and may be a true figure.",
            ),
        ),
        sources,
        as_of=inputs.as_of,
        origin=inputs.origin,
        messages=tuple(dict.fromkeys(messages)),
    )


def _doubts(catalogue: Catalogue, areas: set[str]) -> list[tuple[Any, ...]]:
    """The warnings about an input, as rows. One about several series of an area and sex stands once."""
    keys = catalogue.records.series[["area", "time", "sex"]].to_numpy()
    rows: dict[tuple[str, ...], tuple[Any, ...]] = {}
    for doubt in catalogue.doubts:
        for series in np.flatnonzero(doubt.series).tolist():
            area, time, sex = keys[series]
            if area in areas:
                warning = doubt.wording(series)
                rows.setdefault((area, sex, warning), (catalogue.kind.name, area, time, sex, warning))
    return list(rows.values())


def _outside_the_hierarchy(hierarchy: Hierarchy, records: Mapping[str, Records]) -> list[tuple[Any, ...]]:
    """Areas with counts that are in no sum, which is right for another country and wrong for a forgotten town."""
    counted = {area for part in records.values() if part.kind.additive for area in part.series["area"].unique()}
    note = Note("in-no-sum", "It is within no other area, so its counts are in no sum.")
    outside = counted - hierarchy.parents.keys() - hierarchy.members.keys() if hierarchy.members else ()
    return [("areas", area, "", "", note) for area in sorted(outside)]


def _coverage(records: Records) -> pd.DataFrame:
    """A row for each area of a kind."""
    series, cells = records.series, records.cells
    start, end = cells["age_start"].to_numpy(), cells["age_end"].to_numpy()
    firsts = np.searchsorted(cells["series"].to_numpy(), np.arange(len(series)))
    missing = np.all([np.isnan(cells[name].to_numpy()) for name in records.kind.value_names], axis=0)
    first = np.minimum.reduceat(np.where(start >= 0, start, OPEN), firsts)
    by_series = {
        "first": np.where(first < OPEN, first, np.nan),
        "stop": np.where(first < OPEN, np.maximum.reduceat(np.where(start >= 0, end, 0), firsts), np.nan),
        "rows": np.diff(firsts, append=len(cells)),
        "missing": np.add.reduceat(missing, firsts, dtype=int),
    }
    by_area = (
        series.assign(**by_series).groupby("area").agg({"first": "min", "stop": "max", "rows": "sum", "missing": "sum"})
    )

    def listed(values: "pd.Series[str]") -> str:
        return ", ".join(sorted(filter(None, values.unique())))

    described = series.groupby("area").agg(
        first_time=("time", "min"),
        last_time=("time", "max"),
        times=("time", "nunique"),
        sexes=("sex", listed),
        statuses=("status", listed),
    )
    ages = age_labels(by_area["first"].fillna(-1).to_numpy(), by_area["stop"].fillna(-1).to_numpy())
    described = described.assign(ages=pd.Series(ages, by_area.index)).join(by_area[["rows", "missing"]]).reset_index()
    return described.assign(kind=records.kind.name)[["kind", *described.columns]]
