"""The store as users see it."""

from collections.abc import Sequence
from os import PathLike
from typing import Any, Self

import pandas as pd
import sqlalchemy as sa

from demostat.inputs import labels
from demostat.inputs.kinds import Kind, kind_named
from demostat.inputs.records import Records
from demostat.inputs.samples import attrs_of, with_attrs
from demostat.inputs.spans import with_spans
from demostat.messages import Problem
from demostat.messages.errors import OptionError
from demostat.readers import read_records
from demostat.store import copying, migrate, queries, results, revisions, verifying
from demostat.store.database import Database
from demostat.store.loading import Load, LoadReport
from demostat.store.models import StoreRow
from demostat.store.nearby import Spans
from demostat.store.office import read_sql
from demostat.store.registers import tabulate_register
from demostat.store.results import Savable, SavedResult
from demostat.store.spellings import HISTORY
from demostat.store.targets import Target

Loadable = str | PathLike[str] | pd.DataFrame


class Store:
    """Inputs in numbered vintages, and saved results, in SQLite, PostgreSQL or MariaDB.

    An older store in SQLite is upgraded, or if it is read-only, read from an upgraded copy. One on a server is
    upgraded only on request, by `demostat db upgrade` or `demostat.store.upgrade`.

    target: the database: a path, a SQLAlchemy URL or an Engine.
    create: set a store up where the database has none.
    """

    def __init__(self, target: Target, *, schema: str | None = None, create: bool = True) -> None:
        self._database = Database(target, schema, create=create)
        self.schema: str | None = self._database.schema
        try:
            migrate.prepare(self._database, create)
            self.engine: sa.Engine = self._database.engine
            with self._database.connect() as connection:
                self.identity: str = connection.execute(sa.select(StoreRow.identity)).scalar_one()
        except BaseException:
            self.close()
            raise

    def close(self) -> None:
        """Close the connections. An Engine that was given stays open."""
        self._database.close()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def __repr__(self) -> str:
        return f"<demostat.Store in {self._database.label}>"

    def load(
        self,
        kind: str,
        source: Loadable | Sequence[Loadable],
        *,
        note: str = "",
        dry_run: bool = False,
        **options: Any,
    ) -> LoadReport:
        """Read, validate and store a file or a DataFrame, or a list of them, as one vintage.

        source: the file or the DataFrame, or a list of them.
        options: how to read it, as the flags of `demostat load` say, with `_` for `-`. `area`, `period`, `date`,
            `sex` and `status` fill columns that it lacks. `columns={theirs: ours}` says what its columns are, and
            `codes={column: {theirs: ours}}` what its labels mean. `recipe` names a TOML file of such options.
        """
        sources: Sequence[Any] = source if isinstance(source, list | tuple) else [source]
        return self.add(
            [with_attrs(read_records(kind, one, **options), one) for one in sources], note=note, dry_run=dry_run
        )

    def load_sql(
        self,
        kind: str,
        *,
        table: str | None = None,
        query: str | None = None,
        source: Target | None = None,
        note: str = "",
        dry_run: bool = False,
        **options: Any,
    ) -> LoadReport:
        """Load a table or a query from a database, as one vintage.

        table: the table or view, as `name` or `schema.name`.
        source: the database: a path, a URL or an Engine. Left out, the one that holds the store.
        options: how to read it, as in `load`. `columns` and `codes` map it to the tidy layout.
        """
        records = read_sql(kind, source or self.engine, table=table, query=query, **options)
        return self.add(records, note=note, dry_run=dry_run)

    def load_register(
        self,
        source: Loadable | Target | None = None,
        *,
        kinds: str | Sequence[str] | None = None,
        note: str = "",
        dry_run: bool = False,
        **options: Any,
    ) -> LoadReport:
        """Store the counts and person-years of a register with one row a person, as one vintage.

        source: a file, a DataFrame or a database. Left out, `table` or `query` is in the store's own database.
        kinds: only these of `population`, `marriages`, `deaths` and `exposure`.
        options: the other arguments of `tabulate_register`.
        """
        tables = tabulate_register(self.engine if source is None else source, **options)
        return self.add(tables.records(kinds), note=note, dry_run=dry_run)

    def add(self, records: Records | Sequence[Records], *, note: str = "", dry_run: bool = False) -> LoadReport:
        """Store validated inputs of any kinds in one transaction, as one vintage.

        records: what `demostat.readers.read_records` gave, or a list of such.
        """
        load = Load([records] if isinstance(records, Records) else list(records))
        with self._database.connect() if dry_run else self._database.writing() as connection:
            return load.run(connection, note, dry_run=dry_run)

    def read(
        self,
        kind: str,
        *,
        area: Any = None,
        period: Any = None,
        date: Any = None,
        sex: Any = None,
        as_of: int | None = None,
    ) -> pd.DataFrame:
        """One kind of input as a tidy frame, with ages and periods as numbers too.

        area, period, date, sex: only the rows with this label, or with one of a list. Nothing is added up.
        """
        found = kind_named(kind)
        filters = queries.filters_of(found, area=area, period=period, date=date, sex=sex)
        asked = filters.get("area")
        wider = {} if asked is None else {"area": [*asked, *map(labels.database_code, asked)]}
        with self._database.connect() as connection:
            series = queries.series_at(connection, queries.pinned(connection, as_of), {**filters, **wider})
            records = queries.records_of(connection, found, series)
        if asked is not None:
            areas = records.series["area"]
            records = records.where(areas.isin(labels.areas_meant(asked, set(areas))).to_numpy())
        frame = with_spans(records.tidy())
        frame.attrs = dict(attrs_of(records).items())
        return frame

    def records(
        self,
        kind: Kind,
        *,
        area: Sequence[str] | None = None,
        as_of: int | None = None,
        years: Spans | None = None,
    ) -> Records:
        """One kind of input in the form that the analyses read. Series that have been altered are refused.

        kind: the kind, as `demostat.inputs.kinds.kind_named` gives it.
        area: only these areas.
        years: spans of time, in decimal years. A series that touches none is marked `unread`, and has one cell
            in place of its ages.
        """
        with self._database.connect() as connection:
            series = queries.series_at(
                connection, queries.pinned(connection, as_of), queries.filters_of(kind, area=area)
            )
            return queries.records_of(connection, kind, series, if_damaged="raise", years=years)

    def sizes(self) -> dict[str, int]:
        """How large each area is."""
        with self._database.connect() as connection:
            return queries.sizes(connection)

    def latest_vintage(self) -> int:
        """The number of the latest vintage."""
        with self._database.connect() as connection:
            return queries.latest_vintage(connection)

    def catalogue(self, as_of: int | None = None) -> pd.DataFrame:
        """What the store holds."""
        with self._database.connect() as connection:
            series = queries.series_at(connection, queries.pinned(connection, as_of), {})
        return series[[*queries.KEYS, "vintage"]].assign(rows=series["row_count"])

    def history(self) -> pd.DataFrame:
        """The vintages, with a row for each input of a load and one for each withdrawal."""
        with self._database.connect() as connection:
            return revisions.history(connection)

    def diff(self, old: int, new: int | None = None, *, kind: str | None = None, area: Any = None) -> pd.DataFrame:
        """A row for each value that differs between two vintages.

        old: the earlier vintage.
        new: the later one. Left out, the latest.
        kind, area: only this one.
        """
        filters = queries.filters_of(kind_named(kind) if kind else None, area=area)
        if old is None:
            raise OptionError(
                Problem("vintage-needed", "Give the vintage to compare with: {history} lists them.", history=HISTORY)
            )
        with self._database.connect() as connection:
            old, new = queries.pinned(connection, old), queries.pinned(connection, new)
            return revisions.diff(connection, old, new, filters)

    def withdraw(self, vintage: int, *, note: str = "") -> revisions.Withdrawal:
        """Undo a load by a new vintage. What it replaced is current again, and nothing is erased.

        vintage: the load's number, as `history` lists it.
        """
        with self._database.writing() as connection:
            return revisions.withdraw(connection, vintage, note)

    def save(self, result: Savable, note: str = "", *, frames: str | Sequence[str] | None = None) -> int:
        """Keep a result with its options, inputs and version.

        result: what an analysis returned.
        frames: keep the rows of only these, besides the summary, the warnings and the skipped populations.
        """
        with self._database.writing() as connection:
            return results.save(connection, result, note, self.identity, frames)

    def results(self) -> pd.DataFrame:
        """The saved results."""
        with self._database.connect() as connection:
            return results.listing(connection, self.schema)

    def saved(self, id: int) -> SavedResult:
        """A saved result, exactly as it was saved.

        id: its number, as `results` lists it.
        """
        with self._database.connect() as connection:
            return results.fetch(connection, self.schema, id)

    def verify(self) -> verifying.Verification:
        """Check every series and saved result against its digest."""
        with self._database.snapshot() as connection:
            return verifying.verify(connection)

    def copy(self, target: Target, *, schema: str | None = None) -> copying.Copy:
        """Copy the store, with its history and saved results, to a database that has no data of ours yet.

        target: the other database: a path, a SQLAlchemy URL or an Engine.
        schema: the schema that is to hold the copy, on a server.
        """
        with Store(target, schema=schema) as other:
            return copying.copy(self._database, other._database)
