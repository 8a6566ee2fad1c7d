"""From a register to tidy frames, with notes on every assumption."""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import AbstractContextManager
from dataclasses import replace
from os import PathLike
from os.path import expanduser
from pathlib import Path
from typing import Any

import pandas as pd

from demostat.inputs.kinds import KINDS
from demostat.inputs.options import Reading
from demostat.inputs.records import Records, Source
from demostat.inputs.validation import NO_ROWS, validate
from demostat.messages import Message, Note, Option, Phrase, Problem, joined
from demostat.messages.errors import Fault, InputError, OptionError, check_choice
from demostat.store import targets
from demostat.store.registers import clock, sources
from demostat.store.registers.clock import YEAR
from demostat.store.registers.faults import sound_moves
from demostat.store.registers.layout import LABELS, Layout
from demostat.store.registers.notes import column_notes, coverage_notes, cut_years
from demostat.store.registers.query import UNREADABLE_BIRTH, Move, Register, Tabulation
from demostat.store.registers.tables import Tables

_GROUPS_AT_ONCE = 5000
_SUMS = ("weight", "squared_weight", "in_year", "common_birthday", "leap_birthday")


class RegisterTables(Mapping[str, pd.DataFrame]):
    """A register's tidy frames by kind. `notes` say what was assumed, and so does each frame's `attrs`.

    `sample_weights` has the weight of one effective respondent, by area and sex, if the register has weights.
    """

    def __init__(
        self,
        frames: Mapping[str, pd.DataFrame],
        source: str,
        notes: Sequence[str],
        sample_weights: Mapping[tuple[str, str], float],
    ) -> None:
        self._frames = dict(frames)
        self.source, self.notes, self.sample_weights = source, tuple(notes), dict(sample_weights)
        for kind, frame in frames.items():
            frame.attrs = {"source": source, "notes": self._notes_of(kind), "sample_weights": self.sample_weights}

    def _notes_of(self, kind: str) -> tuple[str, ...]:
        """A year that is cut short misleads only by its marriages."""
        return tuple(
            note for note in self.notes if kind == "marriages" or getattr(note, "code", "") != "register-year-cut"
        )

    def __getitem__(self, kind: str) -> pd.DataFrame:
        return self._frames[kind].copy()

    def __iter__(self) -> Iterator[str]:
        return iter(self._frames)

    def __len__(self) -> int:
        return len(self._frames)

    @property
    def account(self) -> Phrase:
        """What was derived, and the notes."""
        sizes = [
            Phrase("{kind:term} ({rows:,} rows)", kind=kind, rows=len(frame)) for kind, frame in self._frames.items()
        ]
        return joined([Phrase("From {source}: {sizes}.", source=self.source, sizes=sizes), *self.notes], "\n  ")

    def __repr__(self) -> str:
        return str(self.account)

    def records(self, kinds: str | Sequence[str] | None = None) -> list[Records]:
        """Those kinds, or all, validated for a store."""
        wanted = [kinds] if isinstance(kinds, str) else list(dict.fromkeys(kinds or self))
        for kind in wanted:
            check_choice("kind", kind, self)
        # The ages are our own, so a note on how they were read would only mislead.
        return [
            replace(
                validate(KINDS[kind], self[kind], self.source, Reading(age_labels="single")),
                sources={0: Source(kind, self.source, notes=self._notes_of(kind), sample_weights=self.sample_weights)},
            )
            for kind in wanted
        ]


def tabulate_register(
    source: Any,
    *,
    table: str | None = None,
    query: str | None = None,
    columns: Mapping[str, str] | None = None,
    codes: Mapping[str, Mapping[Any, Any]] | None = None,
    area: str | None = None,
    sex: str | None = None,
    key: str | None = None,
    start: Any = None,
    end: Any = None,
    dates: Any = None,
    open_age: int = 100,
    errors: str = "raise",
    date_order: str | None = None,
    decimal: str = ".",
    encoding: str | None = None,
    separator: str | None = None,
    sheet: str | None = None,
    header_rows: int | str | None = None,
    weights: str = "sample",
) -> RegisterTables:
    """Derive population, marriages, deaths and exposure from a register with one row a person.

    Its columns are area, sex, birth_date and any of first_marriage_date, death_date, entry_date, exit_date
    and weight. The grouping runs inside the database that holds it, and only grouped sums are fetched.

    source: a file (CSV, a workbook, Parquet, Stata or SPSS) or a DataFrame;
        with `table` or `query`, a Store, a SQLite file, a URL or an Engine.
    columns, codes: their names and labels as ours, such as {"dob": "birth_date"} and {"sex": {2: "female"}}.
    area, sex: one value for all rows.
    key: the column that names rows in faults.
    start, end: observation runs from the start of the one day to the start of the other.
    dates: the days on which to count the population, instead of each 1 January.
    open_age: where the last age group begins.
    errors: "raise" refuses a register with impossible rows; "skip" leaves them out, and notes how many.
    date_order, decimal: "dmy" or "mdy" for dates like 01/03/2001; the decimal mark of weights.
    encoding, separator, sheet, header_rows: how to read a file, where that is not plain from the file.
    weights: "sample" if a row is one respondent, whatever its weight; "frequency" if it is that many persons.
    """
    layout = Layout(
        columns or {}, codes or {}, area, sex, key, date_order, decimal, start, end, dates, open_age, errors, weights
    )
    reading = {"encoding": encoding, "separator": separator, "sheet": sheet, "header_rows": header_rows}
    with _opened(source, table, query, layout, reading) as register:
        moves = _fetch(register, layout)
        if _births_unreadable(moves):
            coded = replace(register, century_months=True)
            if not _births_unreadable(again := _fetch(coded, layout)):
                register, moves = coded, again
        moves, notes = sound_moves(moves, register, layout)
    unobserved = moves.loc[moves["move"] == Move.UNOBSERVED, "rows"].sum()
    moves = moves[moves["move"] != Move.UNOBSERVED]
    if moves.empty:
        raise InputError(
            Problem(
                "nobody-observed",
                "{source}: nobody in it is observed between {start} and {end}: widen them.",
                source=register.name,
                start=Option("start"),
                end=Option("end"),
            )
        )
    span, open_ended = _span(moves)
    for day in layout.stock_days:
        if not span[0] <= clock.ticks(day) <= span[1]:
            first, last = map(clock.day_of, span)
            raise OptionError(
                Problem(
                    "day-not-covered",
                    "{source} cannot be counted on {day}: it covers {first} to {last}.",
                    source=register.name,
                    day=str(day),
                    first=str(first),
                    last=str(last),
                )
            )
    frames = Tables(moves, layout, span, by_status="first_marriage_date" in register.columns).frames()
    sample_weights, on_weights = _sample_weights(moves, layout) if "weight" in register.columns else ({}, [])
    notes += coverage_notes(moves, span, open_ended, unobserved) + column_notes(register) + on_weights
    notes += cut_years(moves, span, frames.get("marriages"))
    return RegisterTables(frames, register.name, [*register.notes, *notes], sample_weights)


