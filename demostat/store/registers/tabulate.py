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
from demostat.inputs.labels import OLDEST, period_label
from demostat.inputs.options import Reading
from demostat.inputs.records import Records, Source
from demostat.inputs.validation import validate
from demostat.messages.errors import InputError, OptionError, check_choice
from demostat.store import targets
from demostat.store.registers import clock, sources
from demostat.store.registers.clock import YEAR
from demostat.store.registers.faults import sound_moves
from demostat.store.registers.layout import LABELS, Layout
from demostat.store.registers.query import Move, Register, Tabulation
from demostat.store.registers.tables import Tables

_GROUPS_AT_ONCE = 5000
_SUMS = ("weight", "in_year", "common_birthday", "leap_birthday")


class RegisterTables(Mapping[str, pd.DataFrame]):
    """A register's tidy frames by kind. `notes` say what was assumed, and so does each frame's `attrs`."""

    def __init__(self, frames: Mapping[str, pd.DataFrame], source: str, notes: Sequence[str]) -> None:
        self._frames = dict(frames)
        self.source, self.notes = source, tuple(notes)
        for frame in frames.values():
            frame.attrs = {"source": source, "notes": self.notes}

    def __getitem__(self, kind: str) -> pd.DataFrame:
        return self._frames[kind].copy()

    def __iter__(self) -> Iterator[str]:
        return iter(self._frames)

    def __len__(self) -> int:
        return len(self._frames)

    def __repr__(self) -> str:
        sizes = ", ".join(f"{kind} ({len(frame):,} rows)" for kind, frame in self._frames.items())
        return "\n".join([f"From {self.source}: {sizes}.", *(f"  {note}" for note in self.notes)])

    def records(self, kinds: str | Sequence[str] | None = None) -> list[Records]:
        """Those kinds, or all, validated for a store."""
        wanted = [kinds] if isinstance(kinds, str) else list(dict.fromkeys(kinds or self))
        for kind in wanted:
            check_choice("kind", kind, self)
        # The ages are our own, so a note on how they were read would only mislead.
        return [
            replace(
                validate(KINDS[kind], self[kind], self.source, Reading(age_labels="single")),
                sources={0: Source(kind, self.source, notes=self.notes)},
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
) -> RegisterTables:
    """Derive population, marriages, deaths and exposure from a register with one row a person.

    Its columns are area, sex, birth_date and any of first_marriage_date, death_date, entry_date, exit_date
    and weight. The grouping runs inside the database that holds it, and only grouped sums are fetched.

    source: a CSV file or a DataFrame; with `table` or `query`, a Store, a SQLite file, a URL or an Engine.
    columns, codes: their names and labels as ours, such as {"dob": "birth_date"} and {"sex": {2: "female"}}.
    area, sex: one value for all rows.
    key: the column that names rows in faults.
    start, end: observation runs from the start of the one day to the start of the other.
    dates: the days on which to count the population, instead of each 1 January.
    open_age: where the last age group begins.
    errors: "raise" refuses a register with impossible rows; "skip" leaves them out, and notes how many.
    date_order, decimal: "dmy" or "mdy" for dates like 01/03/2001; the decimal mark of weights.
    encoding, separator: of a CSV file.
    """
    layout = Layout(
        columns or {}, codes or {}, area, sex, key, date_order, decimal, start, end, dates, open_age, errors
    )
    with _opened(source, table, query, layout, encoding, separator) as register:
        moves, notes = sound_moves(_fetch(register, layout), register, layout)
    unobserved = moves.loc[moves["move"] == Move.UNOBSERVED, "rows"].sum()
    moves = moves[moves["move"] != Move.UNOBSERVED]
    if moves.empty:
        raise InputError(f"{register.name}: nobody in it is observed between start and end: widen them.")
    span, open_ended = _span(moves)
    for day in layout.stock_days:
        if not span[0] <= clock.ticks(day) <= span[1]:
            first, last = map(clock.day_of, span)
            raise OptionError(f"{register.name} cannot be counted on {day}: it covers {first} to {last}.")
    frames = Tables(moves, layout, span, by_status="first_marriage_date" in register.columns).frames()
    notes += _coverage_notes(moves, span, open_ended, unobserved) + _column_notes(register)
    return RegisterTables(frames, register.name, notes)


def _opened(
    source: Any,
    table: str | None,
    query: str | None,
    layout: Layout,
    encoding: str | None,
    separator: str | None,
) -> AbstractContextManager[Register]:
    if table is not None or query is not None:
        return sources.in_database(getattr(source, "engine", source), table, query, layout)
    if isinstance(source, pd.DataFrame):
        return sources.in_frame(source, layout)
    # A URL is never tried as a file, since the error would show its password.
    if isinstance(source, str | PathLike) and targets.url_of(source).database == expanduser(source):
        return sources.in_file(Path(source).expanduser(), layout, encoding, separator)
    raise OptionError("A register is a CSV file, a DataFrame, or a table or a query in a database: name one.")


def _fetch(register: Register, layout: Layout) -> pd.DataFrame:
    statement = Tabulation(register, layout).moves().execution_options(yield_per=_GROUPS_AT_ONCE)
    names = statement.selected_columns.keys()
    types = {name: "str" if name in LABELS else "float64" if name in _SUMS else "int32" for name in names}
    with register.connection.execute(statement) as result:
        batches = [pd.DataFrame(rows, columns=names).astype(types) for rows in result.partitions()]
    if not batches:
        raise InputError(f"{register.name}: it has no rows of data.")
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


def _coverage_notes(moves: pd.DataFrame, span: tuple[int, int], open_ended: int, unobserved: int) -> list[str]:
    entries = moves[moves["move"] == Move.ENTRY]
    years = period_label(span[0] // YEAR, max(span[0], span[1] - 1) // YEAR)
    notes = [f"Persons of the register observed in {years}: {entries['rows'].sum():,}."]
    if partial := sorted({str(moment // YEAR) for moment in span if moment % YEAR}):
        notes.append(f"The events and person-years of {' and '.join(partial)} are of part of the year.")
    changes = moves[moves["move"].isin([Move.ENTRY, Move.DEATH, Move.EXIT])]
    oldest = changes[changes["cohort"] < span[1] // YEAR - OLDEST - 1]
    too_old = oldest["persons"].where(oldest["move"] == Move.ENTRY, -oldest["persons"]).sum()
    counted = {
        "Rows wholly outside start and end, and not counted": unobserved,
        f"Persons with no death or exit, taken to stay until {clock.day_of(span[1])} (see --end)": open_ended,
        f"Of those, over {OLDEST} by then, and counted in the open age group": too_old,
        "Persons with dates to the month, taken at mid-month (an event in the month of birth comes after "
        "the birthday)": entries["to_the_month"].sum(),
        "Persons with a marriage or death after their exit, which is not counted": entries["after_exit"].sum(),
    }
    return notes + [f"{what}: {count:,}." for what, count in counted.items() if count]


def _column_notes(register: Register) -> list[str]:
    lacking = {
        "first_marriage_date": "there are no marriages, and nothing is by marital status",
        "death_date": "deaths are given as zero: tables built on it are of marriage without mortality",
        "entry_date": "everyone is observed from birth",
    }
    notes = [f"The register has no {name}, so {so}." for name, so in lacking.items() if name not in register.columns]
    if "weight" in register.columns:
        notes.append("Counts and person-years are weighted.")
    if register.unused:
        notes.append(f"Columns not used: {', '.join(register.unused)}.")
    return notes
