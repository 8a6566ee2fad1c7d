"""Text and messages in a form that every database and driver takes."""

import json
from contextlib import suppress
from typing import Any

from demostat.messages import Message
from demostat.messages.storing import packed, unpacked


def storable(text: object) -> str:
    """Plain text, with escapes for what no database takes: NUL, and the bytes of a name that is not UTF-8."""
    return ("" if text is None else str(text)).encode(errors="backslashreplace").decode().replace("\0", r"\0")


def storable_message(text: str) -> str:
    """A message as it will come back from the store. With a figure that JSON lacks, it keeps its code and English."""
    if not isinstance(text, Message):
        return storable(text)
    with suppress(TypeError, ValueError):
        same: str = unpacked(_escaped(packed(text)))
        if same == storable(text):
            return same
    return type(text).of(text.code, "{whole}", {"whole": storable(text)})


def to_json(messages: Any) -> str:
    """What `storable_message` gave, or a list of such."""
    return json.dumps(packed(messages), ensure_ascii=False, separators=(",", ":"))


def from_json(text: str) -> Any:
    return unpacked(json.loads(text))


def _escaped(value: Any) -> Any:
    if isinstance(value, dict):
        return {storable(key): _escaped(item) for key, item in value.items()}
    if isinstance(value, list):
        return [_escaped(item) for item in value]
    return storable(value) if isinstance(value, str) else value
