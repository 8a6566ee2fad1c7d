"""Headings, phrases and numbers in English or Bulgarian."""

import tomllib
from collections.abc import Mapping
from functools import cache
from importlib import resources
from typing import Any

import pandas as pd

from demostat.messages import LANGUAGES, shown
from demostat.messages.errors import check_choice
from demostat.results.result import USUAL_LEVEL

_VALUES_OF = {"base_sex": "sex", "marital_status": "status", "previous_status": "status", "can_be_built": "complete"}
_VALUES_OF |= dict.fromkeys(("taken", "method_base", "method_target"), "method")


@cache
def catalogue(name: str) -> dict[str, Any]:
    """One of the TOML files beside this module."""
    return tomllib.loads(resources.files("demostat.results").joinpath(f"{name}.toml").read_text(encoding="utf-8"))


def column_entry(name: str, *within: str) -> list[Any] | None:
    """A column's headings and decimals, by preference those it has `within` a frame or an analysis."""
    columns, endings = catalogue("columns")["columns"], catalogue("columns")["endings"]
    for key in (*(f"{place}.{name}" for place in within), name):
        if key in columns:
            return columns[key]
    if name[:1] == "e" and name[1:].isdigit():
        return [each.replace("x)", f"{name[1:]})") if isinstance(each, str) else each for each in columns["ex"]]
    stem, _, ending = name.rpartition("_")
    if ending in endings and (entry := column_entry(stem, *within)):
        decimals = entry[len(LANGUAGES) :]
        if ending in ("change", "spread") and decimals[1:] == [1]:
            decimals = [decimals[0], 2]
        return [*map(str.format, endings[ending], entry), *decimals]
    return None


class Language:
    """The words of one language. What has no entry keeps its own name."""

    def __init__(self, code: str) -> None:
        check_choice("language", code, LANGUAGES)
        self.code = code
        self._place = LANGUAGES.index(code)
        self._words = catalogue("words")
        self._marks = str.maketrans({".": ",", ",": "\N{NO-BREAK SPACE}"} if code == "bg" else {})

    def say(self, phrase: str, /, **parts: object) -> str:
        return self._words["phrases"][phrase][self._place].format(**parts)

    def message(self, text: str) -> str:
        """A note, a warning or a reason as a publication has it, without its remedy."""
        return shown(text, "publication", self.code).strip()

    def lacks(self, text: str) -> bool:
        """Whether a message stays in English, as a note stored by release 0.1 does."""
        return self.code != "en" and self.message(text) == shown(text, "publication").strip()

    def analysis(self, name: str) -> str:
        return self._of(self._words["analyses"].get(name), name)

    def frame(self, name: str) -> str:
        return self._of(self._words["frames"].get(name), name)

    def column(self, name: str, *within: str) -> str:
        return self._of(column_entry(name, *within), name)

    def value(self, column: str, value: str) -> str:
        """A label such as a sex or a method. Areas and other users' text are never translated."""
        if column == "quantity":
            return self.column(value)
        if column == "analysis":
            return self.analysis(value)
        return self._of(self._words["values"].get(_VALUES_OF.get(column, column), {}).get(value), value)

    def marked(self, number: str) -> str:
        """A number written the English way, with this language's decimal and thousands marks."""
        return number.translate(self._marks)

    def number(self, value: float, form: str = ",") -> str:
        return self.marked(format(value, form)).replace("-", "\N{MINUS SIGN}")

    def percent(self, share: float, form: str = "z.1f") -> str:
        return f"{self.number(100 * share, form)}%"

    def with_interval(self, heading: str, options: Mapping[str, Any]) -> str:
        """A heading with the level of a result's intervals."""
        return self.say("with_interval", name=heading, level=self.percent(options["interval"] or USUAL_LEVEL, "g"))

    def population(self, keys: Mapping[Any, Any]) -> str:
        """Its name from its key columns: Bulgaria, 1985-1989 to 1995-1999."""
        parts = {name: self.value(name, str(key)) for name, key in keys.items() if pd.notna(key) and key != ""}
        if {"area", "base_area"} <= parts.keys():
            parts["area"] = self.say("against", area=parts["area"], base=parts.pop("base_area"))
        if {"sex", "base_sex"} <= parts.keys():
            parts["sex"] = self.say("against", area=parts["sex"], base=parts.pop("base_sex"))
        if {"base", "target"} <= parts.keys():
            base, target = parts["base"], parts.pop("target")
            parts["base"] = base if base == target else self.say("from_to", base=base, target=target)
        return ", ".join(parts.values())

    def _of(self, entry: list[Any] | None, name: str) -> str:
        return entry[self._place] if entry else name
