"""Messages in the types that JSON has, so that what is stored keeps its code and can be worded again."""

from collections.abc import Mapping
from numbers import Integral, Real
from typing import Any

from demostat.messages.message import Caveat, Message, Note, Phrase, Problem
from demostat.messages.remedies import Option, Spelling

_LEVELS: dict[str, type[Message]] = {kind.level: kind for kind in (Note, Caveat, Problem, Phrase)}


def packed(value: Any) -> Any:
    """A message, or a list of them. Its template goes with it, so that it outlives a rewording."""
    if isinstance(value, Message):
        figures = {name: packed(figure) for name, figure in value.figures.items()}
        return {"level": value.level, "code": value.code, "template": value.template, "figures": figures}
    if isinstance(value, Option):
        return {"option": value.name, "value": packed(value.value)}
    if isinstance(value, Spelling):
        return {"terminal": value.terminal, "python": value.python}
    if isinstance(value, Mapping):
        return {"mapping": {str(key): packed(item) for key, item in value.items()}}
    if isinstance(value, list | tuple):
        return [packed(item) for item in value]
    if value is None or isinstance(value, bool):
        return value
    return int(value) if isinstance(value, Integral) else float(value) if isinstance(value, Real) else str(value)


def unpacked(value: Any) -> Any:
    """The reverse of `packed`. A note that was stored as plain text stays that."""
    if isinstance(value, list):
        return [unpacked(item) for item in value]
    if not isinstance(value, dict):
        return value
    if "level" in value:
        figures = {name: unpacked(figure) for name, figure in value["figures"].items()}
        return _LEVELS[value["level"]].of(value["code"], value["template"], figures)
    if "option" in value:
        return Option(value["option"], unpacked(value["value"]))
    if "mapping" in value:
        return {key: unpacked(item) for key, item in value["mapping"].items()}
    return Spelling(**value)
