"""Saying whether a note or a failure is about the base, the target or the standard."""

from collections import UserDict
from dataclasses import replace
from typing import cast

import numpy as np

from demostat.batch.scope import Log, Scope
from demostat.messages import Message, Phrase, framed, joined
from demostat.methods.arrays import Mask

BASE, TARGET, STANDARD = "base", "target", "standard"
_HEADINGS = {BASE: Phrase("Base:"), TARGET: Phrase("Target:"), STANDARD: Phrase("Standard:")}
_WITHIN = {BASE: Phrase("in the base,"), TARGET: Phrase("in the target,"), STANDARD: Phrase("in the standard,")}


def _in_role(role: str, note: str) -> Message:
    return framed(note, joined([_HEADINGS[role], note]))


class Roles:
    """Gives each part of a comparison a log of its own, which `close` folds into the batch's."""

    def __init__(self, log: Log, size: int) -> None:
        self._log, self._size = log, size
        self._parts: list[tuple[str, Log]] = []

    def given(self, scope: Scope, role: str, *, stored: bool = True) -> Scope:
        """`scope` in a role. `stored` says that what it reads is among the batch's own inputs."""
        failures = cast("dict[int, str]", _Failures(self._log.failures, role))
        own = replace(self._log, failures=failures, notes=[], used=self._log.used if stored else [])
        self._parts.append((role, own))
        return replace(scope, log=own)

    def close(self) -> None:
        """Pass the notes on. One that holds for base and target alike needs no role."""
        said: dict[str, dict[str, Mask]] = {}
        for role, own in self._parts:
            for rows, text in own.notes:
                if isinstance(text, str):
                    said.setdefault(text, {}).setdefault(role, np.zeros(self._size, bool))[rows] = True
                else:
                    self._log.notes.append((rows, [_in_role(role, each) for each in text]))
        for text, about in said.items():
            both = about[BASE] & about[TARGET] if {BASE, TARGET} <= about.keys() else np.zeros(self._size, bool)
            self._log.notes.append((np.flatnonzero(both), text))
            for role, where in about.items():
                self._log.notes.append((np.flatnonzero(where & ~both), _in_role(role, text)))


class _Failures(UserDict[int, str]):
    """The batch's own failures, so that the first reason is still the one kept. New ones name the role."""

    def __init__(self, failures: dict[int, str], role: str) -> None:
        self.data, self._role = failures, role

    def __setitem__(self, row: int, reason: str) -> None:
        self.data[row] = framed(reason, joined([_WITHIN[self._role], reason]))
