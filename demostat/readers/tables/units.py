"""Units that a file states: `per 1,000` of rates, `thousands` of counts, and those that counts cannot have."""

import re
from collections.abc import Iterator
from dataclasses import replace
from functools import cache
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from demostat.inputs import vocabulary
from demostat.inputs.kinds import Kind
from demostat.inputs.labels import text
from demostat.inputs.options import Reading
from demostat.inputs.vocabulary import any_of, fold, unbracketed, words
from demostat.messages import Caveat, Note, Option, Phrase, Problem
from demostat.readers.tables.column import Column
from demostat.readers.tables.contradictions import life_expectancies
from demostat.readers.tables.long import HIDDEN, Long
from demostat.readers.tables.table import Request, Table
from demostat.readers.tables.titles import LONGEST_TITLE
from demostat.readers.tables.words import UNUSED, measure_named, role_named

# Followed by a measure's name, the column that holds the factor which its heading or title states.
UNIT = HIDDEN + "unit of "
MULTIPLIER = "UNIT_MULT"
# In place of a factor, for percentages and rates where counts are wanted.
NO_COUNT = -1.0
_ABBREVIATION = 4
_BRACKETS = r"[(\[（][^()\[\]]*[)\]）]"
_FEW_UNITS = 20
_POWER = re.compile("-?[0-9]")


def stated_unit(kind: Kind, line: str) -> float | None:
    """What the text says to multiply by."""
    line, per = fold(line), any_of("units", "per")
    if kind.additive:
        return _multiple(line) or (NO_COUNT if _is_relative(line) or _base_behind(line) else None)
    if line in ("%", "pc", "pct", "percent", "per cent", "percentage"):
        return 0.01
    if "‰" in line:
        return 0.001
    worded = re.search(rf"\b(?:{per}) ?(10{{0,2}})? ?(?:({_thousands()})|{any_of('units', 'millions')})(?!\w)", line)
    if worded:
        return 1 / (int(worded[1] or 1) * (1e3 if worded[2] else 1e6))
    number = re.search(rf"\b(?:{per}):? ?(10{{0,2}}(?:[ ,.']?000){{1,2}}|100)(?![ ,.']?\d)", line)
    return 1 / int(re.sub(r"\D", "", number[1])) if number else _base_behind(line)


def _thousands() -> str:
    return f"{any_of('units', 'thousand')}|{any_of('units', 'thousands')}"


def _multiples() -> str:
    return f"{any_of('units', 'thousands')}|{any_of('units', 'millions')}"


def _base_behind(line: str) -> float | None:
    """The factor of a rate in a language that has its word for `per` last."""
    if re.search("10万(対|人当)", line):
        return 1e-5
    behind = (
        rf"(?<![\d ,.]\d)(?<!\d )\b(?:{_thousands()}|1[ ,.]?000)(?: \w+){{1,3}} (?:{any_of('units', 'per_after')})\b"
    )
    return 1e-3 if re.search(rf"千(対|人当)|{behind}", line) else None


def _multiples_named(line: str) -> Iterator[tuple[float, re.Match[str]]]:
    """The words for thousands and millions, but not in `per thousand`, `towns of 10 thousand` or `rounded to`."""
    if _base_behind(line):
        return
    for factor, unit in ((1e3, any_of("units", "thousands")), (1e6, any_of("units", "millions"))):
        counted = re.sub(rf"(\b({any_of('units', 'per')}|{any_of('age', 'one')})|\d) ({unit})", "", line)
        counted = re.sub(rf"\b({any_of('units', 'rounding')})[^,;()]*?({unit})", "", counted)
        for found in re.finditer(rf"(?<!\w)({unit})(?![\w-])", counted):
            yield factor, found


