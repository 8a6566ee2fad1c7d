"""What a column, a heading or a label that is not understood probably is. It is asked about, never taken."""

import re
from collections import defaultdict
from collections.abc import Collection, Iterable

import pandas as pd

from demostat.inputs import vocabulary
from demostat.inputs.age_labels import age_form, is_short_age, parse_age
from demostat.inputs.labels import FEMALE, MALE, text
from demostat.inputs.time_labels import part_of_year
from demostat.messages import Option, Phrase, Problem, listed
from demostat.readers.tables.long import Long
from demostat.readers.tables.mapping import ANY, IGNORE, recoded
from demostat.readers.tables.numbers import is_figure
from demostat.readers.tables.table import Request, Table, each
from demostat.readers.tables.words import FIGURES, fits, meaning_of, role_named, role_of_label, tidy_name

_TOKEN = re.compile(r"\d+|[^\W\d_]+|\S")
_MOST_TOKENS = 40
_LONGEST_LABEL = 7
_SAMPLE = 1000
_ALIKE = 3
_PLAIN = ("single", "range", "exact_range", "under", "through", "open")
_FEW = 6
_AGE_CODE = re.compile("999+|-9+")


def _spans(label: str) -> list[tuple[int, int]]:
    """Every run of a label's words, numbers and signs, the longest first."""
    tokens = list(_TOKEN.finditer(label))[:_MOST_TOKENS]
    runs = [(one.start(), other.end()) for at, one in enumerate(tokens) for other in tokens[at : at + _LONGEST_LABEL]]
    return sorted(runs, key=lambda run: run[0] - run[1])


def _around(label: str, role: str) -> str | None:
    """The label with `ANY` in place of the age or the year in it, if it has no other number."""
    if role == "time" and (dated := re.fullmatch(r"[12]\d{3}(-01-01(?: 00:00:00)?)", label)):
        return ANY + dated[1]
    if is_short_age(label) or part_of_year(label):
        return None
    digits = [found.span() for found in re.finditer(r"\d+", label)]
    for start, end in _spans(label) if digits else ():
        if start <= digits[0][0] and digits[-1][1] <= end and fits(role, label[start:end]):
            return label[:start] + ANY + label[end:]
    return None


def _distinct(long: Long, name: str) -> list[str]:
    return [label for label in map(text, long.frame[name].unique()[:_SAMPLE]) if label]


def _looks_like(role: str, labels: list[str]) -> bool:
    labels = [label for label in labels if not vocabulary.general(label)]
    if role == "sex":
        named = {meaning_of(role, word) for label in labels[:_FEW] for word in _TOKEN.findall(label) if len(word) > 3}
        return len(labels) <= _FEW and {FEMALE, MALE} <= named
    if role == "time":
        return 5 * sum(fits(role, label) for label in labels) > 3 * len(labels)
    if all(label.isdecimal() for label in labels):
        ages = sorted(int(label) for label in labels if fits(role, label))
        even = len(ages) > _FEW and ages[-1] - ages[0] in (len(ages) - 1, 5 * len(ages) - 5)
        return even and len(ages) > 0.9 * len(labels)
    like = sum(fits(role, label) or _around(label, role) is not None for label in labels[:200])
    return like > _ALIKE and 3 * like > len(labels[:200])


def ask_about_columns(long: Long, request: Request) -> None:
    """Where times, sexes or ages are lacking, name the column that looks like them."""
    kind = request.kind
    for role in ("time", "sex", "age"):
        ours = tidy_name(kind, role)
        present = [*long.frame, *request.options.reading.fill]
        if not ours or ours in present or ours in kind.optional_keys or (role == "age" and {*kind.places} & {*present}):
            continue
        names = [name for name in long.extras(kind) if name != FIGURES and role_named(name) in (None, role)]
        names = [name for name in names if _looks_like(role, _distinct(long, name))]
        # A pattern for the headings has been asked for already.
        names = [name for name in names if name != "heading" or not request.supposed]
        for name in sorted(names, key=lambda name: -long.frame[name].nunique())[:1]:
            answer = Option("columns", {name: ours})
            request.ask(
                Problem(
                    "column-unnamed",
                    "it has no {ours} column, which {kind:term} needs. If that is {name!r} ({labels}), give {column}; "
                    "if it is another, name that one{fill}.",
                    ours=ours,
                    kind=kind.name,
                    name=name,
                    labels=listed(_distinct(long, name), 4),
                    column=answer,
                    fill=Phrase("; if all rows share one, give it with {option}", option=Option(ours))
                    if role != "age"
                    else "",
                ),
                suppose=[answer],
            )


