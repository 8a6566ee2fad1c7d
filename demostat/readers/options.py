"""What a user can say about a file, from keywords and from a TOML recipe."""

import codecs
import difflib
import re
import sys
import tomllib
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, fields, replace
from pathlib import Path
from typing import Any

from demostat.inputs.kinds import Kind
from demostat.inputs.labels import text
from demostat.inputs.options import Reading
from demostat.messages import Option, Phrase, Problem
from demostat.messages.errors import OptionError, check_choice, refused_option

FILLS = ("area", "period", "date", "sex", "status")
ACROSS = ("area", "period", "date", "sex", "age", "cohort", "status")
DASH_READINGS = ("zero", "missing")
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
    skip_rows: list[tuple[int, int]] = field(default_factory=list)
    missing: list[str] = field(default_factory=list)
    heading_pattern: list[str] = field(default_factory=list)

    @property
    def places_rows(self) -> bool:
        """Whether the user has said where the table's rows lie."""
        return bool(self.header_rows or self.skip_rows)


_OF_READING = [option.name for option in fields(Reading) if option.name != "fill"]
NAMES = (*FILLS, *_OF_READING, *(option.name for option in fields(Options)[1:]), "recipe")


def with_recipe(given: Mapping[str, Any]) -> dict[str, Any]:
    """The keywords, and under them those of their recipe. None means not given."""
    _check_names(given, "")
    given = {name: value for name, value in given.items() if value is not None}
    return _merged(_recipe(given.pop("recipe")), given) if "recipe" in given else given


def _merged(under: Any, over: Any) -> Any:
    if not (isinstance(under, Mapping) and isinstance(over, Mapping)):
        return over
    return {**under, **{key: _merged(under.get(key), value) for key, value in over.items()}}


def gather(kind: Kind, keywords: Mapping[str, Any]) -> Options:
    """Check the keywords and their recipe."""
    given = with_recipe(keywords)
    tidy = {"sex": kind.sex, "status": kind.status}
    fill = {tidy.get(name) or name: _one(name, given.pop(name)) for name in FILLS if name in given}
    reading = Reading(fill, **{name: given.pop(name) for name in _OF_READING if name in given})
    for name, choices in (("across", ACROSS), ("decimal", (".", ",")), ("dash", DASH_READINGS), ("titles", TITLES)):
        if name in given:
            check_choice(name, given[name], choices)
    readers = {
        "columns": lambda value: _labels("columns", value),
        "codes": lambda value: {key: _labels("codes", codes) for key, codes in _table("codes", value).items()},
        "select": lambda value: {key: _several(chosen) for key, chosen in _table("select", value).items()},
        "sheet": _several,
        "header_rows": _header_rows,
        "skip_rows": _skip_rows,
        "missing": _several,
        "heading_pattern": lambda value: [*map(_heading_pattern, _several(value))],
        "encoding": _encoding,
        "separator": _separator,
    }
    for name in given.keys() & readers.keys():
        given[name] = readers[name](given[name])
    return Options(reading, **given)


def with_option(options: Options, option: Option) -> Options:
    """The options with one that a message advises. What the user has given stays."""
    name, value = option.name, option.value
    if name in _OF_READING:
        unset = getattr(options.reading, name) == getattr(Reading(), name)
        return replace(options, reading=replace(options.reading, **{name: value})) if unset else options
    given = getattr(options, name)
    if name == "heading_pattern":
        value = list(dict.fromkeys([*given, value]))
    elif name == "select":
        value = {key: _several(chosen) for key, chosen in value.items()} | given
    elif isinstance(value, Mapping):
        value = _merged(value, given)
    else:
        value = given or (_header_rows(value) if name == "header_rows" else value)
    return replace(options, **{name: value})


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
    if re.fullmatch(r"0|[1-9][0-9]{0,6}(-[1-9][0-9]{0,6})*", parts):
        numbers = [*map(int, parts.split("-"))]
        if numbers == sorted(numbers):
            return numbers[0], numbers[-1]
    raise refused_option(
        "header_rows", value, Phrase("give a row's number, like 4, a range, like 4-7, or 0 if there are no headings")
    )


def _skip_rows(value: Any) -> list[tuple[int, int]]:
    found = [re.fullmatch(r" *([0-9]{1,9})(-([0-9]{0,9}))? *", part) for part in ",".join(_several(value)).split(",")]
    spans = [(int(span[1]), int(span[3] or sys.maxsize) if span[2] else int(span[1])) for span in found if span]
    if len(spans) < len(found) or not all(0 < first <= last for first, last in spans):
        raise refused_option(
            "skip_rows", value, Phrase("give the rows' numbers, like 3, 5-7, or 90- for all from 90 on")
        )
    return spans


def _heading_pattern(pattern: str) -> str:
    names = re.findall(r"\{(\w*)\}", pattern)
    roles = {name.replace("date", "period") for name in names}
    if not names or len(roles) < len(names) or not set(names) <= set(ACROSS) or pattern.count("*") > 2:
        raise refused_option(
            "heading_pattern",
            pattern,
            Phrase(
                "write a heading with one or more of {names} in place of its labels, each once, and at most two stars "
                "for any other text",
                names=[f"{{{name}}}" for name in ACROSS],
            ),
        )
    return pattern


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
