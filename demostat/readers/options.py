"""What a user can say about a file, from keywords and from a TOML recipe."""

import codecs
import difflib
import re
import tomllib
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, fields
from pathlib import Path
from typing import Any

from demostat.inputs.kinds import Kind
from demostat.inputs.labels import text
from demostat.inputs.options import Reading
from demostat.messages import Option, Phrase, Problem
from demostat.messages.errors import OptionError, check_choice, refused_option

FILLS = ("area", "period", "date", "sex", "status")
ACROSS = ("area", "period", "date", "sex", "age", "cohort", "status")
DASHES = ("zero", "missing")
TITLES = ("check", "ignore")


@dataclass(frozen=True)
class Options:
    """How to get a tidy frame out of a file. docs/files.md describes each option."""

    reading: Reading = field(default_factory=Reading)
    columns: Mapping[str, str] = field(default_factory=dict)
    codes: Mapping[str, Mapping[str, str]] = field(default_factory=dict)
    select: Mapping[str, list[str]] = field(default_factory=dict)
    sheet: list[str] = field(default_factory=list)
    header_rows: tuple[int, int] | None = None
    across: str | None = None
    encoding: str | None = None
    separator: str | None = None
    decimal: str | None = None
    dash: str | None = None
    titles: str = "check"


_OF_READING = [option.name for option in fields(Reading) if option.name != "fill"]
NAMES = (*FILLS, *_OF_READING, *(option.name for option in fields(Options)[1:]), "recipe")


def gather(kind: Kind, given: Mapping[str, Any]) -> Options:
    """Check the keywords, which win over those of their recipe. None means not given."""
    _check_names(given, "")
    given = {name: value for name, value in given.items() if value is not None}
    for name, value in (_recipe(given.pop("recipe")) if "recipe" in given else {}).items():
        both_tables = isinstance(value, Mapping) and isinstance(given.get(name), Mapping)
        given[name] = {**value, **given[name]} if both_tables else given.get(name, value)

    tidy = {"sex": kind.sex, "status": kind.status}
    fill = {tidy.get(name) or name: _one(name, given.pop(name)) for name in FILLS if name in given}
    reading = Reading(fill, **{name: given.pop(name) for name in _OF_READING if name in given})
    for name, choices in (("across", ACROSS), ("decimal", (".", ",")), ("dash", DASHES), ("titles", TITLES)):
        if name in given:
            check_choice(name, given[name], choices)
    readers = {
        "columns": lambda value: _labels("columns", value),
        "codes": lambda value: {key: _labels("codes", codes) for key, codes in _table("codes", value).items()},
        "select": lambda value: {key: _several(chosen) for key, chosen in _table("select", value).items()},
        "sheet": _several,
        "header_rows": _header_rows,
        "encoding": _encoding,
        "separator": _separator,
    }
    for name in given.keys() & readers.keys():
        given[name] = readers[name](given[name])
    return Options(reading, **given)


def _check_names(given: Iterable[str], where: str) -> None:
    for name in given:
        if name not in NAMES or (where and name == "recipe"):
            close = difflib.get_close_matches(name, NAMES, 1)
            advice = Phrase("choose from {names}.", names=list(NAMES))
            if close and close != [name]:
                advice = Phrase("did you mean {name!r}?", name=close[0])
            raise OptionError(
                Problem(
                    "unknown-option",
                    "{where}{name!r} is not an option for reading: {advice}",
                    where=where,
                    name=name,
                    advice=advice,
                )
            )


def _recipe(path: Any) -> dict[str, Any]:
    try:
        recipe = tomllib.loads(Path(path).read_text("utf-8-sig"))
    except (OSError, ValueError, TypeError) as error:
        raise OptionError(
            Problem(
                "bad-recipe",
                "The recipe {path} cannot be read as a TOML file in UTF-8: {cause}",
                path=str(path),
                cause=str(error),
            )
        ) from None
    recipe = {name.replace("-", "_"): value for name, value in recipe.items()}
    _check_names(recipe, f"{path}: ")
    return recipe


def _is_several(value: Any) -> bool:
    return isinstance(value, Iterable) and not isinstance(value, str)


def _one(name: str, value: Any) -> Any:
    if _is_several(value):
        raise OptionError(
            Problem(
                "fill-of-several",
                "{option} fills a column with one value, not {value}. To keep some rows, use {select}.",
                option=Option(name),
                value=repr(value),
                select=Option("select"),
            )
        )
    return value


def _several(value: Any) -> list[str]:
    return [*map(text, value)] if _is_several(value) else [text(value)]


def _table(name: str, value: Any) -> dict[str, Any]:
    if not isinstance(value, Mapping):
        example = {"codes": "{'sex': {'2': 'female'}}", "select": "{'unit': 'NR'}"}.get(name, "{'yr': 'period'}")
        raise OptionError(
            Problem(
                "not-a-mapping",
                "{name} must be a mapping, like {example}, not {value}.",
                name=name,
                example=example,
                value=repr(value),
            )
        )
    return {text(key): item for key, item in value.items()}


def _labels(name: str, value: Any) -> dict[str, str]:
    return {theirs: text(ours) for theirs, ours in _table(name, value).items()}


def _header_rows(value: Any) -> tuple[int, int]:
    parts = "-".join(_several(value))
    if re.fullmatch(r"[1-9][0-9]{0,6}(-[1-9][0-9]{0,6})*", parts):
        numbers = [*map(int, parts.split("-"))]
        if numbers == sorted(numbers):
            return numbers[0], numbers[-1]
    raise refused_option("header_rows", value, Phrase("give a row's number, like 4, or a range, like 4-7"))


def _encoding(value: Any) -> str:
    try:
        b"a".decode(value, "ignore")
    except (LookupError, TypeError, ValueError):
        raise OptionError(
            Problem(
                "not-an-encoding",
                "{value} is not an encoding: write it like utf-8, cp1251 or cp1252.",
                value=repr(value),
            )
        ) from None
    return codecs.lookup(value).name


def _separator(value: Any) -> str:
    separator = {"tab": "\t", "\\t": "\t", "space": " "}.get(str(value), str(value))
    if len(separator) != 1 or separator in '"\r\n':
        raise refused_option("separator", value, Phrase("give one character, tab or space"))
    return separator
