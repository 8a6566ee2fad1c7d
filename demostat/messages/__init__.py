"""Notes, warnings and errors as values, and their languages. docs/architecture.md says how to write one."""

from demostat.messages.message import (
    Caveat,
    Message,
    Note,
    Phrase,
    Problem,
    counted,
    either,
    framed,
    joined,
    listed,
    shown,
)
from demostat.messages.remedies import Option, Spelling, frame_named
from demostat.messages.wording import LANGUAGES, Audience, amount

__all__ = [
    "LANGUAGES",
    "Audience",
    "Caveat",
    "Message",
    "Note",
    "Option",
    "Phrase",
    "Problem",
    "Spelling",
    "amount",
    "counted",
    "either",
    "frame_named",
    "framed",
    "joined",
    "listed",
    "shown",
]
