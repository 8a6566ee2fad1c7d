"""The one statement that turns a register into grouped counts, inside the database that holds it.

Each person makes up to three moves: into observation, from never to ever married, and out of it. Moves are
summed by cohort, year and side of the birthday, with the sums of their times and of the movers' birthdays.
Stocks and exact person-years follow from those sums, so no person is expanded into years.
"""

import datetime as dt
from collections.abc import Collection, Mapping
from dataclasses import dataclass
from enum import IntEnum
from typing import Any

import sqlalchemy as sa

from demostat.inputs.labels import OLDEST
from demostat.messages import Option, Phrase
from demostat.store.registers import clock
from demostat.store.registers.clock import HALF_MONTH, YEAR
from demostat.store.registers.expressions import UNREADABLE, Dialect, Expression, number
from demostat.store.registers.layout import DATES, LABELS, Layout

NEVER = (clock.LAST_YEAR + 2) * YEAR
_HEAVIEST = 10**12


class Move(IntEnum):
    """What a grouped row counts. A negative move is a fault, by its number in `FAULTS`, from 1."""

    UNOBSERVED = 0
    ENTRY = 1
    MARRIAGE = 2
    DEATH = 3
    EXIT = 4
    # The first of the chosen dates; the others follow.
    PRESENT = 5


_IN_ORDER = [
    *(("birth_date", later) for later in DATES[1:]),
    ("first_marriage_date", "death_date"),
    ("entry_date", "death_date"),
    ("entry_date", "exit_date"),
]
FAULTS = (
    Phrase("{name} is empty", name="birth_date"),
    *(
        Phrase(
            "{name} is not a date like 1976-09-21 or 1976-09[[ (see {order} and {codes})]]",
            name=name,
            order=Option("date_order"),
            codes=Option("codes"),
        )
        for name in DATES
    ),
    *(Phrase("{later} is before {earlier}", later=later, earlier=earlier) for earlier, later in _IN_ORDER),
    Phrase("a date is in the future[[ ({end} says when observation stops)]]", end=Option("end")),
    Phrase("a date is more than {oldest} years after birth_date", oldest=OLDEST),
    Phrase(
        "weight is empty, negative or not a number[[ (for a decimal comma, give {decimal})]]",
        decimal=Option("decimal", ","),
    ),
)
UNREADABLE_BIRTH = -2


@dataclass(frozen=True)
class Register:
    """Rows in a database. `columns` are by our names; `native` names those that are PostgreSQL's dates.

    `notes` say how a file was read, and `century_months` whether a date may be a count of months from 1900.
    """

    name: str
    connection: sa.Connection
    rows: sa.FromClause
    columns: Mapping[str, Expression]
    unused: tuple[str, ...]
    key: Expression | None
    key_name: str
    native: Collection[str] = ()
    notes: tuple[str, ...] = ()
    century_months: bool = False


