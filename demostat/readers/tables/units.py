"""Units that a file states: `per 1,000` of rates, `thousands` of counts, and those that counts cannot have."""

import re
from dataclasses import replace

import numpy as np
import pandas as pd

from demostat.inputs.kinds import Kind
from demostat.inputs.labels import text
from demostat.inputs.options import Reading
from demostat.inputs.vocabulary import any_of, fold, words
from demostat.messages import Note, Option, Problem
from demostat.readers.tables.headings import Column
from demostat.readers.tables.table import Request, Table
from demostat.readers.tables.words import UNUSED, measure_named, role_named

# Followed by a measure's name, the column that holds the factor which its heading or title states.
UNIT = "\0unit of "
MULTIPLIER = "UNIT_MULT"
# In place of a factor, for percentages and rates where counts are wanted.
NO_COUNT = -1.0
# A longer line is a remark, in which a word such as `rates` says nothing of the figures.
_LONGEST_TITLE = 20


def stated_unit(kind: Kind, line: str) -> float | None:
    """What the text says to multiply by."""
    line, per = fold(line), any_of("units", "per")
    if kind.additive:
        return _multiple(line) or (NO_COUNT if _is_relative(line) else None)
    # Girls per 1,000 boys is not our ratio in another unit.
    if kind.name == "sex_ratio_at_birth" and re.search(rf"\d ({any_of('sex', 'male')})\b", line):
        return None
    if "‰" in line or re.search(rf"\b({per}) ({any_of('units', 'thousand')})\b", line):
        return 0.001
    number = re.search(rf"\b(?:{per}) ?(10{{0,2}}[ ,.']?000|100)(?![ ,.']?\d)", line)
    return 1 / int(re.sub(r"\D", "", number[1])) if number else None


def _multiple(line: str) -> float | None:
    """`thousands`, `in Mio.` or `(x 1 000)`, but not `per thousand` or `towns of 10 thousand`."""
    for factor, unit in ((1e3, any_of("units", "thousands")), (1e6, any_of("units", "millions"))):
        counted = re.sub(rf"(\b({any_of('units', 'per')}|{any_of('age', 'one')})|\d) ({unit})", "", line)
        if re.search(rf"(?<!\w)({unit})(?![\w-])", counted):
            return factor
    number, times = r"1((?:[ ,.']?000){1,2})(?![ ,.']?\d)", any_of("units", "times")
    alone = rf"(?:^|[(\[]|(?<!\d)[,:]) ?{number}(?: [^\W\d]+)? ?(?:$|[)\]])"
    found = re.search(rf"(?<!\w)(?:{times}) ?{number}", line) or re.search(alone, line)
    # `Region: 1000` is a code.
    if found and not role_named(line[: found.start()]):
        return 10.0 ** found[1].count("0")
    return 1000.0 if "(000)" in line else None


def _is_relative(line: str) -> bool:
    """Whether the text speaks of percentages or rates, and not of counts too, nor of a `5% sample`."""
    line = re.sub(r"\b(19|20)\d\d\b", "year", line)
    # In Bulgarian `aged 100` begins as `per 100` does.
    hundred = rf"100(?!\+| (?:{any_of('age', 'fillers')}|{any_of('titles', 'and')})\b)"
    base = rf"10{{0,2}}(?:[ ,.']?000)+|{hundred}|{any_of('units', 'thousand')}|{any_of('units', 'millions')}"
    signs = rf"(?<!\d)(?<!\d )[%‰]|\b(?:{any_of('units', 'per')}) ?(?:{base})\b"
    named = rf"(?<!\d )\b(?:{any_of('units', 'shares')})\b"
    code = rf"(?:(?:{any_of('units', 'columns')})\b[^,:]*[,:] ?)?(?:{any_of('units', 'share_codes')})"
    found = re.search(signs, line) or (len(line.split()) <= _LONGEST_TITLE and re.search(named, line))
    # `Number and percentage` names both, but `Number of deaths per 1,000` is a rate.
    counts, relative = rf"\b(?:{any_of('units', 'counts')})\b", f"(?:{signs}|{named})"
    joined = rf"(?: ?[,;/] ?(?:\w+ )?|(?: \w+){{0,2}} (?:{any_of('titles', 'and')}) (?:\w+ ){{0,2}})"
    both = re.search(f"{counts}{joined}{relative}|{relative}{joined}{counts}", line)
    return bool((found and not both) or re.fullmatch(code, line))


