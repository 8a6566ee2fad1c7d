"""The notes of a batch as a short list of sentences, and in full by population."""

from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
import pandas as pd

from demostat.analyses.scope import Log
from demostat.inputs.records import Source
from demostat.methods.arrays import Ints, Mask

_NAMED = 3
_VARIANTS = 4


def worded(log: Log, good: Mask, name: Callable[[int], str]) -> tuple[list[str], Ints, Any]:
    """The sentences, and the rows and texts of the notes that do not hold for every population.

    A sentence says whom it is about. Of a note with many variants, only the first few are listed.
    """
    about: dict[str, list[Any]] = {}
    hidden: set[str] = set()
    more: dict[str, int] = {}
    for owners, texts in log.notes:
        kept = good[owners]
        if isinstance(texts, str):
            variants: dict[str, Any] = {texts: owners[kept]} if kept.any() else {}
        else:
            variants = {}
            for owner, text in zip(owners.tolist(), texts, strict=True):
                if good[owner]:
                    variants.setdefault(text, []).append(owner)
        if len(variants) > _VARIANTS + 1:
            listed = list(variants)
            hidden.update(listed[_VARIANTS:])
            more[listed[_VARIANTS - 1]] = len(listed) - _VARIANTS
        for text, rows in variants.items():
            about.setdefault(text, []).append(rows)

    everybody = int(good.sum())
    sentences, partial = [], {}
    for text, parts in about.items():
        rows = pd.unique(np.concatenate(parts)) if len(parts) > 1 or len(parts[0]) > 1 else parts[0]
        if len(rows) == everybody:
            sentences.append(text)
        else:
            partial[text] = rows
            if text not in hidden:
                whom = (
                    "; ".join(map(name, rows)) if len(rows) <= _NAMED else f"{len(rows):,} of {everybody:,} populations"
                )
                sentences.append(f"{text} [{whom}]")
        if text in more:
            sentences.append(f"... and {more[text]:,} more such notes, listed by population in `notes`.")
    rows = np.concatenate([np.zeros(0, int), *partial.values()])
    which = np.repeat(np.arange(len(partial)), [len(owners) for owners in partial.values()])
    order = np.argsort(rows, kind="stable")
    return sentences, rows[order], pd.array(list(partial), dtype="str").take(which[order])


def of_sources(sources: Sequence[Source]) -> list[str]:
    """How the inputs were read. A note that several share stands once, after all their names."""
    names: dict[str, dict[str, None]] = {}
    for source in sources:
        for note in source.notes:
            names.setdefault(note, {})[f"{source.kind} ({source.name})"] = None
    return [f"{', '.join(whose)}: {note}" for note, whose in names.items()]
