"""The persons that cannot be counted: how many of each kind of fault, and how to find them."""

from collections.abc import Sequence
from typing import Any

import pandas as pd

from demostat.inputs.labels import LabelError
from demostat.messages import Message, Note, Option, Phrase, Problem, Spelling, counted, joined
from demostat.messages.errors import Fault, InputError
from demostat.store.registers.layout import LABELS, Layout
from demostat.store.registers.query import FAULTS, Register, Tabulation

_KEYS_SHOWN = 5
_LABELS_SHOWN = 10


class RegisterError(InputError):
    """A register has rows that cannot be counted. `sql` lists them all in a database that holds it."""

    def __init__(self, faults: Sequence[Fault], sql: str | None) -> None:
        super().__init__(faults)
        self.sql = sql


def sound_moves(moves: pd.DataFrame, register: Register, layout: Layout) -> tuple[pd.DataFrame, list[Message]]:
    """The moves of the persons with no fault, under our labels, and a note for each kind left out."""
    problem = (-moves["move"]).map(dict(enumerate(FAULTS, 1))).astype(object)
    meanings, complaints = {}, {}
    for name in LABELS:
        meanings[name], complaints[name] = _read_labels(name, moves[name].unique().tolist(), layout)
        problem = problem.fillna(moves[name].map(complaints[name]))
    sound = moves.assign(**{name: moves[name].map(meanings[name]) for name in LABELS})[problem.isna()]
    if len(sound) == len(moves):
        return sound, []

    tabulation = Tabulation(register, layout)
    counts = moves["rows"].groupby(problem).sum()
    # pandas keeps only the text of a message.
    causes = {str(cause): cause for found in complaints.values() for cause in found.values()} | {
        str(cause): cause for cause in FAULTS
    }
    keys: dict[str, list[str]] = {}
    if register.key is not None:
        for row in register.connection.execute(tabulation.faulty(complaints, most=_KEYS_SHOWN)).mappings():
            of_label = next((found[row[name]] for name, found in complaints.items() if row[name] in found), "")
            keys.setdefault(FAULTS[row["fault"] - 1] if row["fault"] else of_label, []).append(row["row_key"])

    def worded(fault: str, count: int, with_keys: bool) -> Phrase:
        shown = [str(key) for key in keys.get(fault, [])[:_KEYS_SHOWN] if with_keys]
        named = [*shown, "..." * (count > len(shown))]
        where = Phrase(" ({key} {keys})", key=register.key_name, keys=named) if shown else ""
        rows = counted(count, "{count:,} row", "{count:,} rows")
        return Phrase("{rows}{where}: {fault}", rows=rows, where=where, fault=causes[fault])

    if layout.errors == "skip" and len(sound):
        # Notes are stored and published with results, so they hold no key that could identify a person.
        return sound, [
            Note("register-rows-left-out", "Left out {rows}.", rows=worded(str(fault), count, layout.key is None))
            for fault, count in counts.items()
        ]
    remedy = (
        Phrase("Correct these rows, or leave them out with {skip}.", skip=Option("errors", "skip"))
        if len(sound)
        else Phrase("No row can be counted.")
    )
    if register.key is None:
        finding = Phrase(
            "To find them, name a column with {key}, or get the SQL that lists them with {sql}.",
            key=Option("key"),
            sql=Spelling("--fault-sql", "the error's `sql`"),
        )
        remedy = joined([remedy, finding])
    lines = [
        Problem("impossible-rows", "{rows}.", rows=worded(str(fault), count, True)) for fault, count in counts.items()
    ]
    faults = [Fault(register.name, None, line) for line in (*lines, remedy)]
    # With the driver's own style of parameters, each % would be doubled.
    dialect: Any = type(register.connection.dialect)
    listing = tabulation.faulty(complaints).compile(
        dialect=dialect(paramstyle="named"), compile_kwargs={"literal_binds": True}
    )
    raise RegisterError(faults, str(listing))


def _read_labels(name: str, given: list[str], layout: Layout) -> tuple[dict[str, str], dict[str, Phrase]]:
    """Our label for each of the register's that can be read, and what is wrong with each other."""
    codes = layout.codes_of(name)
    meanings = {}
    complaints: dict[str, Phrase] = {}
    for label in sorted(given):
        try:
            meanings[label] = LABELS[name](layout.fills.get(name, codes.get(label, label)))
        except LabelError:
            first = len(complaints) < _LABELS_SHOWN
            complaints[label] = (
                Phrase(
                    "{name} is written {what}, which cannot be read[[ (see {codes})]]",
                    name=name,
                    what=repr(label[:40]) if first else Phrase("in other ways"),
                    codes=Option("codes", {name: {label[:40] if first else "THEIRS": name.upper()}}),
                )
                if label
                else Phrase("{name} is empty", name=name)
            )
    return meanings, complaints
