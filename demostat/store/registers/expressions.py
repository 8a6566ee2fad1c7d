"""SQL that reads a register's cells alike on SQLite, PostgreSQL and MariaDB, whatever their types."""

import re
from collections.abc import Mapping
from typing import Any

import sqlalchemy as sa
from sqlalchemy.dialects import mysql

from demostat.messages import Problem
from demostat.messages.errors import StoreError
from demostat.store.registers.clock import HALF_MONTH, LAST_YEAR, YEAR

Expression = sa.ColumnElement[Any]

UNREADABLE = -1
_EMPTY = ("", "NA", "NULL")
_NUMBER = r"^[+-]?([0-9]{1,30}([.][0-9]{0,30})?|[.][0-9]{1,30})([eE][+-]?[0-9]{1,2})?$"
# A question mark is a separator, and a star a time of day. Points are the mark of those who put the day first.
_DAYS_AND_MONTHS = [(day, month) for day in ("DD", "D") for month in ("MM", "M")]
_SHAPES = {
    None: ("YYYY?MM?DD", "YYYY-MM", "YYYY?MM?DD*", "YYYYMMDD", *(f"{d}[.]{m}[.]YYYY" for d, m in _DAYS_AND_MONTHS)),
    "dmy": (*(f"{d}?{m}?YYYY{time}" for d, m in _DAYS_AND_MONTHS for time in ("", "*")), "MM?YYYY", "M?YYYY"),
    "mdy": (*(f"{m}?{d}?YYYY{time}" for d, m in _DAYS_AND_MONTHS for time in ("", "*")), "MM?YYYY", "M?YYYY"),
}
# A larger number may be a year, and a smaller one a year's last two digits, an age or a code.
_CENTURY_MONTHS = ("[1-9][0-9][0-9]", "1[0-7][0-9][0-9]")


def number(value: int) -> Expression:
    """A constant of ours, written into the SQL, where the planner can see it."""
    return sa.literal_column(str(value), sa.Integer)


