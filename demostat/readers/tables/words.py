"""What one cell of a heading or a title says: a column's name, a measure, or labels for the figures."""

import re
from collections.abc import Callable, Iterable
from functools import lru_cache
from typing import Any

from demostat.inputs import labels, vocabulary
from demostat.inputs.age_labels import BY_NEIGHBOURS, age_form, parse_age
from demostat.inputs.kinds import Kind
from demostat.inputs.statuses import marriage_order
from demostat.inputs.time_labels import date_readings, parse_cohort, parse_date, parse_period, part_of_year, year_of
from demostat.inputs.vocabulary import fold, unbracketed

# A measure is one of a kind's values or one of these: figures of no stated meaning, and those of another.
FIGURES, UNUSED = "value", "unused"
_SYMBOL = re.compile(r"(?<![^\W\d_])(n?[mqalLdTep]x|[MQDTE]X|[mqalLdTepSQE]\(x[^()]*\))(?![^\W\d_])")
_ALSO_NAMED = (("mx", "death_rates"), ("divorces", "divorces_by_duration"), ("marriages", "marriage_totals"))
# What joins two parts of a heading, as in `Number of men`.
_LINK = re.compile(r"^(?:d['’]|(?:of|de|des|der|von|на) )", re.I)
_MOST_WORDS = 8
_PARSERS: dict[str, Callable[[Any], Any]] = {
    "sex": labels.parse_sex,
    "status": lambda cell: labels.is_unmarried(cell) or labels.parse_status(cell),
    "time": lambda cell: date_readings(cell) or part_of_year(cell) or parse_period(cell),
    "age": lambda cell: age_form(cell)[0] in BY_NEIGHBOURS or parse_age(cell),
    "cohort": parse_cohort,
}
TYPED_ROLES = tuple(_PARSERS)
_MEANING: dict[str, Callable[[str], Any]] = {
    "sex": labels.parse_sex,
    "status": labels.parse_status,
    "age": lambda cell: parse_age(cell)[:2],
    "time": lambda cell: year_of(cell) or (parse_date if date_readings(cell) else parse_period)(cell),
}


def tidy_name(kind: Kind, role: str) -> str | None:
    """The kind's column for a role, if it has one."""
    name = {"time": kind.time, "sex": kind.sex, "status": kind.status}.get(role, role)
    if kind.by_duration:
        name = {"age": "duration", "cohort": "marriage_cohort"}.get(role, name)
    return name if name in kind.columns else None


def role_named(label: str) -> str | None:
    """The role of a column of just that name."""
    roles = vocabulary.meanings("columns")
    folded = fold(label)
    spellings = (folded, re.sub(r"[()]", "", folded), unbracketed(folded), folded.replace("-", " "))
    return next((roles[spelling] for spelling in spellings if spelling in roles), None)


def role_begun(label: str) -> str | None:
    """The role of a column whose name is, or begins with, a known one."""
    return role_named(label) or vocabulary.by_beginning(label, "columns")


def fits(role: str, cell: Any) -> bool:
    """Whether a cell is a label of that role."""
    return _fits(role, labels.text(cell))


@lru_cache(maxsize=1 << 14)
def _fits(role: str, label: str) -> bool:
    try:
        return label.lower() not in labels.MISSING_MARKS and (role not in _PARSERS or bool(_PARSERS[role](label)))
    except labels.LabelError:
        return False


def meaning_of(role: str | None, label: str) -> Any:
    """What two labels of a role have in common if they mean the same."""
    try:
        return _MEANING.get(role or "", fold)(label)
    except labels.LabelError:
        return fold(label)


def role_of_label(label: str) -> str | None:
    """The role that a label shows by itself, as `2012`, `15-19` and `women` do, and `total` does not."""
    if general := vocabulary.general(label):
        # `Total - gender` names its role.
        named = (
            role_named(part) for part in re.split(rf"\b(?:{vocabulary.any_of('words', 'total')})\b|[-,/]", fold(label))
        )
        return next((role for role in named if role in ("sex", "status", "age") and general == labels.TOTAL), None)
    return next((role for role in ("sex", "status", "time", "age") if fits(role, label)), None)