def _opened(
    source: Any, table: str | None, query: str | None, layout: Layout, reading: Mapping[str, Any]
) -> AbstractContextManager[Register]:
    if table is not None or query is not None:
        return sources.in_database(getattr(source, "engine", source), table, query, layout)
    if isinstance(source, pd.DataFrame):
        return sources.in_frame(source, layout)
    # A URL is never tried as a file, since the error would show its password.
    if isinstance(source, str | PathLike) and targets.url_of(source).database == expanduser(source):
        return sources.in_file(Path(source).expanduser(), layout, reading)
    raise OptionError(
        Problem("no-register", "A register is a file, a DataFrame, or a table or a query in a database: name one.")
    )


def _fetch(register: Register, layout: Layout) -> pd.DataFrame:
    statement = Tabulation(register, layout).moves().execution_options(yield_per=_GROUPS_AT_ONCE)
    names = statement.selected_columns.keys()
    types = {name: "str" if name in LABELS else "float64" if name in _SUMS else "int32" for name in names}
    with register.connection.execute(statement) as result:
        batches = [pd.DataFrame(rows, columns=names).astype(types) for rows in result.partitions()]
    if not batches:
        raise InputError([Fault(register.name, None, NO_ROWS)])
    moves = pd.concat(batches, ignore_index=True)
    # Every person has one entry, one fault, or one row as unobserved.
    moves["rows"] = moves["persons"].where(moves["move"] <= Move.ENTRY, 0)
    return moves if "weight" in moves else moves.assign(weight=moves["persons"].astype(float))


def _span(moves: pd.DataFrame) -> tuple[tuple[int, int], int]:
    """The first and last moments covered, and how many persons have neither a death nor an exit."""
    moves = moves[moves["move"] < Move.PRESENT]
    ended = moves.loc[moves["move"].isin([Move.DEATH, Move.EXIT]), "persons"].sum()
    open_ended = int(moves["rows"].sum() - ended)
    last = int(moves["latest"].max())
    if open_ended:
        # An exit on 1 January closes the year before; any other date shows that its year is covered.
        last = (int((moves["latest"] - (moves["move"] == Move.EXIT)).max()) // YEAR + 1) * YEAR
    return (int(moves["earliest"].min()), last), open_ended


def _births_unreadable(moves: pd.DataFrame) -> bool:
    """Whether most are, so that one stray number among dates is never taken for a century-month code."""
    return bool(2 * moves.loc[moves["move"] == UNREADABLE_BIRTH, "rows"].sum() > moves["rows"].sum())


def _sample_weights(moves: pd.DataFrame, layout: Layout) -> tuple[dict[Any, float], list[Message]]:
    """By area and sex, the weight of one effective respondent: Kish's size is the sum of the weights over it."""
    entries = moves[moves["move"] == Move.ENTRY]
    sums = entries.groupby(["area", "sex"])[["weight", "squared_weight"]].sum()
    if layout.weights == "frequency":
        note = Note(
            "register-frequency-weights",
            "Counts and person-years are weighted, and a row is taken for as many persons as its weight.",
        )
        return dict.fromkeys(sums.index, 1.0), [note]
    each = (sums["squared_weight"] / sums["weight"]).dropna()
    note = Note(
        "register-sample-weights",
        "Counts and person-years are weighted. The {rows:,} persons are taken for a sample, with an effective size of "
        "{size:,.0f} by Kish's rule[[ ({frequency} if a row stands for identical persons)]].",
        rows=int(entries["rows"].sum()),
        size=float((sums["weight"] / each).sum()),
        frequency=Option("weights", "frequency"),
    )
    return each.to_dict(), [note]
