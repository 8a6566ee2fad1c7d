"""Single columns of a tidy frame, read into codes and numbers."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from demostat.inputs import labels
from demostat.inputs.findings import Findings
from demostat.inputs.kinds import Value
from demostat.messages import Note, Option, Phrase, Problem, joined

Parser = Callable[[Any], Any]
_SAMPLE = 1000
# Mortality rises from this age on.
_ADULT = 10


@dataclass(frozen=True)
class Coded:
    """A column as codes into its sorted distinct meanings. A row that could not be read has code -1."""

    codes: NDArray[np.intp]
    meanings: list[Any]

    @classmethod
    def of(cls, codes: NDArray[np.intp], meanings: list[Any]) -> "Coded":
        """From codes into meanings in any order, with repeats, and None for the unreadable."""
        distinct = sorted(set(meanings) - {None})
        if distinct == meanings or ([*distinct, None] == meanings and codes.max() < len(distinct)):
            return cls(codes, distinct)
        rank = {meaning: place for place, meaning in enumerate(distinct)}
        return cls(np.array([rank.get(meaning, -1) for meaning in meanings], np.intp)[codes], distinct)

    @classmethod
    def constant(cls, meaning: Any, length: int) -> "Coded":
        return cls(np.broadcast_to(np.intp(0), length), [meaning])

    def numbers(self, of: Callable[[Any], int] = int) -> NDArray[np.int32]:
        """A number for each row from its meaning; `ABSENT` for the unreadable."""
        numbers = np.array([*map(of, self.meanings), labels.ABSENT], np.int32)
        if self.codes.strides == (0,):
            return np.full(len(self.codes), numbers[self.codes[0]])
        return numbers.take(self.codes)


def read_labels(column: "pd.Series[Any]", parser_for: Callable[[list[Any]], Parser], findings: Findings) -> Coded:
    """`parser_for` sees the distinct cells first, since a label's meaning may depend on its neighbours."""
    try:
        codes, distinct = factorized(column)
    except TypeError:
        raise findings.refuse(
            Problem("nested-cells", "column {name!r} holds lists or the like: give one label a cell.", name=column.name)
        ) from None
    cells = distinct.tolist()
    if codes.min() < 0:
        cells.append(None)
    parse = parser_for(cells)
    meanings: list[Any] = []
    complaints = {}
    for place, cell in enumerate(cells):
        try:
            meanings.append(parse(cell))
        except labels.LabelError as error:
            meanings.append(None)
            complaints[place] = error.problem
    if cells[-1] is None:
        codes = codes % len(cells)
    coded = Coded.of(codes, meanings)
    if complaints:
        findings.add(coded.codes < 0, lambda i: complaints[codes[i]], causes=codes)
    return coded


