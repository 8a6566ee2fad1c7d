"""The numpydoc help of the public functions, put together so that nothing in it is written twice.

A function's own docstring says what it does, and has a line `name: meaning` for each argument of its own.
help.toml has the arguments that several share, and each analysis's columns with their units.
"""

import dataclasses
import inspect
import re
import textwrap
import tomllib
from collections.abc import Callable, Iterator
from functools import cache
from importlib import resources
from typing import Any, Literal, TypeVar, get_args, get_origin

Function = TypeVar("Function", bound=Callable[..., Any])

_WIDTH = 100
_ARGUMENT = re.compile(r"^(\w+(?:, \w+)*): (.*(?:\n    .*)*)\n?", re.MULTILINE)
_done: set[Callable[..., Any]] = set()


@cache
def shared() -> dict[str, Any]:
    return tomllib.loads(resources.files("demostat.results").joinpath("help.toml").read_text(encoding="utf-8"))


def explained(function: Function) -> Function:
    """The function, with its whole help as its docstring. A class's public methods get theirs too."""
    if not function.__doc__ or function in _done:
        return function
    _done.add(function)
    if isinstance(function, type):
        for name, method in vars(function).items():
            if inspect.isfunction(method) and not name.startswith("_"):
                explained(method)
        if dataclasses.is_dataclass(function):
            return function
    parameters = {name: one for name, one in inspect.signature(function).parameters.items() if name != "self"}
    own: dict[str, str] = {}

    def taken_out(line: re.Match[str]) -> str:
        names = line[1].split(", ")
        if not set(names) <= set(parameters):
            return line[0]
        text = " ".join(line[2].split())
        own.update(dict.fromkeys(names, text[0].upper() + text[1:]))
        return ""

    about = re.sub(r"\n{3,}", "\n\n", _ARGUMENT.sub(taken_out, inspect.cleandoc(function.__doc__))).strip()
    meanings = shared()["arguments"] | own
    owner = function.__qualname__.partition(".")[0]
    sections = {
        "Parameters": [
            f"{_typed(one, owner)}\n{_indented(meanings.get(name, ''))}" for name, one in parameters.items()
        ],
        "Returns": list(_returns(function.__qualname__)),
    }
    function.__doc__ = "\n\n".join(
        [about, *("\n".join([title, "-" * len(title), *lines]) for title, lines in sections.items() if lines)]
    )
    return function


def _typed(parameter: inspect.Parameter, owner: str) -> str:
    if parameter.kind is parameter.VAR_KEYWORD:
        return f"**{parameter.name}"
    if get_origin(parameter.annotation) is Literal:
        kind = "{" + ", ".join(map(repr, get_args(parameter.annotation))) + "}"
    else:
        plain = parameter.annotation if isinstance(parameter.annotation, str) else _plain(parameter.annotation)
        given = (shared()["types"].get(key) for key in (f"{owner}.{parameter.name}", parameter.name))
        kind = next(filter(None, given), plain.removesuffix(" | None").replace(" | ", " or "))
    if parameter.default is parameter.empty:
        return f"{parameter.name} : {kind}"
    return f"{parameter.name} : {kind}, " + (
        "optional" if parameter.default is None else f"default {parameter.default!r}"
    )


def _plain(annotation: Any) -> str:
    return re.sub(r"\b(\w+\.)+", "", inspect.formatannotation(annotation))


def _returns(name: str) -> Iterator[str]:
    frames = shared()["returns"].get(name)
    if frames is None:
        return
    if isinstance(frames, str):
        kind, _, text = frames.partition(": ")
        yield from (kind, _indented(text))
        return
    yield from ("Result", _indented(shared()["result"]))
    for frame, columns in frames.items():
        yield f"\n    `{frame}`\n"
        yield from (_indented(f"- `{column}`: {meaning(column, frame, name)}", "  ") for column in columns.split())


def meaning(column: str, *within: str) -> str:
    """A column's heading in a report, and its unit or definition."""
    from demostat.results.language import Language

    units = {name: unit for unit, names in shared()["units"].items() for name in names.split()}
    stem = re.sub(r"_(base|target|standard|min|max|spread|change|classical|share)$", "", column)
    keys = (key for name in (column, stem) for key in (*(f"{place}.{name}" for place in within), name))
    unit = next((units[key] for key in keys if key in units), "")
    return Language("en").column(column, *within) + (f" ({unit})." if unit else ".")


def _indented(text: str, hanging: str = "") -> str:
    return textwrap.fill(
        text, _WIDTH, initial_indent="    ", subsequent_indent=f"    {hanging}", break_on_hyphens=False
    )
