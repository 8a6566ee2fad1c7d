"""Validated records into the store, as one vintage."""

import hashlib
import json
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd
import sqlalchemy as sa

from demostat.inputs.areas import changes
from demostat.inputs.kinds import AREAS
from demostat.inputs.records import SERIES_KEYS, Records, Source
from demostat.messages import Caveat, Phrase, Problem, counted, framed, joined
from demostat.messages.errors import InputError
from demostat.store import bulk, cells
from demostat.store.lost_ages import ages_taken_away
from demostat.store.models import Input, Mention, Series, Validity, Vintage
from demostat.store.queries import KEYS, find_series, latest_vintage, records_of, series_at, series_named
from demostat.store.texts import storable, storable_message, to_json
from demostat.store.vintages import new_vintage, next_id, switch


@dataclass(frozen=True)
class LoadReport:
    """What a load did. `vintage` is None where nothing was stored.

    `rows` counts the rows of the inputs. The other counts are of series, one for each area, period or date,
    sex and status. `retired` are stored totals that gave way to their parts. `repaired` had been
    damaged in the store, and are again as they were first loaded.
    """

    vintage: int | None
    sources: tuple[Source, ...]
    rows: int
    added: int
    replaced: int
    unchanged: int
    retired: int
    dry_run: bool = False
    repaired: int = 0

    @property
    def notes(self) -> tuple[str, ...]:
        """How the inputs were read."""
        several = len({source.name for source in self.sources}) > 1
        notes = (
            framed(note, joined([source.name, note], ": ")) if several else note
            for source in self.sources
            for note in source.notes
        )
        return tuple(dict.fromkeys(notes))

    @property
    def headline(self) -> Phrase:
        what = Phrase(
            "{rows} of {kinds:term} from {names}",
            rows=counted(self.rows, "{count:,} row", "{count:,} rows"),
            kinds=list(dict.fromkeys(source.kind for source in self.sources)),
            names=list(dict.fromkeys(source.name for source in self.sources)),
        )
        counts = [
            Phrase(
                "{added:,} series added, {replaced:,} replaced, {unchanged:,} unchanged",
                added=self.added,
                replaced=self.replaced,
                unchanged=self.unchanged,
            )
        ]
        if self.retired:
            counts.append(Phrase("{count:,} retired as totals of these", count=self.retired))
        if self.repaired:
            counts.append(Phrase("{count:,} damaged ones repaired", count=self.repaired))
        if self.dry_run:
            return Phrase("Dry run, nothing stored: {what} would give {counts}.", what=what, counts=counts)
        if self.vintage is None and self.repaired:
            return Phrase("Repaired {count:,} damaged series from the {what}.", count=self.repaired, what=what)
        if self.vintage is None:
            return Phrase("Nothing changed: the store already holds the {what}.", what=what)
        return Phrase("Vintage {vintage}: loaded {what}; {counts}.", vintage=self.vintage, what=what, counts=counts)

    @property
    def account(self) -> Phrase:
        """The headline, then the warnings, then the other notes."""
        warnings = [Phrase("Warning: {text}", text=note) for note in self.notes if isinstance(note, Caveat)]
        return joined([self.headline, *warnings, *(n for n in self.notes if not isinstance(n, Caveat))], "\n  ")

    def __repr__(self) -> str:
        return str(self.account)