def _may_be_a_name(found: re.Match[str]) -> bool:
    """Whether an unknown word follows, as in Thousand Oaks, where nothing before shows a unit."""
    before, after = found.string[: found.start()], found.string[found.end() :]
    shown = re.search(rf"([(\[,:]|\b({any_of('units', 'times')})) ?$", before) and found[0] != "thousand"
    return not shown and bool(re.match(r" [^\W\d]", after)) and not _known_words().match(after, 1)


def _multiple(line: str) -> float | None:
    """`thousands`, `in Mio.` or `(x 1 000)`."""
    for factor, named in _multiples_named(line):
        if not _may_be_a_name(named):
            return factor
    number, times = r"1((?:[ ,.']?000){1,2})(?![ ,.']?\d)", any_of("units", "times")
    alone = rf"(?:^|[(\[]|(?<!\d)[,:]) ?{number}(?: ?[^\W\d]+)? ?(?:$|[)\]])"
    found = re.search(rf"(?<!\w)(?:{times}) ?{number}", line) or re.search(alone, line)
    # `Region: 1000` is a code.
    if found and not role_named(line[: found.start()]) and not _base_behind(line):
        return 10.0 ** found[1].count("0")
    return 1000.0 if "(000)" in line else None


def _is_relative(line: str) -> bool:
    """Whether the text speaks of percentages or rates, and not of counts too, nor of a `5% sample`."""
    line = re.sub(r"\b(19|20)\d\d\b", "year", line)
    # In Bulgarian `aged 100` begins as `per 100` does.
    hundred = rf"100(?!\+| (?:{any_of('age', 'fillers')}|{any_of('titles', 'and')})\b)"
    base = rf"10{{0,2}}(?:[ ,.']?000)+|{hundred}|{_thousands()}|{any_of('units', 'millions')}"
    signs = rf"(?<!\d)(?<!\d )[%‰]|\b(?:{any_of('units', 'per')}) ?(?:{base})\b"
    named = rf"(?<!\d )\b(?:{any_of('units', 'shares')})\b"
    code = rf"(?:(?:{any_of('units', 'columns')})\b[^,:]*[,:] ?)?(?:{any_of('units', 'share_codes')})"
    found = re.search(signs, line) or (len(line.split()) <= LONGEST_TITLE and re.search(named, line))
    # `Number and percentage` names both, but `Number of deaths per 1,000` is a rate.
    counts, relative = rf"\b(?:{any_of('units', 'counts')})\b", f"(?:{signs}|{named})"
    joined = rf"(?: ?[,;/] ?(?:\w+ )?|(?: \w+){{0,2}} (?:{any_of('titles', 'and')}) (?:\w+ ){{0,2}})"
    both = re.search(f"{counts}{joined}{relative}|{relative}{joined}{counts}", line)
    return bool((found and not both) or re.fullmatch(code, line))


def is_unit_note(line: str, of_rates: bool) -> bool:
    """Whether a line under the table gives its unit, as `Unit: thousands` and `Rates per: 100,000` do."""
    said = rf"^\W*({any_of('units', 'columns')}) ?:|\b({any_of('units', 'times')}) ({_multiples()})(?![\w-])"
    base = rf"\b({any_of('measures', 'rate')}) ({any_of('units', 'per')}): ?10+[ ,.]?000$"
    return len(line.split()) <= LONGEST_TITLE and bool(re.search(f"{said}|{base}" if of_rates else said, fold(line)))


def named_units(table: Table) -> list[str]:
    """What the format, or a line such as `Unit: persons`, says that the unit is."""
    lines = [
        cells if len(cells) == 2 else ",".join(cells).split(":", 1) for cells in (*table.titles, *zip(table.about))
    ]
    return [table.unit, *(line[-1].strip() for line in lines if len(line) == 2 and names_units(line[0]))]