def measure_named(kind: Kind, label: str, *, whole: bool = False) -> str | None:
    """The measure that a label names; unless `whole`, also one that it begins with or has the symbol of."""
    label = re.sub(r"^([mqalLdTep]) x$", r"\1x", label)
    folded, known = fold(label), vocabulary.meanings("measures")
    if re.fullmatch(r"nlx|l\(x ?, ?n\)|lx|l\(x\)", folded):
        meaning: str | None = "Lx" if "L" in label or "n" in folded else "lx"
    else:
        meaning = known.get(folded)
    if not meaning and not whole:
        if "%" in label:
            return UNUSED
        if not kind.additive and (symbol := _SYMBOL.search(label)):
            return measure_named(kind, symbol[1], whole=True)
        meaning = vocabulary.by_beginning(label, "measures")
    if meaning is None or meaning in kind.value_names[1:] or (meaning, kind.name) == ("mx", "life_tables"):
        return meaning
    if meaning == kind.name or (meaning, kind.name) in _ALSO_NAMED:
        return kind.value_names[0]
    # Divorcés are the divorced. In a population they are so in capitals with no accent too.
    if kind.status and re.match("divorcés" if kind.nature == "events" else "divorc[eé]s", label.strip(), re.I):
        return None
    general = ("any", "count") if kind.additive else ("any", "rate")
    return FIGURES if meaning in general else UNUSED


def said_by(kind: Kind, label: str) -> dict[str, str]:
    """The labels, by role, and the `measure` that a heading gives, as in `Women`, `qx` or `deaths_f_2012`."""
    if said := _whole(kind, label, _MOST_WORDS):
        return said
    measure = None if role_begun(label) else measure_named(kind, label)
    return {"measure": measure} if measure else {}


@lru_cache(maxsize=1 << 14)
def _whole(kind: Kind, label: str, most_words: int) -> dict[str, str]:
    order = {"status": label} if "%" not in label and marriage_order(kind, label) else {}
    if measure := measure_named(kind, label, whole=True):
        return {"measure": measure} | order
    if order:
        return order
    if "%" not in label and (role := role_of_label(label)):
        return {role: label}
    if general := vocabulary.general(label):
        return {"general": general}
    plain = re.fullmatch(r"(.+\)) ?\(([^()]+)\)", label)
    if plain and fold(plain[2]) in vocabulary.words("words", "persons"):
        return _whole(kind, plain[1], most_words)
    breaks = list(re.finditer(r"[\s_,.:;|(（-]+|(?<=[^\W\d])(?=\d)|(?<=[a-z])(?=[A-Z])", label))
    for gap in breaks if len(breaks) < most_words else []:
        left, right = label[: gap.start()], _LINK.sub("", label[gap.end() :])
        if re.search("[(（]", gap[0]):
            # Brackets hold footnotes' marks, units and remarks too: `(1)`, `(M)`, `(single)`.
            right = right.rstrip(")）")
            if (len(right) < 3 and right.isascii()) or right.isdecimal() or role_of_label(right) == "status":
                continue
        if left and right and not (left[-1].isdigit() and gap[0].strip() == "-" and right[0].isdigit()):
            first, second = _whole(kind, left, most_words), _whole(kind, right, most_words)
            # A label may come twice, as in two languages.
            if (
                first
                and second
                and all(meaning_of(r, first[r]) == meaning_of(r, second[r]) for r in first.keys() & second)
            ):
                return first | second
    return {}


def wordiness(labels: Iterable[str]) -> int:
    """0 for numbers, 1 for codes and 2 for words, by most of the labels."""
    ranks = [
        0 if not re.search(r"[^\W\d_]", one) else 2 if re.search(r"[^\W\dA-Z_]{2}| ", one) else 1 for one in labels
    ]
    return sorted(ranks)[len(ranks) // 2] if ranks else 0


def is_indicator(cell: Any) -> bool:
    """Whether it names a summary figure, such as the median age."""
    return bool(re.match(rf"({vocabulary.any_of('words', 'indicators')})\b", fold(labels.text(cell))))


def is_note(cell: Any) -> bool:
    """Whether a line that begins with this cell is a note."""
    label = fold(labels.text(cell))
    begun = re.match(r"[^\W\d]+(\.[^\W\d]+)?( values?| flags)?(?=$|\.? ?:|\. )", label)
    return label.startswith(("#", "*", "©", "```", "__")) or bool(
        begun and begun[0] in vocabulary.words("words", "note")
    )