class Load:
    """The inputs of one load. Making it needs no database, so other writers do not wait for that."""

    def __init__(self, inputs: Sequence[Records]) -> None:
        if not inputs or any(records.series.empty for records in inputs):
            raise InputError(
                Problem("nothing-to-load", "There is nothing to load: give at least one input, each with rows of data.")
            )
        self.inputs = inputs
        given = [_given(records).assign(input_no=no) for no, records in enumerate(inputs, 1)]
        self.sources = tuple(_source(records, series) for records, series in zip(inputs, given, strict=True))
        self.given = pd.concat(given, ignore_index=True)
        self.absorbed = pd.concat(
            records.absorbed[SERIES_KEYS].assign(kind=records.kind.name, input_no=no)
            for no, records in enumerate(inputs, 1)
        ).drop_duplicates(KEYS)
        if len(inputs) > 1:
            self._refuse_overlap()

    def _refuse_overlap(self) -> None:
        covered = pd.concat([self.given, self.absorbed], ignore_index=True)
        twice = covered[covered.duplicated(KEYS, keep=False)].sort_values([*KEYS, "input_no"])
        if len(twice):
            first, second = (self.sources[no - 1].name for no in twice["input_no"].iloc[:2])
            kind, *key = twice[KEYS].iloc[0]
            more = len(twice.drop_duplicates(KEYS)) - 1
            raise InputError(
                Problem(
                    "series-given-twice",
                    "{first} and {second} both give {kind:term} for {series}{more}. Join them if they are "
                    "parts of one table, or load them one after the other if the second revises the first.",
                    first=first,
                    second=second,
                    kind=kind,
                    series=series_named(*key),
                    more=Phrase(" (and {count:,} more series are given twice)", count=more) if more else "",
                )
            )

    def run(self, connection: sa.Connection, note: str, *, dry_run: bool) -> LoadReport:
        query = sa.select(Series.__table__, Validity.valid_to).join(Validity)
        covered = {name: self.given[name].unique().tolist() for name in ("kind", "area", "time")}
        known = find_series(connection, query, covered)
        current = known.loc[known["valid_to"].isna(), [*KEYS, "series_id", "digest", "sample_weight"]]
        given = self.given.merge(current, how="left", on=KEYS, suffixes=("", "_now"))
        same = (given["digest"] == given["digest_now"]).to_numpy()
        same = same & np.isclose(given["sample_weight"], given["sample_weight_now"], rtol=1e-9, atol=0, equal_nan=True)
        replaced = given.loc[~same, "series_id"].dropna()
        retired = self.absorbed.merge(current, on=KEYS)["series_id"]
        repaired = self._repair(connection, known, dry_run)
        kept = self._with_lost_ages(connection, known, given["series_id"].where(~same))
        sources = self._with_changes_of_areas(connection, kept)

        vintage = None
        if not dry_run and (len(retired) or not same.all()):
            vintage = new_vintage(connection, note)
            ids = self._store(connection, vintage, ~same, kept)
            switch(connection, vintage, retire=[*replaced, *retired], admit=ids)
            totals = self.absorbed.merge(known, on=KEYS).drop_duplicates(KEYS)
            for confirms, series in ((True, given[same]), (False, totals)):
                mentions = series[["series_id"]].astype(int).assign(vintage=vintage, confirms=confirms)
                bulk.insert(connection, Mention, mentions)
        return LoadReport(
            vintage,
            sources,
            rows=int(given["row_count"].sum()),
            added=int(given["series_id"].isna().sum()),
            replaced=len(replaced),
            unchanged=int(same.sum()),
            retired=len(retired),
            dry_run=dry_run,
            repaired=repaired,
        )

    def _repair(self, connection: sa.Connection, known: pd.DataFrame, dry_run: bool) -> int:
        """Mend the stored series, current or not, that had these very cells when they were loaded and now differ."""
        count = 0
        for no, records in enumerate(self.inputs, 1):
            own = self.given.loc[self.given["input_no"] == no, [*KEYS, "digest"]].reset_index(drop=True)
            twins = own.reset_index(names="place").merge(known.drop_duplicates("series_id"))
            damaged = twins[~cells.intact(connection, records.kind, twins)] if len(twins) else twins
            count += len(damaged)
            for _, part in () if dry_run else damaged.groupby(damaged.groupby("place").cumcount()):
                sound = records.where(own.index.isin(part["place"])).cells
                cells.rewrite(connection, records.kind, sound, part.sort_values("place")["series_id"].to_numpy())
        return count

    def _with_lost_ages(self, connection: sa.Connection, known: pd.DataFrame, old: pd.Series) -> tuple[Source, ...]:
        """The sources, each with a warning if it takes ages away. `old` has the id that each series replaces."""
        sources = list(self.sources)
        for place, records in enumerate(self.inputs):
            ids = old[self.given["input_no"] == place + 1]
            if "age" in records.kind.columns and ids.notna().any():
                series = ids.dropna().astype(int).to_frame().merge(known.drop_duplicates("series_id"))
                before = records_of(connection, records.kind, series, if_damaged="ignore")
                after = records.where(ids.notna().to_numpy())
                if warning := ages_taken_away(before, after, next_id(connection, Vintage.vintage)):
                    sources[place] = replace(sources[place], notes=(warning, *sources[place].notes))
        return tuple(sources)

    def _with_changes_of_areas(self, connection: sa.Connection, sources: tuple[Source, ...]) -> tuple[Source, ...]:
        """The sources, saying what new areas do to the stored ones. That is about this load, so it is not kept."""
        if not (given := [records for records in self.inputs if records.kind is AREAS]):
            return sources
        current = series_at(connection, latest_vintage(connection), {"kind": [AREAS.name]})
        said = changes(records_of(connection, AREAS, current), given)
        return tuple(replace(s, notes=(*said, *s.notes)) if s.kind == AREAS.name else s for s in sources)

    def _store(self, connection: sa.Connection, vintage: int, new: np.ndarray, sources: Sequence[Source]) -> np.ndarray:
        """Write the inputs and their new series, and give the ids of those."""
        rows = [
            {
                "input_no": no,
                "kind": source.kind,
                "name": source.name,
                "content_hash": source.content_hash,
                "notes": json.dumps(source.notes, ensure_ascii=False),
                "messages": to_json(source.notes),
                "row_count": len(records.cells),
            }
            for no, (records, source) in enumerate(zip(self.inputs, sources, strict=True), 1)
        ]
        connection.execute(sa.insert(Input).values(vintage=vintage), rows)
        ids = next_id(connection, Series.series_id) + np.cumsum(new) - 1
        series = self.given.assign(series_id=ids, vintage=vintage)[new]
        bulk.insert(connection, Series, series.assign(key_digest=cells.key_digests(series)))
        for no, records in enumerate(self.inputs, 1):
            own = (self.given["input_no"] == no).to_numpy()
            cells.write(connection, records.kind, records.where(new[own]).cells, ids[own & new])
        return ids[new]


