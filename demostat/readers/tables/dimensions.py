"""Columns that the tidy layout has no place for: dropped where that loses nothing, else asked about."""

import pandas as pd

from demostat.inputs import labels, vocabulary
from demostat.inputs.keys import year_of
from demostat.inputs.labels import text
from demostat.messages import Note, Option, Problem, listed
from demostat.messages.errors import several
from demostat.readers.tables.durations import says_reached
from demostat.readers.tables.numbers import is_figure
from demostat.readers.tables.table import Request, each
from demostat.readers.tables.units import MULTIPLIER, UNIT, stated_unit
from demostat.readers.tables.unpivot import Long
from demostat.readers.tables.words import FIGURES, measure_named, role_named


def extras(long: Long, request: Request) -> list[str]:
    return [name for name in long.columns if name not in request.kind.columns]


def drop_extras(long: Long, request: Request) -> None:
    """Drop the other columns, unless rows differ by them alone."""
    frame, others = long.frame, extras(long, request)
    keys = [name for name in frame if name in request.kind.keys]
    varied = [name for name in others if frame[name].nunique(dropna=False) > 1]
    repeats = frame.duplicated(keys).sum() if varied and keys else len(frame) - 1
    if varied and (left := frame.duplicated(keys + varied).sum()) < repeats:
        for name in reversed(varied.copy()):
            fewer = keys + [other for other in varied if other != name]
            if fewer and frame.duplicated(fewer).sum() == left:
                varied.remove(name)
        # Row numbers are no dimension: rows that differ by them alone are repeats.
        if dimensions := [name for name in varied if not (frame[name].is_unique and is_figure(frame[name].iloc[0]))]:
            raise request.refuse(
                _question(dimensions[0], frame[dimensions[0]])
                if len(dimensions) == 1
                else several(*[[_question(name, frame[name]) for name in dimensions]] * 2)
            )
    for name in others:
        values = {text(cell) for cell in frame[name].unique()[:2]}
        if name not in ("sheet", "heading", MULTIPLIER, *long.selected) and values != {""}:
            long.unused.append(f"{name} ({values.pop()})" if len(values) == 1 else name)
    long.frame = frame[[name for name in frame.columns if name in request.kind.columns]]


def _question(name: str, cells: "pd.Series[str]") -> Problem:
    values = [text(cell) for cell in cells.unique()[:1000]]
    example = next((value for value in values if vocabulary.general(value) == labels.TOTAL), values[0])
    return Problem(
        "further-dimension",
        "rows with the same labels differ by {name!r} ({values}): keep one, like {select}, or say what it is, like "
        "{column}.",
        name=name,
        values=listed(values),
        select=Option("select", {name: example}),
        column=Option("columns", {name: "area"}),
    )


def spread_measures(long: Long, request: Request) -> None:
    """Where one column says which life-table function each figure is, give each function a column."""
    kind, frame = request.kind, long.frame
    if len(kind.values) == 1 or FIGURES not in frame:
        return
    for name in extras(long, request):
        if name == FIGURES:
            continue
        measure = pd.Series(each(frame[name], lambda cell: measure_named(kind, text(cell)), object), frame.index)
        wanted = measure.isin(kind.value_names)
        if not wanted.any():
            continue
        long.unused += map(text, frame.loc[~wanted, name].unique())
        frame, measure = frame[wanted], measure[wanted]
        keys = [key for key in long.columns if key not in (name, FIGURES, "flag", "unit", "units")]
        # The nth figure of each function shares a row, so that repeats stay repeats.
        row = frame[keys].assign(nth=frame.groupby([*keys, measure], dropna=False).cumcount())
        row_number = row.groupby(list(row.columns), dropna=False, sort=False).ngroup()
        first = ~row_number.duplicated()
        wide = frame.loc[first, [*keys, *(["flag"] if "flag" in frame else [])]]
        for function in measure.unique():
            own = measure == function
            wide[function] = frame.loc[own, FIGURES].set_axis(row_number[own]).reindex(row_number[first]).to_numpy()
            if function in ("mx", "qx") and (factor := stated_unit(kind, text(frame.loc[own, name].iloc[0]))):
                wide[UNIT + function] = factor
        long.frame = wide
        return


def name_reached(long: Long, request: Request) -> None:
    """Tell durations reached in the year from completed ones: by the user's name, else by a heading or a title."""
    theirs = [name for name, ours in long.renamed.items() if ours == "duration"]
    given = [ours for ours in request.options.columns.values() if role_named(ours) == "age"]
    if "duration" in long.frame and says_reached(given or theirs + long.titles):
        long.frame = long.frame.rename(columns={"duration": "duration_reached"})
        long.renamed = {name: ours for name, ours in long.renamed.items() if name not in theirs}
        request.notes.append(Note("durations-reached", "The durations were read as those reached in the year."))


def completed_ages(long: Long, request: Request) -> None:
    """Where a column says that ages are reached in the year, prefer completed ages, or else make cohorts."""
    definitions = vocabulary.meanings("age_definition")
    for name in extras(long, request):
        frame = long.frame
        if not all(vocabulary.fold(text(cell)) in definitions for cell in frame[name].unique()):
            continue
        reached = each(frame[name], lambda cell: definitions.get(vocabulary.fold(text(cell))) == "reached")
        if not reached.all():
            long.frame = frame[~reached].drop(columns=name)
            if reached.any():
                request.notes.append(
                    Note(
                        "completed-ages-preferred",
                        "Rows by age reached in the year were left out for those by completed age.",
                    )
                )
        elif request.kind.by_cohort and "age" in frame and "cohort" not in frame:
            _cohorts(long, name, request)
        else:
            raise request.refuse(
                Problem(
                    "ages-reached",
                    "its ages are reached in the year, but {kind:term} are by completed age, half a year more. To take "
                    "them as they are, give {column}.",
                    kind=request.kind.name,
                    column=Option("columns", {name: "ignore"}),
                )
            )


def _cohorts(long: Long, name: str, request: Request) -> None:
    frame = long.frame
    period = frame["period"] if "period" in frame else pd.Series(request.options.reading.fill["period"], frame.index)
    year = pd.to_numeric(pd.Series(each(period, year_of, object), frame.index))
    forms = {cell: labels.age_form(cell) for cell in frame["age"].unique()}
    single = frame["age"].map({cell: age for cell, (form, age, _) in forms.items() if form == "single"}).astype(float)
    grouped = frame["age"].isin([cell for cell, (form, _, _) in forms.items() if form not in (None, "single")])
    totals = each(frame["age"], lambda cell: vocabulary.look_up(text(cell), "age", "words") == labels.TOTAL)
    cohort = (year - single).astype(object).where(single.notna(), frame["age"].astype(object))
    long.frame = frame.drop(columns=["age", name]).assign(cohort=cohort)[~grouped & ~totals]
    request.notes.append(Note("ages-as-cohorts", "Ages reached in the year were read as cohorts."))
    if grouped.any():
        request.notes.append(
            Note(
                "groups-left-out",
                "Groups have no one cohort, and were left out: {ages}.",
                ages=listed(frame["age"][grouped], 12),
            )
        )