def _pattern_of(heading: str, roles: Collection[str], time: str) -> str | None:
    """The heading with `{sex}` and the like in place of one label of each role."""
    if re.search(r"[{}*]", heading) or is_figure(heading):
        return None
    found: dict[str, tuple[int, int]] = {}
    for start, end in _spans(heading):
        label = heading[start:end]
        if any(start < other[1] and other[0] < end for other in found.values()) or not label[0].isalnum():
            continue
        role = "sex" if label.isalpha() and vocabulary.general(label) == "total" else role_of_label(label)
        # A short word is seldom meant as a code within a heading, and brackets may hold anything.
        doubtful = (role in ("sex", "status") and len(label) < 4) or re.search(r"[(\[]", label)
        if role and role in roles and role not in found and not doubtful and label[-1] not in ".:,;":
            found[role] = start, end
    for role, (start, end) in sorted(found.items(), key=lambda item: -item[1][0]):
        heading = f"{heading[:start]}{{{time if role == 'time' else role}}}{heading[end:]}"
    return heading if found and not re.fullmatch(r"\{\w+\}", heading) else None


def likely_patterns(headings: Iterable[str], roles: Collection[str], request: Request) -> dict[str, list[str]]:
    """Patterns such as `Pa{age}`, each with the headings that differ only by what may be labels of those roles."""
    alike = defaultdict(list)
    for heading in dict.fromkeys(" ".join(heading.split()) for heading in headings):
        if pattern := _pattern_of(heading, roles, request.kind.time):
            alike[pattern].append(heading)
    return {
        pattern: names
        for pattern, names in sorted(alike.items(), key=lambda item: -len(item[1]))
        if len(names) >= (_ALIKE if "{age}" in pattern else 2) and pattern not in request.options.heading_pattern
    }


def ask_about_patterns(patterns: dict[str, list[str]], table: Table, request: Request) -> None:
    for pattern, headings in list(patterns.items())[:_ALIKE]:
        answer = Option("heading_pattern", pattern)
        request.ask(
            Problem(
                "headings-not-understood",
                "headings like {heading!r} are not understood: if they are of {kind:term}, with their labels where "
                "this pattern has them, give {option}.",
                heading=headings[0],
                kind=request.kind.name,
                option=answer,
            ),
            table.where,
            suppose=[answer],
        )


def ask_about_labels(long: Long, request: Request) -> None:
    """Ask once about all the ages or times that are unreadable in the same way."""
    kind = request.kind
    for role in ("time", "age"):
        if (name := tidy_name(kind, role)) not in long.frame or name is None:
            continue
        labels = _distinct(long, name)
        if role == "time":
            if name == "date":
                _ask_about_parts_of_years([*filter(part_of_year, labels)], request)
            strange = [label for label in labels if not fits(role, label) or (name == "period" and "-01-01" in label)]
        else:
            strange = [label for label in labels if not fits(role, label)]
            _ask_about_age_codes([label for label in strange if _AGE_CODE.fullmatch(label)], name, long, request)
            _ask_about_further_groups(name, long, request)
        alike = defaultdict(list)
        for label in strange:
            alike[_around(label, role)].append(label)
        # Where the words around the ages differ by a sex or a status, to drop them would mix those.
        named = {
            meaning_of(one, word)
            for pattern in alike
            for word in _TOKEN.findall(pattern or "")
            if (one := role_of_label(word)) in ("sex", "status")
        }
        for pattern, found in alike.items() if len(named) < 2 else ():
            cores = [recoded(label, {pattern or ANY: ANY}) or "" for label in found]
            # `20s`, `30s` and `40s` are no single ages.
            sparse = role == "age" and all(map(str.isdecimal, cores)) and not _looks_like(role, cores)
            if pattern and len(found) >= _ALIKE and not sparse:
                answer = Option("codes", {name: {pattern: ANY}})
                request.ask(
                    Problem(
                        "labels-not-understood",
                        "in {name}, labels like {label!r} are not understood: if that is just {core!r}, in years, "
                        "give {code}.",
                        name=name,
                        label=found[0],
                        core=cores[0],
                        code=answer,
                    ),
                    suppose=[answer],
                )