def _given(records: Records) -> pd.DataFrame:
    """The series' keys, sizes and digests."""
    kind, size = records.kind, len(records.series)
    weights = np.full(size, np.nan)
    if known := _sample_weights(records):
        weights[:] = [known.get(key, np.nan) for key in zip(records.series["area"], records.series["sex"], strict=True)]
    columns: dict[str, Any] = {
        "digest": cells.digests(kind, records.cells, size),
        "row_count": np.bincount(records.cells["series"], minlength=size),
        "sample_weight": weights,
    }
    return records.series[SERIES_KEYS].assign(kind=kind.name, **columns)


def _sample_weights(records: Records) -> dict[tuple[str, str], float]:
    return {key: weight for source in records.sources.values() for key, weight in source.sample_weights.items()}


def _source(records: Records, given: pd.DataFrame) -> Source:
    """Where a reader gave no hash, it is that of the validated rows, whatever their order was."""
    sources = list(records.sources.values())
    content_hash = sources[0].content_hash if len(sources) == 1 else None
    if not content_hash:
        texts = given[[*KEYS, "digest"]].to_numpy().ravel()
        content_hash = hashlib.sha256("\0".join(texts).encode()).hexdigest()
    return Source(
        records.kind.name,
        storable(", ".join(dict.fromkeys(source.name for source in sources)) or "DataFrame"),
        content_hash=content_hash,
        notes=tuple(dict.fromkeys(storable_message(note) for source in sources for note in source.notes)),
        sample_weights=_sample_weights(records),
    )