def other_multiples(table: Table, kind: Kind) -> list[str]:
    """Multiples in titles and headings that are not applied, such as `in hundreds` and `(10,000 persons)`."""
    times, persons = any_of("units", "times"), f"{any_of('words', 'persons')}|{any_of('units', 'heads')}"
    number = r"(?:10{1,2}[ ,.']?000|100?)"
    opening = r"(?:[(\[]|(?<!\d)[,:]) ?"
    said = (
        rf"(?:{opening}|\b(?:{times}) )((?:{any_of('units', 'odd_multiples')})(?: \w+){{0,2}}) ?(?:$|[)\],;])"
        rf"|(?:{opening}|\b(?:{times}) ?)({number}(?:'?s| (?:{persons}))) ?(?:$|[)\],;])"
        rf"|(?<!\w)((?:{times}) ?{number}) ?(?:$|[)\]])|\((10{{1,2}}[ ,.']000)\)"
    )
    headings = dict.fromkeys(cell for stack in table.headings.values() for cell in stack)
    lines = [*map(",".join, table.titles), *table.about, *headings] if kind.additive else []
    named = " ".join(map(fold, named_units(table)))
    lines = [fold(line) for line in lines if len(line.split()) <= LONGEST_TITLE]
    units = ["".join(match.groups("")) for line in lines if (match := re.search(said, line))]
    for line in lines:
        if not stated_unit(kind, line) and not any(unit in line for unit in units):
            # What only looks like a multiple: a word that may be part of a name, or a round number in brackets.
            units += [match.string[match.start() :] for _, match in _multiples_named(line)]
            units += re.findall(r"\(([^()\d]*(?:(?<![\d,.])10{0,2}[ ,.']?000|[万萬千] ?人)[^()\d]*)\)", line)
    return [unit for unit in units if unit not in named]


def names_units(name: str) -> bool:
    return unbracketed(fold(name)) in words("units", "columns")


def _subjects() -> str:
    return "|".join(any_of("subjects", subject) for subject in vocabulary.entry("subjects"))


@cache
def _known_words() -> re.Pattern[str]:
    """The words that the name of a unit may hold without meaning another multiple."""
    lists = [("units", name) for name in ("counts", "plain", "per", "times", "shares", "share_codes")]
    lists += [("titles", "links"), ("titles", "and"), ("words", "persons"), ("words", "total"), ("age", "fillers")]
    lists += [(table, name) for table in ("sex", "measures") for name in vocabulary.entry(table)]
    known = sorted({word for path in lists for word in words(*path)}, key=len, reverse=True)
    return re.compile(rf"(?<!\w)(?:(?:{_subjects()})\w*|{'|'.join(map(re.escape, known))})(?!\w)")


def _not_understood(unit: str, kind: Kind) -> str:
    """What is left of a unit's name without the known words, and without the multiple that was read."""
    rest = fold(unit)
    if factor := stated_unit(kind, unit):
        if not kind.additive or factor == NO_COUNT:
            return ""
        rest = re.sub(rf"(?<!\w)(?:{_multiples()})(?!\w)|\b1(?:[ ,.']?000)+\b|\b000\b", " ", rest)
    rest = " ".join(re.findall(r"\w+", _known_words().sub(" ", re.sub(r"(?<![\d.,])1(?![\d.,]| \d)", " ", rest))))
    # `Foreign-born residents` says who is counted, in a language whose words for multiples are known.
    describes = (
        re.search(rf"\b(?:{_subjects()}|{any_of('words', 'persons')})", fold(unit)) and len(rest) > _ABBREVIATION
    )
    return "" if describes and not re.search(rf"\d|\b(?:{any_of('units', 'other_multiples')})", rest) else rest


def _unit_names(long: Long) -> list[str]:
    frame = long.frame
    units = [text(cell) for name in frame.columns if names_units(name) for cell in frame[name].unique()[:20]]
    if MULTIPLIER in frame:
        units += [power for power in map(text, frame[MULTIPLIER].unique()) if not _POWER.fullmatch(power)]
    return [unit for unit in dict.fromkeys([*long.units, *units]) if unit]


