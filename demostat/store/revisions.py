"""The history of a store: its vintages, what differs between two, and withdrawing a load."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd
import sqlalchemy as sa

from demostat.inputs.kinds import KINDS, Kind, kind_named
from demostat.inputs.records import SERIES_KEYS, age_labels
from demostat.messages import Phrase, Problem
from demostat.messages.errors import OptionError
from demostat.store import bulk
from demostat.store.models import Input, Mention, Series, Vintage
from demostat.store.queries import KEYS, Filters, find_series, latest_vintage, pinned, records_of, series_at
from demostat.store.spellings import HISTORY
from demostat.store.vintages import new_vintage, switch

_CELL = ["age_start", "age_end", "cohort"]


@dataclass(frozen=True)
class Withdrawal:
    """What withdrawing a load did, in series. `kept` are those that a later load gave too."""

    vintage: int
    withdrawn: int
    restored: int
    removed: int
    kept: int

    @property
    def headline(self) -> Phrase:
        return Phrase(
            "Vintage {vintage}: withdrew vintage {withdrawn}; {restored:,} series restored "
            "to what they were before, {removed:,} removed{kept}.",
            **vars(self)
            | {"kept": Phrase(", {count:,} left as later loads gave them", count=self.kept) if self.kept else ""},
        )

    def __repr__(self) -> str:
        return str(self.headline)


def history(connection: sa.Connection) -> pd.DataFrame:
    later = Vintage.__table__.alias()
    query = (
        sa.select(
            Vintage.vintage,
            Vintage.loaded_at,
            Input.kind,
            Input.name.label("source"),
            Input.row_count.label("rows"),
            Vintage.note,
            Vintage.withdraws,
            later.c.vintage.label("withdrawn_by"),
            Input.content_hash,
        )
        .outerjoin_from(Vintage, Input)
        .outerjoin(later, later.c.withdraws == Vintage.vintage)
    )
    return bulk.fetch(connection, query.order_by(Vintage.vintage, Input.input_no))


def statements(connection: sa.Connection, filters: Filters) -> pd.DataFrame:
    """What each load said of each key: it gave or `confirms` a series, or else gave the parts of that total."""
    keys = [getattr(Series, name) for name in (*KEYS, "series_id")]
    stored = find_series(connection, sa.select(*keys, Series.vintage), filters).assign(confirms=True)
    mentioned = find_series(connection, sa.select(*keys, Mention.vintage, Mention.confirms).join(Mention), filters)
    return pd.concat([stored, mentioned])


def last_words(said: pd.DataFrame, withdrawn: Sequence[int | None]) -> pd.DataFrame:
    """For each key, the last of the `statements` that stand. The series that they confirm are the current ones."""
    return said[~said["vintage"].isin(withdrawn)].sort_values("vintage").drop_duplicates(KEYS, keep="last")


def withdraw(connection: sa.Connection, vintage: int, note: str) -> Withdrawal:
    """Make current what would be current had that load never been made."""
    if vintage is None or not (vintage := pinned(connection, vintage)):
        raise OptionError(
            Problem(
                "vintage-needed", "Give the number of the vintage to withdraw: {history} lists them.", history=HISTORY
            )
        )
    query = sa.select(Vintage.withdraws, Vintage.vintage).where(Vintage.withdraws.is_not(None))
    withdrawn = {row.withdraws: row.vintage for row in connection.execute(query)}
    if vintage in withdrawn:
        raise OptionError(
            Problem(
                "already-withdrawn",
                "Vintage {vintage} was already withdrawn, by vintage {by}.",
                vintage=vintage,
                by=withdrawn[vintage],
            )
        )
    if vintage in withdrawn.values():
        raise OptionError(
            Problem(
                "is-withdrawal",
                "Vintage {vintage} is a withdrawal. To bring the data back, load them again.",
                vintage=vintage,
            )
        )

    kinds = {"kind": connection.scalars(sa.select(Input.kind).filter_by(vintage=vintage)).all()}
    events = statements(connection, kinds)
    covered = events.loc[events["vintage"] == vintage, KEYS]
    last = last_words(events.merge(covered, on=KEYS), [*withdrawn, vintage])
    wanted = last[last["confirms"]]
    current = series_at(connection, latest_vintage(connection), kinds).merge(covered, on=KEYS)

    retire = current[~current["series_id"].isin(wanted["series_id"])]
    admit = wanted[~wanted["series_id"].isin(current["series_id"])]
    number = new_vintage(connection, note, withdraws=vintage)
    switch(connection, number, retire=retire["series_id"], admit=admit["series_id"])
    removed = len(retire) - len(retire.merge(admit, on=KEYS))
    return Withdrawal(number, vintage, len(admit), removed, int((last["vintage"] > vintage).sum()))


def diff(connection: sa.Connection, old: int, new: int, filters: Filters) -> pd.DataFrame:
    """A row for each value that differs. Only series whose digests differ are read."""
    sides = [series_at(connection, vintage, filters) for vintage in (old, new)]
    differing = pd.concat(sides, keys=[0, 1], names=["side", None]).reset_index("side")
    differing = differing.drop_duplicates([*KEYS, "digest"], keep=False)
    # With no difference at all, any kind gives the columns.
    kinds = sorted(set(differing["kind"])) or [next(iter(KINDS))]
    parts = [_differences(connection, kind_named(name), differing[differing["kind"] == name]) for name in kinds]
    return pd.concat(parts, ignore_index=True)


def _distinct(texts: "pd.Series[str]") -> str:
    return "; ".join(texts.unique())


def _differences(connection: sa.Connection, kind: Kind, series: pd.DataFrame) -> pd.DataFrame:
    def values(side: int) -> pd.DataFrame:
        records = records_of(connection, kind, series[series["side"] == side])
        cells = records.cells.astype({"flag": "str"}).join(records.series[SERIES_KEYS], on="series")
        if kind.texts:
            # Texts are no values, so they stand where flags do. An area's parents are one text.
            texts = cells.groupby([*SERIES_KEYS, *_CELL])[list(kind.texts)].agg(_distinct)
            return (
                texts.melt(var_name="column", value_name="flag", ignore_index=False).reset_index().assign(value=np.nan)
            )
        long = cells.melt([*SERIES_KEYS, *_CELL, "flag"], kind.value_names, "column", "value")
        return long.dropna(subset="value") if len(kind.values) > 1 else long

    on = [*SERIES_KEYS, *_CELL, "column"]
    both = values(0).merge(values(1), how="outer", on=on, suffixes=("_old", "_new"), indicator=True)
    old, new = both["value_old"], both["value_new"]
    both = both[((old != new) & (old.notna() | new.notna())) | (both["flag_old"] != both["flag_new"])]
    change = {"left_only": "removed", "right_only": "added", "both": "changed"}
    columns = {
        "kind": kind.name,
        **{name: both[name] for name in SERIES_KEYS},
        "age": age_labels(both["age_start"].to_numpy(np.int64), both["age_end"].to_numpy(np.int64)),
        "cohort": both["cohort"].astype("Int64").mask(both["cohort"] < 0),
        "column": both["column"],
        "change": both["_merge"].map(change).astype("str"),
        "old": both["value_old"],
        "new": both["value_new"],
        "difference": both["value_new"] - both["value_old"],
        "old_flag": both["flag_old"].fillna(""),
        "new_flag": both["flag_new"].fillna(""),
    }
    return pd.DataFrame(columns)
