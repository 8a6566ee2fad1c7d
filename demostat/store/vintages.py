"""The steps that every new vintage takes. All run inside `Database.writing`."""

import datetime as dt
from collections.abc import Iterable
from typing import Any

import pandas as pd
import sqlalchemy as sa

from demostat._version import __version__
from demostat.messages.passwords import without_passwords
from demostat.store import bulk
from demostat.store.models import Validity, Vintage
from demostat.store.texts import storable


def next_id(connection: sa.Connection, column: Any) -> int:
    """Numbers have no gaps, since writers take turns and a failed one leaves nothing behind."""
    return int(connection.scalar(sa.func.max(column)) or 0) + 1


def now() -> dt.datetime:
    return dt.datetime.now(dt.UTC).replace(tzinfo=None, microsecond=0)


def new_vintage(connection: sa.Connection, note: str, withdraws: int | None = None) -> int:
    vintage = next_id(connection, Vintage.vintage)
    row = {
        "loaded_at": now(),
        "note": without_passwords(storable(note)),
        "version": __version__,
        "withdraws": withdraws,
    }
    connection.execute(sa.insert(Vintage).values(vintage=vintage, **row))
    return vintage


def switch(connection: sa.Connection, vintage: int, *, retire: Iterable[int], admit: Iterable[int]) -> None:
    """From this vintage on, the series in `admit` are current and those in `retire` are not."""
    close = sa.update(Validity).where(Validity.valid_to.is_(None)).values(valid_to=vintage)
    for ids in bulk.batches(sorted(map(int, retire))):
        connection.execute(close.where(Validity.series_id.between(ids[0], ids[-1]), Validity.series_id.in_(ids)))
    bulk.insert(connection, Validity, pd.DataFrame({"series_id": admit}).assign(valid_from=vintage))
