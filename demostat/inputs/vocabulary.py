"""Look-ups in vocabulary.toml and more_languages.toml, which hold every word that a label or a heading may use."""

import re
import tomllib
import unicodedata
from functools import cache, lru_cache
from importlib import resources
from typing import Any

_PLAIN = str.maketrans("_’‐‑‒–—−", " '------", "¹²³⁴⁵⁶⁷⁸⁹⁰\u00ad\u200b\ufeff")
_BRACKETS = re.compile(r"\([^()]*\)(?:(?<=[^\W\d]\)) ?[0-9]{1,2}(?:,[0-9]{1,2})*$)?|\[[^\[\]]*\]")


@lru_cache(maxsize=1 << 14)
def fold(label: str) -> str:
    """A label without what does not change its meaning: case, accents, spacing and a final point or star."""
    letters = unicodedata.normalize("NFKD", label.translate(_PLAIN).casefold())
    return " ".join("".join(c for c in letters if not unicodedata.combining(c)).split()).rstrip(".:* ")


def unbracketed(folded: str) -> str:
    """Without remarks in brackets and a footnote's number."""
    return fold(re.sub(r" ?\b\d\)$|(?<=[^\W\d])\d\)$", "", _BRACKETS.sub("", folded)))


@cache
def entry(*path: str) -> Any:
    """A part of the vocabulary as it is written."""
    if path:
        return entry(*path[:-1])[path[-1]]
    files = (resources.files(__package__).joinpath(name) for name in ("vocabulary.toml", "more_languages.toml"))
    return _extended(*(tomllib.loads(file.read_text("utf-8")) for file in files))


def _extended(part: Any, more: Any) -> Any:
    if isinstance(part, list):
        return part + more
    return part | {name: _extended(part[name], inner) if name in part else inner for name, inner in more.items()}


@cache
def words(*path: str) -> frozenset[str]:
    """A list of the vocabulary, folded."""
    return frozenset(map(fold, entry(*path)))


@cache
def any_of(*path: str) -> str:
    """A list of the vocabulary as a pattern for folded text."""
    return "|".join(map(re.escape, sorted(words(*path), key=len, reverse=True)))


@cache
def meanings(*path: str) -> dict[str, str]:
    """A table of the vocabulary, from each folded word to its meaning."""
    table = {fold(word): meaning for meaning, listed in entry(*path).items() for word in listed}
    if path == ("columns",):
        table |= {word: role for role in ("age", "cohort") for word in words("durations", role)}
    return table


def general(label: str) -> str | None:
    """`total` or `unknown`, where the label says so in words that fit any column."""
    folded = unbracketed(fold(label))
    if folded.partition(":")[0] in words("words", "total") or _named_total().fullmatch(folded):
        return "total"
    return "unknown" if set(re.split(" - | ?/ ?", folded)) <= words("words", "unknown") else None


@cache
def _named_total() -> re.Pattern[str]:
    """`Sex - total`, `Total, all ages`, and a total in two languages."""
    total = any_of("words", "total")
    names = [word for word, role in meanings("columns").items() if role in ("sex", "age", "status") and len(word) > 2]
    other = "|".join([*map(re.escape, names), total, any_of("age", "words", "total"), "both sexes"])
    return re.compile(rf"(?:{total})[-,/ ]+(?:{other})|(?:{other})[-,/ ]+(?:{total})")


def look_up(label: str, *path: str) -> str | None:
    """A label's meaning in a table. `widower/widow` and `Solteros/as` give a word in two genders, or languages."""
    table, folded = meanings(*path), fold(label)
    for spelling in (folded, unbracketed(folded).replace("-", " ")):
        if spelling in table:
            return table[spelling]
    first, *others = re.split(r" ?[/,] ?-?| - ", unbracketed(folded))
    if others and all(table.get(word) == table.get(first) or word in words("words", "endings") for word in others):
        return table.get(first) or general(label)
    return general(label)


def by_beginning(label: str, *path: str) -> str | None:
    """The meaning of the longest phrase of a table with which the label begins. Codes must stand alone."""
    table, folded = meanings(*path), fold(label)
    ends = [match.start() for match in re.finditer(r"[ ,:(\[/\\]", folded[:80]) if match.start() > 2]
    return next((table[folded[:end]] for end in reversed(ends) if folded[:end] in table), None)