class Tabulation:
    """The statements for one register and one layout."""

    def __init__(self, register: Register, layout: Layout) -> None:
        self._register, self._layout = register, layout
        self._sql = Dialect(register.connection.dialect.name)

    def moves(self) -> sa.Select[Any]:
        """The grouped moves. It is one statement, so it sees one state of a register that is in use."""
        sql, moves = self._sql, self._moves().c
        # One who enters on 1 January is in that day's stock, so the move belongs to the year before.
        arrives = sa.and_(moves.move == Move.ENTRY.value, moves.time > moves.birth)
        year = sql.divide(moves.time - _flag(arrives), YEAR)
        within = moves.time - year * number(YEAR)
        leap = sa.and_(year % 4 == 0, sa.or_(year % 100 != 0, year % 400 == 0))
        birthday = sa.case((leap, moves.leap_birthday), else_=moves.common_birthday)
        # A stock is counted at the start of the day, before its birthdays.
        after = within >= birthday + _flag(moves.move >= Move.PRESENT.value)
        dated = moves.move > 0
        keys = {
            **{name: moves[name] for name in (*LABELS, "move", "married")},
            "cohort": sa.case((dated, sql.divide(moves.birth, YEAR)), else_=number(0)),
            "year": sa.case((dated, year), else_=number(0)),
            "past_birthday": _flag(sa.and_(dated, after)),
        }
        summed = {name: moves[name] for name in ("common_birthday", "leap_birthday")} | {"in_year": within}
        if "weight" in self._register.columns:
            summed = {name: moves.weight * value for name, value in summed.items()}
            summed |= {"weight": moves.weight, "squared_weight": moves.weight * moves.weight}
        summed |= {name: moves[name] for name in ("to_the_month", "after_exit")}
        rows = _select(keys | summed | {"time": moves.time}).subquery("moves").c
        return sa.select(
            *(rows[name] for name in keys),
            sa.func.count().label("persons"),
            sa.func.min(rows.time).label("earliest"),
            sa.func.max(rows.time).label("latest"),
            *(sa.func.sum(rows[name], type_=sa.types.NullType()).label(name) for name in summed),
        ).group_by(*(rows[name] for name in keys))

    def faulty(self, bad_labels: Mapping[str, Collection[str]], *, most: int | None = None) -> sa.Select[Any]:
        """The rows with a fault or one of those labels: all their cells, or `most` keys of each fault."""
        key = {} if self._register.key is None else {"row_key": self._register.key}
        shown = key if most else key | {f"given_{name}": c for name, c in self._register.columns.items()}
        rows = self._persons(shown).c
        found = sa.select(rows.fault, *(rows[name] for name in (*LABELS, *shown))).where(
            sa.or_(rows.fault > 0, *(rows[name].in_(bad) for name, bad in bad_labels.items() if bad))
        )
        if most is None:
            return found
        kept = found.subquery().c
        odd = [sa.case((kept[name].in_(bad), kept[name])) for name, bad in bad_labels.items() if bad]
        place = sa.func.row_number().over(partition_by=[kept.fault, *odd], order_by=kept.row_key)
        ranked = sa.select(*kept, place.label("place")).subquery()
        return sa.select(ranked).where(ranked.c.place <= most).order_by(ranked.c.row_key)

    def _cells(self, carried: Mapping[str, Expression]) -> sa.Subquery:
        """Labels as text, dates as YYYYMMDD and the weight as a number."""
        sql, layout, columns = self._sql, self._layout, self._register.columns
        native = [name for name in self._register.native if name in DATES and not layout.codes_of(name)]
        texts = {name: sql.text(columns.get(name, sa.literal(""))) for name in LABELS}
        for name, cell in columns.items():
            if name not in LABELS:
                texts[name] = cell if name in native else sql.recoded(cell, layout.codes_of(name))
        row = sql.step("texts", _select({**texts, **carried}).select_from(self._register.rows)).c
        cells: dict[str, Expression] = {name: row[name] for name in (*LABELS, *carried)}
        for name in DATES:
            if name in native:
                cells[name] = sql.digits_of_date(row[name])
            elif name in columns:
                cells[name] = sql.digits_of_text(row[name], layout.date_order, self._register.century_months)
            else:
                cells[name] = sa.cast(sa.null(), sa.Integer)
        if "weight" in columns:
            cells["weight"] = sql.weight(sa.func.replace(row.weight, layout.decimal, ".", type_=sa.Text))
        return sql.step("cells", _select({"weight": number(1), **cells}))

    def _times(self, carried: Mapping[str, Expression]) -> sa.Subquery:
        """Dates in ticks, with their digits beside them."""
        sql, cells = self._sql, self._cells(carried).c
        times: dict[str, Expression] = {name: cells[name] for name in (*LABELS, *carried, "weight")}
        for name in DATES:
            times[f"{name}_digits"] = cells[name]
            times[name] = sql.ticks(cells[name]) if name in self._register.columns else cells[name]
        times["common_birthday"] = sql.within_year(cells.birth_date, False)
        times["leap_birthday"] = sql.within_year(cells.birth_date, True)
        return sql.step("times", _select(times))

    def _persons(self, carried: Mapping[str, Expression]) -> sa.Subquery:
        """Each person's first fault and moments of change. What does not happen is at `NEVER`."""
        sql, row = self._sql, self._times(carried).c
        start, end = self._layout.window
        birth = sa.func.coalesce(row.birth_date, number(0))
        marriage, death, entry, leaving = (row[name] for name in DATES[1:])
        to_the_month = {name: row[f"{name}_digits"] % 100 == 0 for name in DATES}

        def before(later: str, earlier: str) -> Expression:
            a, b = row[f"{later}_digits"], row[f"{earlier}_digits"]
            # A date to the month may be any day of that month.
            return sa.and_(a < b, sa.or_(~to_the_month[later], sql.divide(a, 100) < sql.divide(b, 100)))

        latest = sql.greatest(*(sa.func.coalesce(row[name], number(0)) for name in DATES))
        tomorrow = clock.ticks(dt.date.today() + dt.timedelta(1))
        faults = [
            row.birth_date.is_(None),
            *(row[name] == UNREADABLE for name in DATES),
            *(before(later, earlier) for earlier, later in _IN_ORDER),
            latest > tomorrow + HALF_MONTH if end is None else sa.false(),
            sql.least(latest, number(end or NEVER)) - birth >= (OLDEST + 1) * YEAR,
            sa.or_(row.weight.is_(None), ~row.weight.between(number(0), number(_HEAVIEST))),
        ]

        def not_before(time: Expression, bound: Expression) -> Expression:
            return sql.greatest(sa.func.coalesce(time, number(NEVER)), bound)

        # Dates in the right order can be out of it only where a month's middle meets a day of that month.
        begins = sql.greatest(birth, sa.func.coalesce(entry, birth))
        dies = not_before(death, sql.greatest(begins, sa.func.coalesce(marriage, birth)))
        persons = {
            **{name: row[name] for name in (*LABELS, *carried, "weight", "common_birthday", "leap_birthday")},
            "fault": sa.case(*((is_it, number(n)) for n, is_it in enumerate(faults, 1)), else_=number(0)),
            "birth": birth,
            "begins": sql.greatest(begins, number(start or 0)),
            "marries": not_before(marriage, birth),
            "dies": dies,
            "leaves": not_before(leaving, begins),
            "to_the_month": _flag(sa.or_(*to_the_month.values())),
        }
        return sql.step("persons", _select(persons))

    def _moves(self) -> sa.Subquery:
        """A row for each person's entry or fault, and one for each further move that is observed."""
        sql, persons = self._sql, self._persons({})
        row, end = persons.c, number(self._layout.window[1] or NEVER)
        days = {Move.PRESENT + n: clock.ticks(day) for n, day in enumerate(self._layout.stock_days)}
        wanted = dict.fromkeys((Move.ENTRY, Move.MARRIAGE, Move.EXIT), 0) | days
        steps = sa.union_all(
            *(sa.select(number(int(n)).label("step"), number(at).label("moment")) for n, at in wanted.items())
        ).subquery("steps")
        step, moment = steps.c

        def seen(time: Expression) -> Expression:
            return sa.and_(time >= row.begins, time <= row.leaves, time < end)

        ends = sql.least(row.dies, row.leaves, end)
        observed = sa.and_(row.fault == 0, row.begins <= ends, row.birth < end)
        entry, marriage, leaving = (step == move.value for move in (Move.ENTRY, Move.MARRIAGE, Move.EXIT))
        happens = sa.case(
            (entry, sa.true()),
            (~observed, sa.false()),
            (marriage, seen(row.marries)),
            (leaving, ends < NEVER),
            else_=sa.and_(moment > row.birth, moment.between(row.begins, ends)),
        )
        move = sa.case(
            (~observed, -row.fault), (sa.and_(leaving, seen(row.dies)), number(Move.DEATH.value)), else_=step
        )
        time = sa.case((entry, row.begins), (marriage, row.marries), (leaving, ends), else_=moment)
        married = sa.case((leaving, sa.or_(row.marries < row.begins, seen(row.marries))), else_=row.marries < time)
        late = [sa.and_(event > row.leaves, event < end) for event in (row.marries, row.dies)]
        columns = {
            **{name: row[name] for name in (*LABELS, "weight", "birth", "common_birthday", "leap_birthday")},
            "move": move,
            "time": time,
            "married": _flag(married),
            "to_the_month": row.to_the_month,
            "after_exit": _flag(sa.or_(*late)),
        }
        return sql.step("each_move", _select(columns).join_from(persons, steps, happens))


def _flag(condition: Expression) -> Expression:
    return sa.case((condition, number(1)), else_=number(0))


def _select(columns: Mapping[str, Expression]) -> sa.Select[Any]:
    return sa.select(*(value.label(name) for name, value in columns.items()))