def has_several_units(frame: pd.DataFrame) -> bool:
    return any(frame[name].nunique() > 1 for name in frame.columns if name.startswith(UNIT) or names_units(name))


def refuse_years(long: Long, request: Request) -> None:
    """Figures that are all in years are person-years, or else no input."""
    units = _unit_names(long)
    in_years = units and all(fold(unit) in words("units", "years") for unit in units)
    if in_years and not {"person_years", "ax", "Lx"} & {*long.columns}:
        raise request.refuse(life_expectancies(units[0]))


def _check_named(long: Long, reading: Reading, request: Request) -> None:
    """A unit that is not understood warns; it stops the load if it has a number, which is likely a multiple."""
    kind = request.kind
    for unit in _unit_names(long):
        rest = _not_understood(unit, kind)
        if not rest or reading.scale:
            continue
        if any(map(str.isdigit, rest)):
            request.ask(
                Problem(
                    "unit-not-understood",
                    "its unit, {unit!r}, is not understood: give the factor that turns its figures into {meaning}, "
                    "with {scale} (1 if they are that already).",
                    unit=unit,
                    meaning=Phrase("plain counts") if kind.additive else kind.values[0].meaning,
                    scale=Option("scale", "FACTOR"),
                )
            )
        else:
            request.notes.append(
                Caveat(
                    "unit-not-understood",
                    "The unit {unit!r} is not understood, and may be a multiple that was not applied.[[ Give its "
                    "factor with {scale}, which is 1 if the figures are right as they are.]]",
                    unit=unit,
                    scale=Option("scale"),
                )
            )


def girls_per_boy(frame: pd.DataFrame, lines: list[str], reading: Reading, request: Request) -> pd.DataFrame:
    """Turn a sex ratio round where the file says that it has girls per boy, so that scaling gives boys per girl."""
    girls, boys = (any_of("sex", sex) for sex in ("female", "male"))
    said = rf"\b(?:{girls})(?: \w+){{0,2}} (?:{any_of('units', 'per')}) (?:[\d ,.']+|\w+ )?(?:{boys})\b"
    line = next((line for line in lines if re.search(said, fold(line))), None)
    if request.kind.name != "sex_ratio_at_birth" or not line or not pd.api.types.is_numeric_dtype(frame["ratio"]):
        return frame
    request.notes.append(
        Note("ratio-turned", "The file has girls per boy ({said!r}), which was turned round.", said=line[:80])
    )
    return frame.assign(ratio=1 / (frame["ratio"] * reading.scale_of("ratio") ** 2))


def _says_count(line: str) -> bool:
    return bool(re.search(rf"\b({any_of('units', 'counts')})\b", fold(line)))


def units_of(
    sources: list[Column | None], measure: str, columns: list[Column], table: Table, kind: Kind
) -> list[float]:
    """The factor of each column of a measure, by its own heading or else by the titles."""
    # A comma in a title, as in `per 1,000`, has cut it into cells.
    titles = [*map(",".join, table.titles), *table.about]
    # The unit may stand in the corner, as in `Age (thousands)`.
    corners = (cell for column in columns if column.role and kind.additive for cell in table.headings[column.number])
    titles += [part for cell in corners for part in re.findall(_BRACKETS, cell) if _multiple(fold(part))]
    stated = [
        stated_unit(kind, line) for line in titles if len(kind.values) == 1 or measure_named(kind, line) == measure
    ]
    # A title's percentages may be those of the columns that are not read.
    explained = any(c.measure == UNUSED and stated_unit(kind, c.name) == NO_COUNT for c in columns)
    # A column's name does not outweigh a title that speaks of nothing but rates, if there are no other figures.
    alone = all(c in sources for c in columns if c.measure or (c.numeric and not c.role))
    only_rates = alone and any(
        stated_unit(kind, line) == NO_COUNT and not re.search(rf"\b({any_of('titles', 'and')})\b", fold(line))
        for line in titles
        if re.search(rf"\b({any_of('units', 'per')}) ?(1|{any_of('units', 'thousand')})|[%‰]", fold(line))
    )

    def factor(column: Column) -> float:
        headings = [
            cell for cell in table.headings[column.number] if not (cell.isdigit() and cell in column.labels.values())
        ]
        counts = explained or (_says_count(column.name) and not only_rates)
        factors = [stated_unit(kind, cell) for cell in headings] + [f for f in stated if not (counts and f == NO_COUNT)]
        return next(filter(None, factors), 1.0)

    return [factor(column) if column else np.nan for column in sources]


