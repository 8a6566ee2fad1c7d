"""Units that a file states: `per 1,000` of rates, `thousands` of counts."""

import re
from dataclasses import replace

import pandas as pd

from demostat.inputs.kinds import Kind
from demostat.inputs.labels import text
from demostat.inputs.options import Reading
from demostat.inputs.vocabulary import any_of, fold
from demostat.readers.table import Request

# Followed by a measure's name, the column that holds the factor which its heading or title states.
UNIT = "\0unit of "
MULTIPLIER = "UNIT_MULT"


def stated_unit(kind: Kind, line: str) -> float | None:
    """What the text says to multiply by."""
    line, per, thousands = fold(line), any_of("units", "per"), any_of("units", "thousands")
    if kind.additive:
        counted = re.sub(rf"(\b({per})|\d) ({thousands})", "", line)
        return 1000.0 if re.search(rf"(?<!\w)({thousands})(?!\w)", counted) else None
    # Girls per 1,000 boys is not our ratio in another unit.
    if kind.name == "sex_ratio_at_birth" and re.search(rf"\d ({any_of('sex', 'male')})\b", line):
        return None
    if "‰" in line or re.search(rf"\b({per}) ({any_of('units', 'thousand')})\b", line):
        return 0.001
    number = re.search(rf"\b(?:{per}) ?(10{{0,2}}[ ,.']?000|100)(?![ ,.']?\d)", line)
    return 1 / int(re.sub(r"\D", "", number[1])) if number else None


def with_units(frame: pd.DataFrame, reading: Reading, request: Request) -> Reading:
    """Scale the figures as their headings, their titles or a column of units say, unless the user has."""
    kind, scale = request.kind, {}
    for name in frame.columns.intersection(list(kind.value_names)):
        factors = set(frame[UNIT + name].fillna(1.0)[frame[name].notna()]) if UNIT + name in frame else set()
        if factors <= {1} and len(kind.values) == 1:
            factors = _of_columns(frame, kind)
        if len(factors) > 1:
            raise request.refuse(
                f"its {name} figures are in different units: load each unit by itself, with --sheet or --select."
            )
        if factors - {1} and not reading.scales(name):
            scale[name] = factors.pop()
    if not scale:
        return reading
    request.notes.append("The file states its unit (--scale to overrule it).")
    return replace(reading, scale={name: scale.get(name, reading.scale_of(name)) for name in kind.value_names})


def _of_columns(frame: pd.DataFrame, kind: Kind) -> set[float]:
    if kind.additive and MULTIPLIER in frame:
        powers = map(text, frame[MULTIPLIER].unique())
        return {10.0 ** int(power) if re.fullmatch("[0-9]", power) else 1.0 for power in powers}
    for name in frame.columns:
        if re.search(rf"\b({any_of('units', 'columns')})\b", fold(name)) and not name.startswith(UNIT):
            factors = {stated_unit(kind, text(label)) or 1.0 for label in frame[name].unique()[:1000]}
            if factors != {1}:
                return factors
    return set()
