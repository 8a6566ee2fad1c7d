"""A tidy frame in, `Records` out, or an error that lists every fault by row."""

from collections.abc import Callable, Mapping
from functools import partial
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from demostat.inputs import labels
from demostat.inputs.ages import check_lexis, settle_ages
from demostat.inputs.columns import Coded, read_labels, read_numbers
from demostat.inputs.findings import Findings
from demostat.inputs.kinds import Kind
from demostat.inputs.labels import ABSENT
from demostat.inputs.options import Reading
from demostat.inputs.records import SERIES_KEYS, Records, Source
from demostat.inputs.totals import count_once


def validate(
    kind: Kind,
    frame: pd.DataFrame,
    source: str = "DataFrame",
    reading: Reading | None = None,
    notes: tuple[str, ...] = (),
) -> Records:
    """Check a tidy frame, which is left as it is. Its index names the rows in faults.

    `notes` are a reader's, and come before validation's own in the result's source.
    """
    reading = reading or Reading()
    findings = Findings(source, frame.index if frame.index.is_unique else pd.RangeIndex(len(frame)))
    frame = _with_columns(kind, frame, reading, findings)

    def coded(name: str | None, parse: Callable[[Any], Any], default: Any) -> Coded:
        if name is None or name not in frame:
            return Coded.constant(default, len(frame))
        return read_labels(frame[name], parse, findings)

    keys = [
        coded("area", labels.parse_area, ""),
        coded(kind.time, partial(_parse_time, kind, findings), ""),
        coded(kind.sex, partial(_parse_sex, kind), labels.TOTAL if kind.sex else ""),
        coded(kind.status, partial(_parse_status, kind), labels.NO_STATUS),
    ]
    ages = settle_ages(coded("age", labels.parse_age, (ABSENT, ABSENT, False)), kind, reading, findings)
    cohorts = coded("cohort", labels.parse_cohort, ABSENT)
    flags = coded("flag", labels.parse_text, "")
    start, end = ages.numbers(lambda age: age[0]), ages.numbers(lambda age: age[1])
    cohort = cohorts.numbers()
    if kind.by_age:
        findings.add(
            (start == ABSENT) & (cohort == ABSENT) & (ages.codes >= 0) & (cohorts.codes >= 0),
            lambda _: f"the row has no age{' or cohort' * kind.by_cohort}: give one, or write 'unknown'.",
        )
    check_lexis(keys[1], start, end, cohort, findings)
    values = {
        value.name: read_numbers(frame[value.name], value, reading.scale_of(value.name), findings)
        if value.name in frame
        else np.full(len(frame), np.nan)
        for value in kind.values
    }

    readable = np.logical_and.reduce([column.codes >= 0 for column in (*keys, ages, cohorts)])
    order, begins = _sort(keys, [ages, cohorts], readable, findings)
    findings.stop_on_faults()

    rows = np.arange(len(frame))[order]
    series = pd.DataFrame(
        {
            name: pd.array(column.meanings, dtype="str").take(column.codes[rows[begins]])
            for name, column in zip(SERIES_KEYS, keys, strict=True)
        }
    ).assign(vintage=0)
    cells = pd.DataFrame(
        {
            "series": np.cumsum(begins) - 1,
            "age_start": start[order],
            "age_end": end[order],
            "cohort": cohort[order],
            **{name: numbers[order] for name, numbers in values.items()},
            "flag": pd.Categorical.from_codes(flags.codes[order], pd.Index(flags.meanings, dtype="str")),
        },
        copy=False,
    )
    records = count_once(Records(kind, series, cells, {}), rows, reading, findings)
    findings.stop_on_faults()
    origin = Source(kind.name, source, notes=tuple(dict.fromkeys([*notes, *findings.notes])))
    return Records(kind, records.series, records.cells, {0: origin}, records.absorbed)


