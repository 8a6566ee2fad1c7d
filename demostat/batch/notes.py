"""The notes of a batch as a short list of sentences, and in full by population."""

from collections.abc import Callable, Sequence
from itertools import compress
from typing import Any

import numpy as np
import pandas as pd

from demostat.batch.scope import Log
from demostat.inputs.records import Source
from demostat.messages import Caveat, Message, Phrase, frame_named, framed, joined
from demostat.methods.arrays import Ints, Mask

_NAMED = 3
_VARIANTS = 4


def warnings_of(log: Log) -> list[tuple[int, Caveat]]:
    """Each row's warnings, once each."""
    pairs: list[tuple[int, Caveat]] = []
    for owners, texts in log.notes:
        if isinstance(texts, Caveat):
            pairs += [(owner, texts) for owner in owners.tolist()]
        elif isinstance(texts, list):
            pairs += [(owner, t) for owner, t in zip(owners.tolist(), texts, strict=True) if isinstance(t, Caveat)]
    return list(dict.fromkeys(pairs))


def explain_lost_ages(log: Log) -> None:
    """Add to a failed population's reason that a later load took ages away from its inputs, and how to undo that."""
    for row, warning in warnings_of(log) if log.failures else ():
        reason = log.failures.get(row)
        if reason is not None and warning.code == "ages-taken-away" and warning not in reason:
            log.failures[row] = framed(reason, joined([reason, warning]))


def worded(log: Log, good: Mask, name: Callable[[int], Message]) -> tuple[list[str], Ints, Any, list[str]]:
    """The sentences; the rows and texts of the notes that do not hold for every population; and every message.

    Warnings come first. A sentence says whom it is about. Of a note with many variants, only the first few are listed.
    """
    about: dict[str, list[Any]] = {}
    hidden: set[str] = set()
    more: dict[str, int] = {}
    for owners, texts in log.notes:
        kept = good[owners]
        if isinstance(texts, str):
            variants: dict[str, Any] = {texts: pd.unique(owners[kept])} if kept.any() else {}
        else:
            found: dict[str, dict[int, None]] = {}
            for owner, text in compress(zip(owners.tolist(), texts, strict=True), kept.tolist()):
                found.setdefault(text, {})[owner] = None
            variants = {text: list(rows) for text, rows in found.items()}
        if len(variants) > _VARIANTS + 1:
            listed = list(variants)
            hidden.update(listed[_VARIANTS:])
            more[listed[_VARIANTS - 1]] = len(listed) - _VARIANTS
        for text, rows in variants.items():
            about.setdefault(text, []).append(rows)

    everybody = int(good.sum())
    sentences: list[str] = []
    partial = {}
    for text, parts in about.items():
        rows = pd.unique(np.concatenate(parts)) if len(parts) > 1 else parts[0]
        if len(rows) == everybody:
            sentences.append(text)
        else:
            partial[text] = rows
            if text not in hidden:
                whom = (
                    joined(map(name, rows), "; ")
                    if len(rows) <= _NAMED
                    else Phrase("{count:,} of {all:,} populations", count=len(rows), all=everybody)
                )
                sentences.append(framed(text, Phrase("{message} [{whom}]", message=text, whom=whom)))
        if text in more:
            if isinstance(text, Caveat):
                rest = Phrase(
                    "... and {count:,} more such warnings[[, listed by population in {frame}]].",
                    count=more[text],
                    frame=frame_named("warnings"),
                )
            else:
                rest = Phrase(
                    "... and {count:,} more such notes[[, listed by population in {frame}]].",
                    count=more[text],
                    frame=frame_named("notes"),
                )
            sentences.append(framed(text, rest))
    sentences.sort(key=lambda sentence: not isinstance(sentence, Caveat))
    rows = np.concatenate([np.zeros(0, int), *partial.values()])
    which = np.repeat(np.arange(len(partial)), [len(owners) for owners in partial.values()])
    order = np.argsort(rows, kind="stable")
    return sentences, rows[order], pd.array(list(map(str, partial)), dtype="str").take(which[order]), list(about)


def of_sources(sources: Sequence[Source]) -> list[str]:
    """How the inputs were read. A note that several share stands once, after all their names.

    Their warnings are not here: each goes to the populations that use the input.
    """
    names: dict[str, dict[Phrase, None]] = {}
    for source in sources:
        for note in source.notes:
            if not isinstance(note, Caveat):
                names.setdefault(note, {})[source.label] = None
    return [framed(note, joined([joined(whose, ", "), note], ": ")) for note, whose in names.items()]
