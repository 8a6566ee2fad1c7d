"""What was assumed in counting a register."""

import pandas as pd

from demostat.inputs.labels import OLDEST, period_label
from demostat.messages import Caveat, Message, Note, Option, Phrase, joined, listed
from demostat.store.registers import clock
from demostat.store.registers.clock import HALF_MONTH, YEAR
from demostat.store.registers.query import Move, Register


def coverage_notes(moves: pd.DataFrame, span: tuple[int, int], open_ended: int, unobserved: int) -> list[Message]:
    entries = moves[moves["move"] == Move.ENTRY]
    years = period_label(span[0] // YEAR, max(span[0], span[1] - 1) // YEAR)
    notes: list[Message] = [
        Note(
            "register-observed",
            "Persons of the register observed in {years}: {count:,}.",
            years=years,
            count=int(entries["rows"].sum()),
        )
    ]
    if partial := sorted({str(moment // YEAR) for moment in span if moment % YEAR}):
        notes.append(
            Note(
                "register-part-of-year",
                "The events and person-years of {years} are of part of the year.",
                years=joined(partial, Phrase(" and ")),
            )
        )
    changes = moves[moves["move"].isin([Move.ENTRY, Move.DEATH, Move.EXIT])]
    oldest = changes[changes["cohort"] < span[1] // YEAR - OLDEST - 1]
    too_old = oldest["persons"].where(oldest["move"] == Move.ENTRY, -oldest["persons"]).sum()
    counts = [
        Note(
            "register-unobserved",
            "Rows wholly outside start and end, and not counted: {count:,}.",
            count=int(unobserved),
        ),
        Note(
            "register-open-ended",
            "Persons with no death or exit, taken to stay until {day}[[ (see {end})]]: {count:,}.",
            day=str(clock.day_of(span[1])),
            end=Option("end"),
            count=open_ended,
        ),
        Note(
            "register-too-old",
            "Of those, over {oldest} by then, and counted in the open age group: {count:,}.",
            oldest=OLDEST,
            count=int(too_old),
        ),
        Note(
            "register-months",
            "Persons with dates to the month, taken at mid-month (an event in the month of birth comes after the "
            "birthday): {count:,}.",
            count=int(entries["to_the_month"].sum()),
        ),
        Note(
            "register-after-exit",
            "Persons with a marriage or death after their exit, which is not counted: {count:,}.",
            count=int(entries["after_exit"].sum()),
        ),
    ]
    return notes + [note for note in counts if note.figures["count"]]


def cut_years(moves: pd.DataFrame, span: tuple[int, int], marriages: pd.DataFrame | None) -> list[Message]:
    """A warning, about just those series of marriages, where observation begins or ends well within a year.

    Rates are right there, but a cohort's marriages would be set against those at risk for the whole year.
    """
    first, last = (moment // YEAR for moment in span)
    # A register that begins with its first birth has missed nothing.
    begins_late = span[0] % YEAR > HALF_MONTH and (moves["cohort"] < first).any()
    ends_early = -span[1] % YEAR > HALF_MONTH
    years = sorted({*[str(first)] * bool(begins_late), *[str(last)] * ends_early})
    if marriages is None or not years:
        return []
    series = marriages.loc[marriages["period"].isin(years), ["area", "period", "sex", "previous_status"]]
    return [
        Caveat(
            "register-year-cut",
            "The marriages of {years} are of part of the year, which makes a cohort's probabilities of marrying in it "
            "too low.[[ To keep whole years, give a 1 January as {start} and {end}.]]",
            years=joined(years, Phrase(" and ")),
            start=Option("start"),
            end=Option("end"),
            about=series.drop_duplicates().to_numpy().tolist(),
        )
    ]


def column_notes(register: Register) -> list[Message]:
    lacking = {
        "first_marriage_date": Note(
            "register-no-marriages",
            "The register has no first_marriage_date, so there are no marriages, and nothing is by marital status.",
        ),
        "death_date": Note(
            "register-no-deaths",
            "The register has no death_date, so deaths are given as zero: tables built on it are of marriage without "
            "mortality.",
        ),
        "entry_date": Note(
            "register-no-entries", "The register has no entry_date, so everyone is observed from birth."
        ),
    }
    notes: list[Message] = [note for name, note in lacking.items() if name not in register.columns]
    if register.century_months:
        notes.append(Note("century-months", "Dates were read as century-month codes, in which 1 is January 1900."))
    if register.unused:
        notes.append(Note("register-unused", "Columns not used: {columns}.", columns=listed(register.unused, 20)))
    return notes
