"""Whether a store still holds what was loaded and saved."""

import os
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
import sqlalchemy as sa

from demostat.inputs.kinds import STORED_KINDS
from demostat.messages import Phrase, Problem, Spelling, joined
from demostat.progress import track
from demostat.store import bulk, cells, results, revisions
from demostat.store.models import CELLS, Input, Saved, Series, Validity, Vintage
from demostat.store.queries import KEYS, series_named

_LISTED = 50
_SERIES_AT_ONCE = 5000
_RESTORE = Phrase("Restore the store from a backup, or load the files into a new one.")


@dataclass(frozen=True, eq=False, repr=False)
class Verification:
    """How many series and saved results were checked, and the `faults` found, each with its remedy.

    `damaged` has a row for each series whose rows are not those that were loaded.
    """

    series: int
    results: int
    faults: tuple[Problem, ...]
    damaged: pd.DataFrame

    @property
    def sound(self) -> bool:
        return not self.faults

    @property
    def account(self) -> Phrase:
        checked = Phrase(
            "Series checked: {series:,}. Saved results: {results:,}.", series=self.series, results=self.results
        )
        if self.sound:
            return Phrase("{checked} All are as they were stored.", checked=checked)
        head = Phrase("The store is damaged. {checked} Faults: {count:,}.", checked=checked, count=len(self.faults))
        more = len(self.faults) - _LISTED
        rest = Phrase("... and {count:,} more faults.", count=more) if more > 0 else ""
        return joined([head, *self.faults[:_LISTED], rest], "\n")

    def __bool__(self) -> bool:
        return self.sound

    def __repr__(self) -> str:
        return str(self.account)


def verify(connection: sa.Connection) -> Verification:
    """Compute every digest again, and check that the history holds together."""
    query = sa.select(Series.__table__, Input.name.label("source")).outerjoin(Input).order_by(Series.series_id)
    series = bulk.fetch(connection, query)
    spans = bulk.fetch(connection, sa.select(Validity.__table__))
    series["current"] = series["series_id"].isin(spans.loc[spans["valid_to"].isna(), "series_id"])
    steps = [
        (STORED_KINDS[str(name)], rows)
        for name, own in series[series["kind"].isin(STORED_KINDS)].groupby("kind")
        for rows in np.array_split(own.index, -(-len(own) // _SERIES_AT_ONCE))
    ]
    intact = np.zeros(len(series), bool)
    for kind, rows in track(steps, "Verifying"):
        intact[rows] = cells.intact(connection, kind, series.loc[rows])
    saved = connection.scalars(sa.select(Saved.result_id).order_by(Saved.result_id)).all()
    keys = cells.key_digests(series)
    faults = [
        *map(_altered, series[~intact].itertuples()),
        *map(_relabelled, series[series["key_digest"].notna() & (series["key_digest"] != keys)].itertuples()),
        *_of_history(connection, series, spans),
        *(fault for number in track(saved, "Verifying results") for fault in _of_result(connection, number)),
        *_of_file(connection),
    ]
    damaged = series.loc[~intact, [*KEYS, "vintage", "source", "current"]].reset_index(drop=True)
    return Verification(len(series), len(saved), tuple(faults), damaged)


def _named(row: Any) -> Phrase:
    keys = series_named(row.area, row.time, row.sex, row.status)
    return Phrase("{kind:term} for {keys} (vintage {vintage})", kind=row.kind, keys=keys, vintage=row.vintage)


def _altered(row: Any) -> Problem:
    return Problem(
        "series-altered",
        "{series} is not as it was loaded. Load {source} again, with the same options, to repair it. If that makes a "
        "new vintage, it has brought back figures that were since revised: withdraw the new vintage afterwards.",
        series=_named(row),
        source=row.source,
    )


def _relabelled(row: Any) -> Problem:
    return Problem(
        "series-relabelled",
        "{series} was loaded under another area, time, sex or status, or with another weight or digest. {restore}",
        series=_named(row),
        restore=_RESTORE,
    )


def _of_history(connection: sa.Connection, series: pd.DataFrame, spans: pd.DataFrame) -> Iterator[Problem]:
    """Each series became current with its vintage, no key has two at once, and no cell is without its series.

    The series that are current are those that the loads and withdrawals, taken in order, make so.
    """
    begun = series.merge(spans, left_on=["series_id", "vintage"], right_on=["series_id", "valid_from"])
    timeline = series.merge(spans).sort_values("valid_from")
    ended = timeline.assign(to=timeline["valid_to"].astype(float).fillna(np.inf)).groupby(KEYS)["to"].shift()
    overlapping = timeline.loc[ended > timeline["valid_from"], "series_id"]
    wrong = ~series["series_id"].isin(begun["series_id"]) | series["series_id"].isin(overlapping)
    withdrawn = connection.scalars(sa.select(Vintage.withdraws).where(Vintage.withdraws.is_not(None))).all()
    last = revisions.last_words(revisions.statements(connection, {}), withdrawn)
    wrong |= series["current"] != series["series_id"].isin(last.loc[last["confirms"], "series_id"])
    for row in series[wrong | series["source"].isna()].itertuples():
        yield Problem(
            "history-altered",
            "The history of {series} has been altered. {restore}",
            series=_named(row),
            restore=_RESTORE,
        )
    for kind, table in CELLS.items():
        owners = connection.scalars(sa.select(table.c.series_id).distinct()).all()
        if lost := set(owners) - set(series.loc[series["kind"] == kind, "series_id"].tolist()):
            yield Problem(
                "series-lost",
                "Series of {kind:term} whose rows are there, but not their area and time: {count:,}. {restore}",
                kind=kind,
                count=len(lost),
                restore=_RESTORE,
            )


def _of_result(connection: sa.Connection, result_id: int) -> Iterator[Problem]:
    try:
        altered = results.altered_parts(connection, result_id)
    except (ValueError, TypeError, AttributeError):
        altered = ["frames"]
    if altered:
        yield Problem(
            "result-altered",
            "Saved result {id} is not as it was saved, in {frames}. Run its analysis again, and save that.",
            id=result_id,
            frames=altered,
        )


def _of_file(connection: sa.Connection) -> Iterator[Problem]:
    """SQLite's own check, and the length of the file: SQLite reads zeros where the end of a page is cut off."""
    if connection.dialect.name != "sqlite":
        return
    run = connection.exec_driver_sql
    said = [
        text for text in run("PRAGMA integrity_check(3)").scalars() if text != "ok" and "CHECK constraint" not in text
    ]
    path = run("PRAGMA database_list").all()[0][2]
    if path and (short := -os.path.getsize(path) % run("PRAGMA page_size").scalar_one()):
        said.append(Phrase("bytes missing at its end: {count:,}", count=short))
    if said:
        yield Problem(
            "file-damaged",
            "The file is damaged ({said}). Once any series named above are repaired, make a new file with {copy}, "
            "and verify that.",
            said=joined(said, "; "),
            copy=Spelling("`demostat db copy`", "`store.copy`"),
        )