def _says_count(line: str) -> bool:
    return bool(re.search(rf"\b({any_of('units', 'counts')})\b", fold(line)))


def units_of(
    sources: list[Column | None], measure: str, columns: list[Column], table: Table, kind: Kind
) -> list[float]:
    """The factor of each column of a measure, by its own heading or else by the titles."""
    # A comma in a title, as in `per 1,000`, has cut it into cells.
    titles = [*map(",".join, table.titles), *table.about]
    stated = [
        stated_unit(kind, line) for line in titles if len(kind.values) == 1 or measure_named(kind, line) == measure
    ]
    # A title's percentages may be those of the columns that are not read.
    explained = any(c.measure == UNUSED and stated_unit(kind, c.name) == NO_COUNT for c in columns)

    def factor(column: Column) -> float:
        headings = [
            cell for cell in table.headings[column.number] if not (cell.isdigit() and cell in column.labels.values())
        ]
        counts = explained or _says_count(column.name)
        factors = [stated_unit(kind, cell) for cell in headings] + [f for f in stated if not (counts and f == NO_COUNT)]
        return next(filter(None, factors), 1.0)

    return [factor(column) if column else np.nan for column in sources]


def with_units(frame: pd.DataFrame, reading: Reading, request: Request) -> Reading:
    """Scale the figures as their headings, their titles or a column of units say, unless the user has."""
    kind, scale = request.kind, {}
    for name in frame.columns.intersection(list(kind.value_names)):
        factors = set(frame[UNIT + name].fillna(1.0)[frame[name].notna()]) if UNIT + name in frame else set()
        if factors <= {1, NO_COUNT} and len(kind.values) == 1:
            factors = _of_columns(frame, kind) or factors
        if NO_COUNT in factors and not reading.scales(name):
            raise request.refuse(
                Problem(
                    "not-counts",
                    "its title, a heading or its unit says that it holds percentages or rates, but {kind:term} needs "
                    "counts: load those, or give {scale} with the factor that makes counts of them (1 if they are).",
                    kind=kind.name,
                    scale=Option("scale"),
                )
            )
        if len(factors) > 1:
            raise request.refuse(
                Problem(
                    "units-mixed",
                    "its {name} figures are in different units: load each unit by itself, with {sheet} or {select}.",
                    name=name,
                    sheet=Option("sheet"),
                    select=Option("select"),
                )
            )
        if factors - {1} and not reading.scales(name):
            scale[name] = factors.pop()
    if not scale:
        return reading
    request.notes.append(
        Note("unit-stated", "The file states its unit[[ ({scale} to overrule it)]].", scale=Option("scale"))
    )
    return replace(reading, scale={name: scale.get(name, reading.scale_of(name)) for name in kind.value_names})


def _of_columns(frame: pd.DataFrame, kind: Kind) -> set[float]:
    """The factors that columns of units give. Empty where they do not say what the figures are."""
    factors: set[float] = set()
    for name in frame.columns:
        if re.search(rf"\b({any_of('units', 'columns')})\b", fold(name)) and not name.startswith(UNIT):
            units = [*map(text, frame[name].unique()[:1000])]
            # The codes of administrative units are not multiples.
            own = {
                1.0
                if unit.isdigit() and fold(name) not in words("units", "columns")
                else stated_unit(kind, unit) or 1.0
                for unit in units
            }
            if own != {1}:
                factors = own
                break
            if all(map(_says_count, units)):
                factors = own
    if kind.additive and MULTIPLIER in frame and NO_COUNT not in factors:
        powers = map(text, frame[MULTIPLIER].unique())
        return {10.0 ** int(power) if re.fullmatch("[0-9]", power) else 1.0 for power in powers}
    return factors