def factorized(column: "pd.Series[Any]") -> tuple[NDArray[np.intp], Any]:
    """`pd.factorize`. Labels mostly come in long runs or, as ages do, in one cycle, and comparing beats hashing."""
    if column.dtype not in ("str", "int64"):
        return pd.factorize(column)
    cells: Any = column.array
    cells = cells if getattr(cells.dtype, "storage", "") == "pyarrow" else np.asarray(cells)
    if len(cells) <= _SAMPLE:
        return pd.factorize(cells)
    sample = cells[:_SAMPLE]
    if _unlike(sample, 1).mean() <= 0.25:
        starts = np.flatnonzero(np.append(True, _unlike(cells, 1)))
        codes, distinct = pd.factorize(cells.take(starts))
        return np.repeat(codes, np.diff(starts, append=len(cells))), distinct
    codes, distinct = pd.factorize(sample)
    cycle = len(distinct)
    if 0 < cycle < _SAMPLE and not _unlike(sample, cycle).any() and not _unlike(cells, cycle).any():
        return np.tile(codes[:cycle], len(cells) // cycle + 1)[: len(cells)], distinct
    return pd.factorize(cells)


def _unlike(cells: Any, apart: int) -> NDArray[np.bool_]:
    """Where a cell differs from the one so many places before it. A missing cell differs from all."""
    if isinstance(cells, np.ndarray):
        return cells[apart:] != cells[:-apart]
    import pyarrow as pa
    from pyarrow import compute

    texts = pa.array(cells)
    unlike = compute.not_equal(texts[apart:], texts[:-apart])
    return (unlike.fill_null(True) if unlike.null_count else unlike).to_numpy(zero_copy_only=False)


def read_numbers(
    column: "pd.Series[Any]",
    value: Value,
    scale: float,
    unread: NDArray[np.bool_] | None,
    ages: Coded,
    findings: Findings,
) -> NDArray[np.float64]:
    """The column as floats, scaled, and checked against the value's range. Rows marked `unread` are NaN."""
    if pd.api.types.is_float_dtype(column) or pd.api.types.is_integer_dtype(column):
        numbers = column.to_numpy(np.float64, na_value=np.nan)
    else:
        coded = read_labels(column, lambda _: partial(_number, value.name), findings)
        numbers = np.array([*map(float, coded.meanings), np.nan])[coded.codes]
    if unread is not None:
        numbers = np.where(unread, np.nan, numbers)
    if scale != 1:
        numbers = _scaled(numbers, scale)
        factor = np.format_float_positional(scale, trim="-")
        findings.notes.append(Note("scaled", "{name} was multiplied by {factor}.", name=value.name, factor=factor))
    bad = (numbers < value.least) | (numbers > min(value.most, np.finfo(float).max))
    if bad.any():
        advice = _likely_cause(value, numbers, scale, ages.numbers(lambda age: age[0]))
        findings.add(bad, lambda i: _out_of_range(value, numbers[i], advice))
    return numbers


def _scaled(numbers: NDArray[np.float64], scale: float) -> NDArray[np.float64]:
    """The product to 15 digits, so that 92.1 per 1,000 is 0.0921 and not a hair less."""
    with np.errstate(all="ignore"):
        product = numbers * scale
        shift = 10 ** (14 - np.floor(np.log10(np.abs(product))))
        return np.where((shift >= 1) & (shift <= 1e22), np.round(product * shift) / shift, product)


def _number(name: str, cell: Any) -> str:
    """The number's text, since NaN cannot be sorted among meanings."""
    label = labels.text(cell)
    if label.lower() in labels.MISSING_MARKS:
        return "nan"
    if label in labels.DASHES:
        raise labels.LabelError(
            Problem(
                "dash",
                "{name} is a dash, which some publishers write for zero and others for a missing figure: give {zero} "
                "or {missing}.",
                name=name,
                zero=Option("dash", "zero"),
                missing=Option("dash", "missing"),
            )
        )
    try:
        float(label.replace("_", "?"))
    except ValueError:
        raise labels.LabelError(
            Problem(
                "not-a-number",
                "{name} {label!r} is not a number: write it like 1234.5, or say what it stands for, with {missing} if "
                "the figure is not known, or with {code}.",
                name=name,
                label=label,
                missing=Option("missing", [label]),
                code=Option("codes", {name: {label: "NUMBER"}}),
            )
            if not any(map(str.isdigit, label))
            else Problem(
                "not-a-number",
                "{name} {label!r} is not a number: write it like 1234.5, or say which it is with {code}.",
                name=name,
                label=label,
                code=Option("codes", {name: {label: "NUMBER"}}),
            )
        ) from None
    return label


def _out_of_range(value: Value, number: float, advice: Phrase) -> Problem:
    figure = Phrase("{name} {number:.10g}", name=value.name, number=number)
    if number < 0:
        return Problem(
            "negative", "{figure} is negative: correct it, or leave it empty if it is missing.", figure=figure
        )
    if np.isinf(number):
        return Problem(
            "not-finite", "{figure} is not finite: correct it, or leave it empty if it is missing.", figure=figure
        )
    outside = Phrase(
        "{figure} is outside {least:g} to {most:g} ({meaning})",
        figure=figure,
        least=value.least,
        most=value.most,
        meaning=value.meaning,
    )
    return Problem("out-of-range", "{outside}{advice}", outside=outside, advice=advice)


def _likely_cause(value: Value, numbers: NDArray[np.float64], scale: float, ages: NDArray[np.int32]) -> Phrase:
    """A scale is advised only where it makes the figures look like this value, not merely small enough."""
    top = float(np.nanmax(numbers))
    units = [unit for unit in value.units if value.most < top and value.least <= top / unit <= value.most]
    if value.name in ("mx", "qx") or (value.most > 10 and value.name == "rate"):
        adult = (ages >= _ADULT) & ~np.isnan(numbers)
        by_age = pd.Series(numbers[adult]).groupby(ages[adult]).mean()
        if len(by_age) > 2 and by_age.is_monotonic_decreasing:
            return Phrase(
                ". The figures fall with age, as life expectancies and survivors do and mortality does not: load the "
                "death rates or the probabilities of dying."
            )
    if value.name == "ratio" and units and (usual := float(np.nanmedian(numbers)) / units[0]) < 1:
        return Phrase(
            ". It looks like girls per {unit:,} boys, which is the other way round: divide {unit:,} by each figure, "
            "which gives about {ratio:.3f} boys per girl.",
            unit=units[0],
            ratio=1 / usual,
        )
    if not units or scale != 1:
        return Phrase(": correct it.")
    # Death rates of a few ages may fit either unit.
    unit, *others = [unit for unit in units if value.peak[0] <= top / unit <= value.peak[1]] or units[:1]
    advice = Phrase(
        ". If it is per {unit:,}, load it with {scale}, or divide the column by {unit:,}.",
        unit=unit,
        scale=Option("scale", 1 / unit),
    )
    further = (
        Phrase("If per {unit:,}, give {scale}.", unit=other, scale=Option("scale", 1 / other)) for other in others
    )
    return joined([advice, *further])
