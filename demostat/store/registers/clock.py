"""Time as a whole number of ticks since the year 0, so that sums and ties are exact in every database.

Every calendar year has the same number of ticks. A date is the start of its day; a month is its middle.
"""

import calendar
import datetime as dt

YEAR = 365 * 366 * 4
HALF_MONTH = YEAR // 24
# Later years are read as this one, which keeps ticks within 32 bits.
LAST_YEAR = 2999


def ticks(day: dt.date) -> int:
    return min(day.year, LAST_YEAR) * YEAR + (day.timetuple().tm_yday - 1) * _day_length(day.year)


def day_of(moment: int) -> dt.date:
    """The day in which a moment falls."""
    year, within = divmod(moment, YEAR)
    return dt.date(year, 1, 1) + dt.timedelta(within // _day_length(year))


def _day_length(year: int) -> int:
    return YEAR // (365 + calendar.isleap(year))
