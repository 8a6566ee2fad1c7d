"""A recipe drafted from a reading: the options given, what was understood, and the open questions as comments."""

import json
import re
from collections.abc import Iterator, Mapping, Sequence
from typing import Any

from demostat.messages import Message, Option, shown
from demostat.messages.errors import Fault
from demostat.readers.options import NAMES
from demostat.readers.tables.table import Request

_MOST_QUESTIONS = 100
_HEAD = """How demostat is to read {kind}.
To answer a question, take the # off the line that fits, and fill in what is empty or in capitals."""


def drafted(given: Mapping[str, Any], requests: Sequence[Request], faults: Sequence[Fault]) -> str:
    """The text of the TOML file. What a file says of itself stays a comment, since next year's may differ."""
    understood = {theirs: ours for request in requests for theirs, ours in request.understood.items()}
    options = {**given, "columns": understood | dict(given.get("columns", {}))}
    lines = [*map(_comment, _HEAD.format(kind=requests[0].kind.name).splitlines()), ""]
    lines += [line for name, value in options.items() for line in _assignments([name], value)]
    if notes := dict.fromkeys(shown(note, "publication") for request in requests for note in request.notes):
        lines += ["", "# Understood:", *(_comment(f"- {note}") for note in notes)]
    asked: dict[Any, Fault] = {}
    for fault in faults:
        # A fault that repeats from row to row, with one remedy, is one question.
        asked.setdefault((fault.code or fault.message, *_answers(fault)), fault)
    for fault in list(asked.values())[:_MOST_QUESTIONS]:
        lines += ["", _comment(f"? {shown(fault.placed, 'terminal')}"), *map(_comment, _answers(fault))]
    return "\n".join([*lines, ""])


def _answers(fault: Fault) -> Iterator[str]:
    remedy: Sequence[Option] = fault.message.remedy if isinstance(fault.message, Message) else ()
    for option in remedy:
        if option.name in NAMES:
            yield from _assignments([option.name], "" if option.value is None else option.value)


def _comment(line: str) -> str:
    return "# " + re.sub(r"[\x00-\x1f\x7f]", " ", line)


def _assignments(keys: list[str], value: Any) -> Iterator[str]:
    """Dotted keys, so that any line can be added or taken away by itself."""
    if isinstance(value, Mapping):
        for key, inner in value.items():
            yield from _assignments([*keys, str(key)], inner)
    else:
        yield f"{'.'.join(key if re.fullmatch('[A-Za-z_]+', key) else _value(key) for key in keys)} = {_value(value)}"


def _value(value: Any) -> str:
    """JSON's strings, numbers and lists are TOML's too."""
    return json.dumps(value, ensure_ascii=False, default=str).replace("\x7f", "\\u007f")
