"""A tidy frame in, `Records` out, or an error that lists every fault by row."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import replace
from functools import lru_cache, partial
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from demostat.inputs import durations, labels
from demostat.inputs.age_reached import by_completed_age, check_cohorts, cohort_beside_age, warn_of_no_infants
from demostat.inputs.ages import age_parser, check_lexis, settle_ages
from demostat.inputs.columns import Coded, Parser, read_labels, read_numbers
from demostat.inputs.findings import FRAME, Findings, Namer, index_namer
from demostat.inputs.keys import area_parser, check_areas, is_year_end, sex_parser, time_parser
from demostat.inputs.kinds import Kind
from demostat.inputs.labels import ABSENT
from demostat.inputs.life_tables import check_life_tables, is_cut_off, with_open_ends
from demostat.inputs.options import Reading
from demostat.inputs.possible_ages import check_possible
from demostat.inputs.records import SERIES_KEYS, Records, Source
from demostat.inputs.statuses import Status, add_parts, counted_twice, has_parts, status_parser, stored_statuses
from demostat.inputs.subtotals import finest_ages, with_gaps
from demostat.inputs.time_labels import parse_cohort
from demostat.inputs.totals import absorb_totals
from demostat.messages import Caveat, Note, Option, Phrase, Problem, joined, listed

NO_ROWS = Problem("no-rows", "it has no rows of data.")


def validate(
    kind: Kind,
    frame: pd.DataFrame,
    source: str = FRAME,
    reading: Reading | None = None,
    notes: tuple[str, ...] = (),
    row: Namer | None = None,
    *,
    reached: NDArray[np.bool_] | None = None,
    gaps_missing: bool = False,
) -> Records:
    """Check a tidy frame, which is left as it is. Its index names the rows in faults, unless `row` does.

    `notes` are a reader's, and come before validation's own in the result's source. Warnings come first of all.
    `reached` marks the rows whose ages are reached in the year, where a file has both definitions. With
    `gaps_missing`, an age that events leave out between two others is missing, not zero.
    """
    reading = reading or Reading()
    findings = Findings(source, row or index_namer(frame.index))
    frame = _with_columns(kind, frame, reading, findings)
    if reached is None and reading.age_definition == "reached" and ("age" in frame or kind.by_duration):
        reached = np.ones(len(frame), bool)
    if kind.by_duration:
        frame, reached = durations.as_ages(frame, reached, findings), None

    def coded(name: str | None, parser_for: Callable[[list[Any]], Parser], default: Any) -> Coded:
        if name is None or name not in frame:
            if name and name in reading.fill:
                default = parser_for([reading.fill[name]])(reading.fill[name])
            return Coded.constant(default, len(frame))
        column = read_labels(frame[name], parser_for, findings)
        if name in reading.fill and column.meanings != [parser_for([reading.fill[name]])(reading.fill[name])]:
            raise findings.refuse(
                Problem(
                    "filled-column-exists",
                    "it has its own {name} column, so leave out the option that fills it. To keep some rows only, use "
                    "{select}; to rename a label, {code}.",
                    name=name,
                    select=Option("select", {name: "VALUE"}),
                    code=Option("codes", {name: {"THEIRS": "OURS"}}),
                )
            )
        return column

    keys = [
        coded("area", partial(area_parser, findings), ""),
        coded(kind.time, partial(time_parser, kind, reading, findings), ""),
        coded(kind.sex, partial(sex_parser, kind, findings), labels.TOTAL if kind.sex else ""),
    ]
    statuses = coded(kind.status, partial(status_parser, kind, findings), Status(labels.NO_STATUS))
    keys.append(stored_statuses(statuses))
    ages = coded("age", partial(age_parser, reading, findings), (ABSENT, ABSENT, False))
    # Among rates, the figure for all ages is another measure, such as the total fertility rate.
    summed = not kind.additive and ages.meanings[:2].count((labels.ALL, labels.ALL, False)) > 0
    unread = ages.numbers(lambda age: age[0]) == labels.ALL if summed else None
    if findings.faulty and (ages.codes < 0).any():
        # A row whose age is not understood may hold anything, and must not sway the advice on the unit.
        unread = (ages.codes < 0) | (False if unread is None else unread)
    values = {
        value.name: read_numbers(frame[value.name], value, reading.scale_of(value.name), unread, ages, findings)
        if value.name in frame
        else np.full(len(frame), np.nan)
        for value in kind.values
    }
    ages = settle_ages(ages, kind, reading, "qx" in frame and is_cut_off(ages, values["qx"]), findings)
    cohorts = coded("cohort", lambda _: parse_cohort if reached is None else cohort_beside_age, ABSENT)
    flags = coded("flag", lambda _: labels.parse_text, "")
    start, end = ages.numbers(lambda age: age[0]), ages.numbers(lambda age: age[1])
    cohort = cohorts.numbers()
    if kind.by_age and (ABSENT, ABSENT) in ages.meanings:
        findings.add(
            (start == ABSENT) & (cohort == ABSENT) & (ages.codes >= 0) & (cohorts.codes >= 0),
            lambda _: Problem(
                "no-age",
                "the row has no {what}: give one, or write 'unknown'.",
                what=Phrase("duration")
                if kind.by_duration
                else Phrase("age or cohort")
                if kind.by_cohort
                else Phrase("age"),
            ),
        )
    by_cohort = np.broadcast_to(np.int32(ABSENT), len(frame))
    if cohorts.meanings != [ABSENT]:
        if reached is not None:
            check_cohorts(keys[1], start, end, np.where(reached, cohort, ABSENT), findings)
            cohort = np.where(reached & (start != ABSENT), ABSENT, cohort)
        by_cohort = check_lexis(keys[1], start, end, cohort, findings)
    check_possible(kind, frame, values[kind.value_names[0]], (start, end), by_cohort, findings)

    readable = np.ones(len(frame), bool)
    for column in (*keys, ages, cohorts) if findings.faulty else ():
        readable &= column.codes >= 0
    measure, parts = kind.value_names[0], [statuses] * has_parts(statuses)
    readable &= ~counted_twice(statuses, keys[:3], values[measure], findings)
    order, begins = _sort(kind, keys, [ages, cohorts, *parts], readable, findings)
    findings.stop_on_faults()

    rows = np.arange(len(frame))[order]
    firsts = rows[begins]
    named = {
        name: pd.array(column.meanings, dtype="str").take(column.codes[firsts])
        for name, column in zip(SERIES_KEYS, keys, strict=True)
    }
    series = pd.DataFrame(named | {"vintage": np.zeros(len(firsts), int)}, copy=False)
    cells = pd.DataFrame(
        {
            "series": np.repeat(np.arange(len(begins)), np.diff(begins, append=len(rows))),
            "age_start": start[order],
            "age_end": end[order],
            "cohort": cohort[order],
            **{name: numbers[order] for name, numbers in values.items()},
            "flag": pd.Categorical.from_codes(flags.codes[order], dtype=_flag_type(*flags.meanings), validate=False),
        },
        copy=False,
    )
    if parts:
        cells, rows = add_parts(cells, rows, measure, keys[3], findings)
    records = Records(kind, series, cells, {})
    if gaps_missing and kind.nature == "events":
        records, rows = with_gaps(records, rows, findings)
    records, rows = finest_ages(records, rows, reading, findings)
    if kind.by_duration:
        records = durations.mark_reached(records, frame["reached"].to_numpy(), rows, findings)
    findings.stop_on_faults()
    check_areas(records, keys[0].meanings, rows, findings)
    if kind.name == "life_tables":
        if reading.last_age != "closed":
            cells = with_open_ends(records.cells, findings)
            records, rows = replace(records, cells=cells.reset_index(drop=True)), rows[cells.index]
        check_life_tables(records.cells, rows, findings)
    if reached is not None:
        records = replace(records, series=records.series.assign(reached=reached[rows[_firsts(records)]]))
    records = absorb_totals(records, rows, reading, findings)
    findings.stop_on_faults()
    if reached is not None:
        at_year_end = is_year_end(frame.get("date", [reading.fill.get("date")]), reading)
        records = by_completed_age(records, records.series.pop("reached").to_numpy(), at_year_end, findings)
    elif not reading.age_definition:
        warn_of_no_infants(records, findings)
    said = sorted(dict.fromkeys([*notes, *findings.notes]), key=lambda note: not isinstance(note, Caveat))
    origin = Source(kind.name, source, notes=tuple(said))
    return Records(kind, records.series, records.cells, {0: origin}, records.absorbed)


def _firsts(records: Records) -> NDArray[np.intp]:
    """Each series' first cell."""
    return np.searchsorted(records.cells["series"], records.series.index)


