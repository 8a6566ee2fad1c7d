"""The assumptions, which the analyses write in English, in another language.

A sentence is translated only if all of it matches a pattern of the catalogue. A reworded one therefore stays
in English, and is never given a meaning that it no longer has.
"""

import re
from dataclasses import dataclass
from functools import cache

from demostat.reports.language import Language, catalogue

_SLOT = re.compile(r"\{([ntx]\d?)\}")
# A number, a term of the catalogue, and text that is kept as it is, such as a date or an area.
_SLOTS = {"n": r"-?\d[\d,]*(?:\.\d+)?(?:e[-+]\d+)?", "t": r".+?", "x": r"(?:(?!\. [A-Z]).)+?"}
_OF_A_SOURCE = re.compile(r"(\w+) \((.+?)\): (.+)", re.DOTALL)
_OF_SOME = re.compile(r"(.+?\.) \[(.+)\]", re.DOTALL)


@dataclass(frozen=True)
class Sentence:
    """A text and the language that it is really in."""

    text: str
    lang: str


def translated(text: str, language: Language) -> Sentence:
    if language.code != "en" and (found := _whole(text, language)):
        return Sentence(found, language.code)
    return Sentence(text, "en")


def _whole(text: str, language: Language) -> str | None:
    """A sentence, with the source before it or the populations after it."""
    if match := _OF_A_SOURCE.fullmatch(text):
        kind, name, rest = match.groups()
        found = _matched(rest, language)
        return found and f"{language.value('kind', kind).capitalize()} ({name}): {found}"
    if match := _OF_SOME.fullmatch(text):
        found, whom = _matched(match[1], language), match[2]
        named = re.sub(r"(?<=, )(female|male|total)(?=;|$)", lambda sex: language.value("sex", sex[0]), whom)
        return found and f"{found} [{_matched(whom, language) or named}]"
    return _matched(text, language)


def _matched(text: str, language: Language) -> str | None:
    for pattern, wording in _patterns(language.code):
        if match := pattern.fullmatch(text):
            parts = {slot: _part(slot[0], part, language) for slot, part in match.groupdict().items()}
            if None not in parts.values():
                return wording.format(**parts)
    return None


def _part(slot: str, text: str, language: Language) -> str | None:
    if slot == "t":
        kind = language.value("kind", text)
        return catalogue(f"sentences_{language.code}")["terms"].get(text, kind if kind != text else None)
    return language.marked(text) if slot == "n" else text


@cache
def _patterns(code: str) -> list[tuple[re.Pattern[str], str]]:
    patterns = []
    for english, wording in catalogue(f"sentences_{code}")["sentences"].items():
        pieces = _SLOT.split(english)
        pieces[::2] = map(re.escape, pieces[::2])
        pieces[1::2] = [f"(?P<{slot}>{_SLOTS[slot[0]]})" for slot in pieces[1::2]]
        patterns.append((re.compile("".join(pieces)), wording))
    return patterns