def _ask_about_parts_of_years(labels: list[str], request: Request) -> None:
    """A month or a quarter is not the day of a count."""
    parts = {re.sub(r"[12]\d{3}", ANY, label, count=1): label for label in reversed(labels)}
    for pattern, label in reversed(parts.items()):
        first, last = (Option("codes", {"date": {pattern: f"{ANY}-{day}"}}) for day in part_of_year(label) or ())
        request.ask(
            Problem(
                "part-of-year",
                "{label!r} is a month or a quarter, not a day: give {first} if the count is of its first day, {last} "
                "if of its last, or another day in the same way.",
                label=label,
                first=first,
                last=last,
            ),
            suppose=[first],
        )


def _ask_about_age_codes(codes: list[str], name: str, long: Long, request: Request) -> None:
    """Offices write 999 for an unknown age and for all ages. Its figures tell which."""
    value = request.kind.value_names[0]
    if not (codes and request.kind.additive):
        return
    figures = pd.to_numeric(long.frame[value], errors="coerce")
    known = figures[each(long.frame[name], lambda cell: age_form(cell)[0] and fits("age", cell))].sum()
    for code in codes:
        if figures[each(long.frame[name], text, object) == code].sum() > known / 3 > 0:
            answer = Option("codes", {name: {code: "total"}})
            request.ask(
                Problem(
                    "age-code-of-total",
                    "{label!r} is not an age, and its figures are as large as those of all ages: if it is their "
                    "total, give {code}.",
                    label=code,
                    code=answer,
                ),
                suppose=[answer],
            )


def _ask_about_further_groups(name: str, long: Long, request: Request) -> None:
    """Beside groups that cover every age, offices give others that cut across them, such as 0-17."""
    if request.options.reading.age_labels != "auto" or "cohort" in long.frame:
        return
    counts = long.frame[name].value_counts()
    rows = counts[counts > 0].rename(text).groupby(level=0, observed=True).sum()
    spans = {label: parse_age(label)[:2] for label in rows.index if age_form(label)[0] in _PLAIN and fits("age", label)}
    # The longest chain of groups that ends at each age.
    chains: dict[int, list[str]] = {min((start for start, _ in spans.values()), default=0): []}
    for label, (start, end) in sorted(spans.items(), key=lambda item: item[1]):
        if start in chains and len(chains[start]) >= len(chains.get(end, ())):
            chains[end] = [*chains[start], label]
    chain = chains.get(max((end for _, end in spans.values()), default=0), [])
    bounds = {age for label in chain for age in spans[label]}
    across = [label for label, span in spans.items() if not bounds >= {*span}]
    # Only where every series has the chain are the others sure to repeat it.
    if across and len(chain) > len(across) and rows[chain].nunique() == 1 and (rows[across] == rows[chain[0]]).all():
        answer = Option("codes", {name: dict.fromkeys(across, IGNORE)})
        request.ask(
            Problem(
                "groups-across",
                "the groups {groups} cut across the others, which cover every age without them: if they only repeat "
                "those figures, give {code}.",
                groups=listed(across),
                code=answer,
            ),
            suppose=[answer],
        )