def _may_be_units(label: str, column: str, distinct: int, kind: Kind) -> list[str]:
    """A subheading, what stands in brackets, or a label that gives a multiple. A town may be called Miles."""
    ending = distinct <= _FEW_UNITS and re.search(
        rf"(^|, |\b({any_of('units', 'times')}) )({_multiples()})$", fold(label)
    )
    if column == "area" or (column.startswith("section") and not measure_named(kind, label)):
        # After a place's name, such brackets hold its code.
        label = re.sub(r"(?<=\w) ?\((\d+|\w{1,3})\)", "", label)
    # `Marriages per 1,000 population` names what is counted.
    whole = (
        ending
        or column.startswith("section")
        or (distinct <= _FEW_UNITS and measure_named(kind, label) == kind.value_names[0])
    )
    return [label] if whole and column != "area" else re.findall(_BRACKETS, label)


def units_of_rows(frame: dict[str, Any], kind: Kind) -> NDArray[Any] | None:
    """The factors that the rows' labels state, as `Men (thousands)` does; 0 in other rows. None if no row has one."""
    factors = None
    for name, cells in frame.items():
        if name.startswith(HIDDEN) or name in ("flag", *kind.value_names) or not isinstance(cells, pd.Series):
            continue
        if names_units(name) or not (kind.additive or name.startswith("section")):
            continue
        labels = [cell for cell in cells.unique()[:1000] if isinstance(cell, str)]
        said = {label: _may_be_units(label, name, len(labels), kind) for label in labels}
        units = {cell: unit for cell, parts in said.items() for one in parts if (unit := stated_unit(kind, one))}
        if units:
            own = cells.astype(object).map(units).fillna(0.0).to_numpy(float)
            factors = own if factors is None else np.where(own != 0, own, factors)
    return factors


def with_units(long: Long, reading: Reading, request: Request) -> Reading:
    """Scale the figures as their headings, their titles or a column of units say, unless the user has."""
    kind, frame, scale = request.kind, long.frame, {}
    _check_named(long, reading, request)
    for name in frame.columns.intersection(list(kind.value_names)):
        factors = set(frame[UNIT + name].fillna(1.0)[frame[name].notna()]) if UNIT + name in frame else set()
        if factors <= {1, NO_COUNT} and len(kind.values) == 1:
            factors = _of_columns(frame, kind) or factors
        if NO_COUNT in factors and not reading.scales(name):
            request.ask(
                Problem(
                    "not-counts",
                    "its title, a heading or its unit says that it holds percentages or rates, but {kind:term} needs "
                    "counts: load those. Only if it does hold counts, give their multiple with {scale}, which is 1 for "
                    "plain ones.",
                    kind=kind.name,
                    scale=Option("scale"),
                )
            )
        elif len(factors) > 1:
            request.ask(
                Problem(
                    "units-mixed",
                    "its {name} figures are in different units: load each unit by itself, with {sheet} or {select}.",
                    name=name,
                    sheet=Option("sheet"),
                    select=Option("select"),
                )
            )
        elif factors - {1} and not reading.scales(name):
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
    if MULTIPLIER in frame and NO_COUNT not in factors:
        powers = {int(power) if _POWER.fullmatch(power) else 0 for power in map(text, frame[MULTIPLIER].unique())}
        return {10.0**power for power in powers} if any(powers) else factors
    return factors
