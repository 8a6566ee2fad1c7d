"""Columns that the tidy layout has no place for: dropped where that loses nothing, else asked about."""

import re

import pandas as pd

from demostat.inputs import labels, vocabulary
from demostat.inputs.labels import text
from demostat.inputs.vocabulary import fold
from demostat.messages import Note, Option, Phrase, Problem, listed
from demostat.readers.tables.age_definition import DEFINITION
from demostat.readers.tables.long import Long
from demostat.readers.tables.numbers import is_figure
from demostat.readers.tables.parts_of_years import divides_years
from demostat.readers.tables.table import Request, each
from demostat.readers.tables.units import MULTIPLIER, UNIT, stated_unit
from demostat.readers.tables.words import (
    FIGURES,
    fits,
    is_indicator,
    measure_named,
    role_named,
    said_by,
    tidy_name,
    wordiness,
)


def further_dimensions(frame: pd.DataFrame, keys: list[str], others: list[str]) -> list[str]:
    """The fewest of the other columns that tell apart the rows with the same keys. Words are preferred to codes."""
    varied = [name for name in others if frame[name].nunique(dropna=False) > 1]
    repeats = frame.duplicated(keys).sum() if varied and keys else len(frame) - 1
    if not varied or (left := frame.duplicated(keys + varied).sum()) == repeats:
        return []
    order = {name: (wordiness(map(text, frame[name].unique()[:50])), -place) for place, name in enumerate(varied)}
    for name in sorted(order, key=order.__getitem__):
        fewer = keys + [other for other in varied if other != name]
        if fewer and frame.duplicated(fewer).sum() == left:
            varied.remove(name)
    return varied


def drop_extras(long: Long, request: Request) -> None:
    """Drop the other columns, and ask about those by which alone rows differ."""
    frame, others = long.frame, long.extras(request.kind)
    chosen = frame
    for name in further_dimensions(frame, [name for name in frame if name in request.kind.keys], others):
        # Row numbers are no dimension: rows that differ by them alone are repeats.
        if role_named(name) == "cohort" or not (frame[name].is_unique and is_figure(frame[name].iloc[0])):
            question = _question(name, frame[name], request)
            advised = [option.value[name] for option in question.remedy if option.name == "select"][:1]
            present = [*map(text, chosen[name].unique())]
            value = next((one for one in advised if one in present), present[0])
            chosen = chosen[each(chosen[name], text, object) == value]
            request.ask(question, suppose=[Option("select", {name: value})] * len(advised), of_layout=False)
    for name in others:
        values = {text(cell) for cell in frame[name].unique()[:2]}
        if name not in ("sheet", "heading", MULTIPLIER, *long.selected) and values != {""}:
            long.unused.append(f"{name} ({values.pop()})" if len(values) == 1 else name)
    long.frame = frame[[name for name in frame.columns if name in request.kind.columns]]


def _question(name: str, cells: "pd.Series[str]", request: Request) -> Problem:
    """A value is advised only where it is the whole of the others, or the only one that is of this kind."""
    kind, values = request.kind, [text(cell) for cell in cells.unique()[:1000]]
    if role_named(name) == "cohort":
        return Problem(
            "lexis-triangles",
            "its rows are Lexis triangles, by age and {name}, but {kind:term} is read by age alone: load the table of "
            "squares.",
            name=name,
            kind=kind.name,
        )
    wholes = [value for value in values if vocabulary.general(value.removeprefix(f"{name} - ")) == labels.TOTAL]
    wholes.sort(key=len)
    ours = [
        value for value in values if measure_named(kind, value) in kind.value_names or fold(value) in ("nr", "number")
    ]
    if chosen := wholes or ours * (len(ours) == 1):
        advice = Phrase(
            "keep the one that holds all the {kind:term}, like {select}",
            kind=kind.name,
            select=Option("select", {name: chosen[0]}),
        )
    else:
        advice = Phrase(
            "if they are different things, keep the one that you mean with {select}",
            select=Option("select", {name: "VALUE"}),
        )
    if "" in values and not chosen:
        advice = Phrase(
            "{advice} (some rows have none, and are lost without {blank} too)",
            advice=advice,
            blank=Option("select", {name: ""}),
        )
    addable = kind.additive and not (kind.time == "date" and divides_years(name))
    add = Phrase(", or add if they are parts to be added up") if addable and not chosen else ""
    return Problem(
        "further-dimension",
        "rows with the same labels differ by {name!r} ({values}): {advice}; or say what it is with {column}, where "
        "MEANING is one of {keys}{add}.",
        name=name,
        values=listed(values),
        advice=advice,
        column=Option("columns", {name: "MEANING"}),
        keys=list(kind.keys),
        add=add,
    )


def split_joined(long: Long, request: Request) -> None:
    """Give their own columns to the sex and the status in ages such as `Men 20-24`."""
    kind = request.kind
    if "age" not in long.frame or kind.sex != "sex":
        return
    labels_of = {
        label: said_by(kind, label) for label in map(text, long.frame["age"].unique()) if not fits("age", label)
    }
    said = {label: parts for label, parts in labels_of.items() if {"age"} < parts.keys() <= {"age", "sex", "status"}}
    # Eurostat's `M1-11` is an age in months.
    said = {label: parts for label, parts in said.items() if not re.fullmatch("[A-Za-z]", parts.get("sex", ""))}
    roles = {role: tidy_name(kind, role) or "" for parts in said.values() for role in parts}
    if not roles or any(not name or name in long.frame for role, name in roles.items() if role != "age"):
        return
    cells = pd.Series(each(long.frame["age"], text, object), long.frame.index)
    for role, name in roles.items():
        own = cells.map({label: parts[role] for label, parts in said.items() if role in parts})
        long.frame = long.frame.assign(**{name: own.fillna(cells if role == "age" else "").astype(object)})


def drop_indicators(long: Long, request: Request) -> None:
    """Leave out the rows of summary figures, such as the median age, that stand among the ages."""
    if "age" in long.frame and (summary := each(long.frame["age"], is_indicator)).any() and not summary.all():
        names = listed(map(text, long.frame["age"][summary].unique()), 4)
        request.notes.append(Note("indicators-left-out", "Summary figures were left out: {names}.", names=names))
        long.frame = long.frame[~summary]


def spread_measures(long: Long, request: Request) -> None:
    """Where one column says which life-table function each figure is, give each function a column."""
    kind, frame = request.kind, long.frame
    if len(kind.values) == 1 or FIGURES not in frame:
        return
    for name in long.extras(request.kind):
        if name == FIGURES:
            continue
        measure = pd.Series(each(frame[name], lambda cell: measure_named(kind, text(cell)), object), frame.index)
        wanted = measure.isin(kind.value_names)
        if not wanted.any():
            continue
        long.unused += map(text, frame.loc[~wanted, name].unique())
        frame, measure = frame[wanted], measure[wanted]
        keys = [key for key in long.columns if key not in (name, FIGURES, "flag", "unit", "units")] + [DEFINITION] * (
            DEFINITION in frame
        )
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
