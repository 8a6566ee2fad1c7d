"""A store, with its history and saved results, into another database."""

from dataclasses import dataclass

import sqlalchemy as sa

from demostat.messages import Phrase, Problem, joined
from demostat.messages.errors import StoreError
from demostat.progress import track
from demostat.store import bulk, verifying
from demostat.store.database import Database
from demostat.store.models import Base, Input, Saved, SavedAssumption, SavedMessage, StoreRow, Vintage
from demostat.store.spellings import VERIFY
from demostat.store.verifying import Verification

_ROWS_AT_ONCE = 100_000
# These have times or long texts, and few rows.
_ROW_BY_ROW = [model.__table__ for model in (Vintage, Input, Saved, SavedAssumption, SavedMessage)]


@dataclass(frozen=True, repr=False)
class Copy:
    """What was copied, and the check of the copy. That has faults only where the original has the same."""

    target: str
    vintages: int
    verification: Verification

    @property
    def account(self) -> Phrase:
        done = Phrase(
            "Copied the store to {target}, up to vintage {vintage}.", target=self.target, vintage=self.vintages
        )
        kept = Phrase("The original has the same damage.") if self.verification.faults else ""
        return joined([done, self.verification.account, kept], "\n")

    def __repr__(self) -> str:
        return str(self.account)


def copy(source: Database, target: Database) -> Copy:
    """All or nothing: the target's one transaction is committed only once what it holds has been verified."""
    with target.connect() as connection:
        _refuse_unless_empty(connection, target)
    with target.writing() as writer, source.snapshot() as reader:
        _refuse_unless_empty(writer, target)
        writer.execute(sa.update(StoreRow).values(identity=reader.scalar(sa.select(StoreRow.identity))))
        for table in track(
            [table for table in Base.metadata.sorted_tables if table is not StoreRow.__table__], "Copying"
        ):
            query = table.select().order_by(*table.primary_key).execution_options(yield_per=_ROWS_AT_ONCE)
            with reader.execute(query) as result:
                for rows in result.partitions():
                    with target.explaining():
                        if table in _ROW_BY_ROW:
                            writer.execute(table.insert(), [row._asdict() for row in rows])
                        else:
                            bulk.insert(writer, table, bulk.typed(rows, query))
        with target.explaining():
            verification = verifying.verify(writer)
        if verification.faults and (new := set(verification.faults) - set(verifying.verify(reader).faults)):
            raise StoreError(
                Problem(
                    "copy-differs",
                    "The copy came out unlike the original, and was not kept. Run {verify} on the original. {fault}",
                    verify=VERIFY,
                    fault=min(new),
                )
            )
        return Copy(target.label, reader.scalar(sa.func.count(Vintage.vintage)) or 0, verification)


def _refuse_unless_empty(connection: sa.Connection, target: Database) -> None:
    if connection.scalar(sa.func.count(Vintage.vintage)) or connection.scalar(sa.func.count(Saved.result_id)):
        raise StoreError(
            Problem(
                "target-not-empty",
                "{target} already holds a store with data, and a copy replaces nothing: name a new file, database "
                "or schema.",
                target=target.label,
            )
        )
