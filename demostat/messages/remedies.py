"""What a message tells the user to give or run, spelled for a terminal, for Python or for R."""

import json
import os
import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import Any

# Flags that are given once for each item of a plural argument.
_FLAGS = {"columns": "--column", "codes": "--code", "kinds": "--kind"}
_BARE = re.compile(r"[\w.,:=+/-]+")


@dataclass(frozen=True)
class Option:
    """An argument of a public function and the value to give it. With no value, only its name is said."""

    name: str
    value: Any = None

    @property
    def flag(self) -> str:
        return _FLAGS.get(self.name) or f"--{'no-' * (self.value is False)}{self.name.replace('_', '-')}"

    @property
    def arguments(self) -> list[str]:
        """The words of a command line that give it."""
        if self.value is None or isinstance(self.value, bool):
            return [self.flag]
        return [word for item in _items(self.value) for word in (self.flag, item)]

    @property
    def terminal(self) -> str:
        return " ".join(map(_quoted, self.arguments))

    @property
    def python(self) -> str:
        return self.name if self.value is None else f"{self.name}={self.value!r}"

    @property
    def r(self) -> str:
        return self.name if self.value is None else f"{self.name} = {_in_r(self.value)}"


@dataclass(frozen=True)
class Spelling:
    """A command, or anything else that is not an option, as each kind of user would type it."""

    terminal: str
    python: str

    @property
    def r(self) -> str:
        """An R user has the commands, but passes no flag and calls no Python."""
        if re.fullmatch(r"`?demostat load`?", self.terminal):
            return "ds_load()"
        return self.terminal if "demostat " in self.terminal else self.python


def frame_named(name: str) -> Spelling:
    """The way to one of a result's frames."""
    return Spelling(f"--frame {name}", f"`{name}`")


def _items(value: Any) -> Iterator[str]:
    """A value as the command line takes it: `a=b` for a mapping, `column:a=b` for a mapping of mappings."""
    if isinstance(value, Mapping):
        for key, inner in value.items():
            yield from (f"{key}{':' if isinstance(inner, Mapping) else '='}{item}" for item in _items(inner))
    elif isinstance(value, list | tuple):
        yield from map(str, value)
    else:
        yield str(value)


def _in_r(value: Any) -> str:
    if isinstance(value, Mapping):
        return f"list({', '.join(f'{_in_r(str(key))} = {_in_r(item)}' for key, item in value.items())})"
    if isinstance(value, list | tuple):
        return f"c({', '.join(map(_in_r, value))})"
    if isinstance(value, str):
        return json.dumps(value, ensure_ascii=False)
    return str(value).upper() if isinstance(value, bool) else str(value)


def _quoted(word: str) -> str:
    """In double quotes, which every shell takes, unless a Unix shell would act on something inside them."""
    if _BARE.fullmatch(word):
        return word
    if os.name == "nt":
        # cmd.exe keeps single quotes as part of the word.
        return '"' + word.replace('"', '""') + '"'
    if re.search(r'["$`\\!]', word):
        return "'" + word.replace("'", "'\"'\"'") + "'"
    return f'"{word}"'