def _with_columns(kind: Kind, frame: pd.DataFrame, reading: Reading, findings: Findings) -> pd.DataFrame:
    """The kind's columns of the frame, with those that the user filled in."""
    if not frame.columns.is_unique:
        twice = frame.columns[frame.columns.duplicated()][0]
        raise findings.refuse(f"two columns are named {twice!r}: remove or rename one.")
    for name in reading.fill:
        if name not in kind.keys:
            raise findings.refuse(f"{kind.name} has no {name} to fill; it has {', '.join(kind.keys)}.")
        if name in frame:
            raise findings.refuse(f"it has its own {name} column, so leave out the option that fills it.")
    for name in reading.scale if isinstance(reading.scale, Mapping) else ():
        if name not in kind.value_names:
            raise findings.refuse(
                f"there is no {name!r} to scale; {kind.name} has {', '.join(kind.value_names)}."
            )
    frame = frame.assign(**reading.fill)
    lacking = [name for name in kind.required if name not in frame]
    for any_of in (("age", "cohort") if kind.by_cohort else (), kind.value_names):
        if len(any_of) > 1 and not any(name in frame for name in any_of):
            lacking.append(" or ".join(any_of))
    if lacking:
        options = [f"--{name}" for name in lacking if name in ("area", "period", "date", "sex")]
        raise findings.refuse(
            f"it has no {', no '.join(lacking)} column, which {kind.name} needs. "
            f"Its columns are: {', '.join(map(str, frame.columns))}."
            + (f" If all rows share one value, give it with {', '.join(options)}." if options else "")
        )
    if frame.empty:
        raise findings.refuse("it has no rows of data.")
    if unused := [name for name in frame.columns if name not in kind.columns]:
        findings.notes.append(f"Columns not used: {', '.join(map(str, unused))}.")
    return frame.drop(columns=unused)


def _parse_time(kind: Kind, findings: Findings, cell: Any) -> str:
    if kind.time == "period":
        return "" if "period" in kind.optional_keys and not labels.text(cell) else labels.parse_period(cell)
    date = labels.parse_date(cell)
    if date[:4] not in labels.text(cell):
        findings.notes.append("31 December was read as the next 1 January.")
    return date


def _parse_sex(kind: Kind, cell: Any) -> str:
    return (
        labels.TOTAL if kind.sex in kind.optional_keys and not labels.text(cell) else labels.parse_sex(cell)
    )


def _parse_status(kind: Kind, cell: Any) -> str:
    status = labels.parse_status(cell)
    # Marriages with no status are taken for first marriages, which a stated total is not.
    return labels.NO_STATUS if status == labels.TOTAL and kind.name != "marriages" else status


def _sort(
    keys: list[Coded], within: list[Coded], readable: NDArray[np.bool_], findings: Findings
) -> tuple[NDArray[np.intp] | slice, NDArray[np.bool_]]:
    """The order of the rows by series and cell, and where in that order each series begins."""
    series = _combined(np.zeros(len(readable), np.int64), keys)
    cell = _combined(series, within)
    order: NDArray[np.intp] | slice = slice(None)
    if not (readable.all() and (cell[1:] > cell[:-1]).all()):
        rows = np.flatnonzero(readable)
        rows = order = rows[np.argsort(cell[rows], kind="stable")]
        series, cell = series[rows], cell[rows]
        findings.add(
            cell[1:] == cell[:-1],
            lambda i: (
                f"it repeats the labels of {findings.place(rows[i])}: remove one, or add them up if they "
                "are parts of one count."
            ),
            at=rows[1:],
        )
    return order, np.diff(series, prepend=-1) != 0


def _combined(key: NDArray[np.int64], columns: list[Coded]) -> NDArray[np.int64]:
    """One integer that sorts as `key` and then the columns do."""
    for column in columns:
        if len(column.meanings) > 1:
            if int(key.max()) * len(column.meanings) >= 2**62:
                key = np.unique(key, return_inverse=True)[1]
            key = key * len(column.meanings) + column.codes
    return key