def _with_columns(kind: Kind, frame: pd.DataFrame, reading: Reading, findings: Findings) -> pd.DataFrame:
    """The kind's columns of the frame, once it has all that it needs."""
    if not frame.columns.is_unique:
        twice = frame.columns[frame.columns.duplicated()][0]
        raise findings.refuse(
            Problem("column-twice", "two columns are named {name!r}: remove or rename one.", name=twice)
        )
    for name in reading.fill:
        if name not in kind.keys:
            raise findings.refuse(
                Problem(
                    "nothing-to-fill",
                    "{kind:term} has no {name} to fill; it has {keys}.",
                    kind=kind.name,
                    name=name,
                    keys=list(kind.keys),
                )
            )
    for name in reading.scale if isinstance(reading.scale, Mapping) else ():
        if name not in kind.value_names:
            raise findings.refuse(
                Problem(
                    "nothing-to-scale",
                    "there is no {name!r} to scale; {kind:term} has {values}.",
                    name=name,
                    kind=kind.name,
                    values=list(kind.value_names),
                )
            )
    require_columns(kind, [*frame.columns], reading.fill, findings)
    if frame.empty:
        raise findings.refuse(NO_ROWS)
    if unused := [name for name in frame.columns if name not in kind.columns]:
        findings.notes.append(Note("columns-unused", "Columns not used: {names}.", names=listed(map(str, unused))))
    return frame.drop(columns=unused) if unused else frame