class Dialect:
    """The few expressions that the databases spell differently, and what is built on them."""

    def __init__(self, name: str) -> None:
        self.name = {"mariadb": "mysql"}.get(name, name)
        if self.name not in ("sqlite", "postgresql", "mysql"):
            raise StoreError(
                Problem(
                    "register-engine",
                    "A register cannot be tabulated inside {name}: use SQLite, PostgreSQL or MariaDB, or export it to "
                    "a CSV file.",
                    name=name,
                )
            )

    def text(self, cell: Expression) -> Expression:
        """A cell as trimmed text that is compared letter for letter; empty for NULL."""
        as_text = sa.cast(cell, mysql.CHAR(charset="utf8mb4") if self.name == "mysql" else sa.Text)
        exact = {"sqlite": "BINARY", "postgresql": "C", "mysql": "utf8mb4_bin"}[self.name]
        return sa.func.coalesce(sa.func.trim(as_text), "", type_=sa.Text).collate(exact)

    def recoded(self, cell: Expression, codes: Mapping[str, str]) -> Expression:
        text = self.text(cell)
        return sa.case(codes, value=text, else_=text) if codes else text

    def step(self, name: str, rows: sa.Select[Any]) -> sa.Subquery:
        """A subquery. Its OFFSET keeps the planner from copying each expression to wherever it is used."""
        unlimited = number(-1) if self.name == "sqlite" else None
        return rows.limit(unlimited).offset(number(0)).subquery(name)

    def divide(self, dividend: Expression, divisor: int) -> Expression:
        """Division of whole numbers, rounding towards zero."""
        operator = "DIV" if self.name == "mysql" else "/"
        return sa.Grouping(sa.Grouping(dividend).op(operator, return_type=sa.Integer)(number(divisor)))

    def least(self, *values: Expression) -> Expression:
        """The smallest of values that are never NULL."""
        return sa.func.min(*values) if self.name == "sqlite" else sa.func.least(*values, type_=sa.Integer)

    def greatest(self, *values: Expression) -> Expression:
        return sa.func.max(*values) if self.name == "sqlite" else sa.func.greatest(*values, type_=sa.Integer)

    def weight(self, text: Expression) -> Expression:
        """Text as a number, or NULL where it is none."""
        if self.name == "sqlite":
            # The comparison turns the text into a number only if all of it is one.
            return sa.case((sa.cast(text, sa.Numeric) == text, sa.cast(text, sa.REAL)))
        zero = sa.literal_column("0e0", sa.Double)
        value = sa.type_coerce(text, sa.Double) + zero if self.name == "mysql" else sa.cast(text, sa.Double)
        return sa.case((text.regexp_match(_NUMBER), value))

    def digits_of_text(self, text: Expression, order: str | None, century_months: bool) -> Expression:
        """A date as the number YYYYMMDD, with day 0 for a month; NULL for none, or `UNREADABLE`."""

        def part(shape: str, letter: str, scale: int) -> Expression:
            if letter not in shape:
                return number(0)
            digits = sa.func.substr(
                text, number(shape.replace("[.]", ".").index(letter) + 1), number(shape.count(letter))
            )
            return sa.cast(digits, sa.Integer) * number(scale)

        def value(shape: str) -> Expression:
            return part(shape, "Y", 10_000) + part(shape, "M", 100) + part(shape, "D", 1)

        shapes = (*(_SHAPES[order] if order else ()), *_SHAPES[None])
        months = []
        for code, length in zip(_CENTURY_MONTHS, (3, 4), strict=True) if century_months else ():
            since = sa.cast(sa.func.substr(text, number(1), number(length)), sa.Integer) - number(1)
            month = (self.divide(since, 12) + number(1900)) * number(10_000) + (
                since % number(12) + number(1)
            ) * number(100)
            months += [(self._has_shape(text, shape), month) for shape in (code, f"{code}[.]0")]
        return sa.case(
            (text.in_(_EMPTY), sa.null()),
            *months,
            *((self._has_shape(text, shape), value(shape)) for shape in shapes),
            else_=number(UNREADABLE),
        )

    def _has_shape(self, text: Expression, shape: str) -> Expression:
        pattern = re.sub("[YMD]", "[0-9]", shape).replace("?", "[./-]")
        if self.name == "sqlite":
            return text.bool_op("GLOB")(pattern.replace("*", "[ T]*"))
        return text.regexp_match("^" + pattern.replace("*", "[ T].*") + "$")

    @staticmethod
    def digits_of_date(cell: Expression) -> Expression:
        """`digits_of_text` for PostgreSQL's own dates and timestamps, which is much faster."""
        day = sa.cast(cell, sa.Date)
        year, month, date = (sa.func.date_part(unit, day) for unit in ("year", "month", "day"))
        return sa.case(
            (
                sa.func.isfinite(day),
                sa.cast(sa.func.least(year, 9999) * 10_000 + month * 100 + date, sa.Integer),
            ),
            (cell.is_not(None), number(UNREADABLE)),
        )

    def ticks(self, digits: Expression) -> Expression:
        """The moment of a date that is given as YYYYMMDD; NULL for none, or `UNREADABLE`."""
        year, month, day = self.divide(digits, 10_000), self._month(digits), digits % number(100)
        leap = sa.and_(year % 4 == 0, sa.or_(year % 100 != 0, year % 400 == 0))
        days_in_month = sa.case(
            (month != 2, 30 + (month + self.divide(month, 8)) % 2), (leap, number(29)), else_=number(28)
        )
        impossible = sa.or_(digits < 10_000_000, ~month.between(1, 12), sa.and_(day > 28, day > days_in_month))
        within = sa.case((leap, self.within_year(digits, True)), else_=self.within_year(digits, False))
        return sa.case(
            (digits.is_(None), sa.null()),
            (impossible, number(UNREADABLE)),
            else_=self.least(year, number(LAST_YEAR)) * number(YEAR) + within,
        )

    def within_year(self, digits: Expression, leap: bool) -> Expression:
        """Ticks from 1 January to that month and day. In a common year 29 February is 1 March."""
        month, day = self._month(digits), digits % number(100)
        # The days before each month, if February had 30.
        days = self.divide(367 * month - 362, 12) + day - 1
        days -= sa.case((month > 2, number(2 - leap)), else_=number(0))
        return sa.case((day == 0, (2 * month - 1) * number(HALF_MONTH)), else_=days * number(YEAR // (365 + leap)))

    def _month(self, digits: Expression) -> Expression:
        return self.divide(digits, 100) % number(100)
