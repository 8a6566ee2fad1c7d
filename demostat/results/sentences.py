"""The assumptions, which the analyses write in English, in another language.

A sentence is translated only if all of it matches a pattern of the catalogue. A reworded one therefore stays
in English, and is never given a meaning that it no longer has.
"""

import re
from dataclasses import dataclass
from functools import cache, lru_cache

from demostat.results.language import Language, catalogue

# What each kind of slot matches. The catalogue says what they stand for.
_SLOTS = {
    "n": r"[-+]?\d[\d,]*(?:\.\d+)?(?:e[-+]\d+)?%?",
    "d": r"\d[\d+-]*(?:, \d[\d+-]*)*",
    "t": r".+?",
    "s": r".+?",
    "x": r"(?:(?!\. [A-Z]).)+?",
    "p": r".+?",
}
_SLOT = re.compile(rf"\{{([{''.join(_SLOTS)}]\d?)\}}")
_SEX = re.compile(r"(?<=\d, )(?:female|male|total)(?=;|$)")


@dataclass(frozen=True)
class Sentence:
    """A text and the language that it is really in."""

    text: str
    lang: str


def translated(text: str, language: Language) -> Sentence:
    """The text in the language if every line of it can be translated, and otherwise in English."""
    lines = [_matched(line, language.code) or "" for line in text.splitlines()] if language.code != "en" else []
    if lines and all(lines):
        return Sentence("\n".join(lines), language.code)
    return Sentence(text, "en")


@lru_cache(maxsize=4096)
def _matched(text: str, code: str) -> str | None:
    for pattern, wording in _patterns(code):
        if match := pattern.fullmatch(text):
            parts = {slot: _part(slot[0], part, Language(code)) for slot, part in match.groupdict().items()}
            if None not in parts.values():
                said = wording.format(**parts)
                return said[0].upper() + said[1:] if wording.startswith("{t") else said
    return None


def _part(slot: str, text: str, language: Language) -> str | None:
    if slot == "t":
        kind = language.value("kind", text)
        return catalogue(f"sentences_{language.code}")["terms"].get(text, kind if kind != text else None)
    if slot == "s":
        return _matched(text, language.code)
    if slot == "p":
        return _SEX.sub(lambda sex: language.value("sex", sex[0]), text)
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