def require_columns(kind: Kind, columns: list[Any], filled: Iterable[str], findings: Findings) -> None:
    """Refuse an input that lacks a column, and say how to supply it."""
    present = [*columns, *filled]
    lacking: list[tuple[str, ...]] = [(name,) for name in kind.required if name not in present]
    for any_of in (kind.places if kind.by_cohort else (), kind.value_names):
        if len(any_of) > 1 and not any(name in present for name in any_of):
            lacking.append(any_of)
    if not lacking:
        return
    fills = [Option(name) for name, *_ in lacking if name in ("area", "period", "date", "sex")]
    advice = [Phrase(" If all rows share one value, give it with {options}.", options=fills)] * bool(fills)
    if any(name not in kind.columns for name in columns):
        ours = [names[0] if names != kind.value_names or len(kind.values) == 1 else "FUNCTION" for names in lacking]
        mappings = [Option("columns", {"NAME": name}) for name in ours]
        advice.append(Phrase(" If it has another name, give {column}.", column=mappings))
    raise findings.refuse(
        Problem(
            "columns-lacking",
            "it has no {lacking} column, which {kind:term} needs. Its columns are: {columns}.{advice}",
            lacking=joined((joined(names, Phrase(" or ")) for names in lacking), Phrase(", no ")),
            kind=kind.name,
            columns=listed(map(str, columns), 20),
            advice=joined(advice, ""),
        )
    )


@lru_cache(maxsize=16)
def _flag_type(*flags: str) -> pd.CategoricalDtype:
    return pd.CategoricalDtype(pd.Index(flags, dtype="str"))


def _sort(
    kind: Kind, keys: list[Coded], within: list[Coded], readable: NDArray[np.bool_], findings: Findings
) -> tuple[NDArray[np.intp] | slice, NDArray[np.intp]]:
    """The order of the rows by series and cell, and where in that order each series begins."""
    series = _combined(np.zeros(len(readable), np.int64), keys)
    cell = _combined(series.copy(), within)
    order: NDArray[np.intp] | slice = slice(None)
    if not (readable.all() and (cell[1:] > cell[:-1]).all()):
        rows = np.flatnonzero(readable)
        rows = order = rows[np.argsort(cell[rows], kind="stable")]
        series, cell = series[rows], cell[rows]
        findings.add(
            cell[1:] == cell[:-1],
            lambda i: Problem(
                "row-repeated",
                "it repeats the labels of {row}: remove one{add}.",
                row=findings.place(rows[i]),
                add=Phrase(", or add them up if they are parts of one count") if kind.additive else "",
            ),
            at=rows[1:],
        )
    return order, np.flatnonzero(np.append(True, series[1:] != series[:-1]))


def _combined(key: NDArray[np.int64], columns: list[Coded]) -> NDArray[np.int64]:
    """One integer that sorts as `key` and then the columns do. It is built in `key`'s memory."""
    for column in columns:
        if len(column.meanings) > 1:
            if int(key.max()) * len(column.meanings) >= 2**62:
                key = np.unique(key, return_inverse=True)[1]
            key *= len(column.meanings)
            key += column.codes
    return key
