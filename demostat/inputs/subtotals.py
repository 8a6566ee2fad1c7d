"""Totals over ages and cohorts: each series is left with cells that count everyone once."""

from dataclasses import replace

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from demostat.inputs.ages import YOUNGEST_OPEN_AGE
from demostat.inputs.findings import Findings
from demostat.inputs.labels import ABSENT, ALL, OPEN, REST, UNKNOWN
from demostat.inputs.options import Reading
from demostat.inputs.records import Records
from demostat.inputs.sums import SPAN, Integers, Sums, cell_name, is_material, stretches
from demostat.messages import Caveat, Note, Option, Phrase, Problem, counted, listed

Rows = NDArray[np.intp]
_VERY_OLD = 95
_PLACE = ["series", "age_start", "age_end", "cohort"]


def finest_ages(records: Records, rows: Rows, reading: Reading, findings: Findings) -> tuple[Records, Rows]:
    """Check and drop subtotals, and refuse overlaps. `rows` gives each cell's position in the frame."""
    if not records.kind.by_age or _is_plain(records.cells):
        return records, rows
    cells = records.cells.assign(row=rows)
    cells = _pool_unknown(_place_open_groups(cells, _valued(records), findings), records, findings)
    records = replace(records, cells=cells.reset_index(drop=True))
    cells = records.cells[_Nesting(records, reading, findings).kept()]
    # A cohort's total over ages that has no parts beside it is that cohort's parallelogram.
    cells = cells.replace({"age_start": ALL, "age_end": ALL, "cohort": ALL}, ABSENT).sort_values(_PLACE)
    if cells.empty:
        findings.stop_on_faults()
        raise findings.refuse(
            Problem("no-ages", "it has no age but the total, and {kind:term} needs ages.", kind=records.kind.name)
        )
    present, owner = np.unique(cells["series"], return_inverse=True)
    series = records.series.iloc[present].reset_index(drop=True)
    if lost := len(records.series) - len(series):
        findings.notes.append(
            Note("series-without-ages", "Left out: {count:,} series with no age but the total.", count=lost)
        )
    rows = cells["row"].to_numpy()
    cells = cells.drop(columns="row").assign(series=owner).reset_index(drop=True)
    records = replace(records, series=series, cells=cells)
    findings.add(
        _apart_from_cohorts(records),
        lambda _: Problem(
            "ages-beside-cohorts",
            "it is by age, but other rows of its series are by cohort alone, and the two cannot be added up: "
            "give all rows an age, or none.",
        ),
        rows,
    )
    return records, rows


def _apart_from_cohorts(records: Records) -> NDArray[np.bool_]:
    """The cells by age in series that have cohorts alone too, unless the ages begin just where those cohorts end."""
    owner, start = (records.cells[name].to_numpy() for name in ("series", "age_start"))
    mixed = (start >= 0) & np.isin(owner, owner[start == ABSENT])
    if not mixed.any():
        return mixed
    low, high = stretches(records)
    begin = pd.Series(low).where(start >= 0).groupby(owner).transform("min")
    end = pd.Series(high).where(start == ABSENT).groupby(owner).transform("max")
    return mixed & (begin != end).to_numpy()


def with_gaps(records: Records, rows: Rows, findings: Findings) -> tuple[Records, Rows]:
    """Add a missing cell for each age that a series leaves out between two of its finest ages."""
    cells = records.cells.assign(row=rows)
    aged = cells[cells["age_start"] >= 0].drop_duplicates(["series", "age_start"])
    next_start = aged["age_start"].shift(-1).where(aged["series"] == aged["series"].shift(-1))
    length = (next_start - aged["age_end"]).clip(lower=0).fillna(0).to_numpy(int)
    if not length.any():
        return records, rows
    gaps = aged.loc[aged.index.repeat(length)]
    age = gaps["age_end"] + gaps.groupby(level=0).cumcount()
    gaps = gaps.assign(age_start=age, age_end=age + 1, cohort=ABSENT, flag="", **{records.kind.value_names[0]: np.nan})
    cells["flag"] = cells["flag"].cat.set_categories(sorted({"", *cells["flag"].cat.categories}))
    findings.notes.append(
        Note(
            "gaps-missing",
            "Ages that the file leaves out are missing, not zero: {ages}.",
            ages=listed(sorted(set(age.tolist()))),
        )
    )
    cells = pd.concat([cells, gaps.astype(cells.dtypes)]).sort_values(_PLACE, ignore_index=True)
    return replace(records, cells=cells.drop(columns="row")), cells["row"].to_numpy()


def _is_plain(cells: pd.DataFrame) -> bool:
    """Whether the cells are sure to lie apart, as in nearly every tidy input."""
    owner, start, end, cohort = (cells[name].to_numpy() for name in _PLACE)
    if start.min() < ABSENT or cohort.min() < ABSENT or start.min() == ABSENT < start.max():
        return False
    suspect = np.flatnonzero((start[1:] < end[:-1]) & (owner[1:] == owner[:-1]))
    two_cohorts = (start[suspect] == start[suspect + 1]) & (end[suspect] == end[suspect + 1])
    return bool((two_cohorts & (cohort[suspect] > 0)).all())


def _valued(records: Records) -> NDArray[np.bool_]:
    return records.cells[list(records.kind.value_names)].notna().any(axis=1).to_numpy()


def _place_open_groups(cells: pd.DataFrame, valued: NDArray[np.bool_], findings: Findings) -> pd.DataFrame:
    """Begin each open group of no stated age where the figures of its series end."""
    rest = (cells["age_start"] == REST).to_numpy()
    if not rest.any():
        return cells
    ends = cells["age_end"].where((cells["age_start"] >= 0) & (cells["age_end"] < OPEN))
    last_listed = ends.groupby(cells["series"]).transform("max")
    # A figure with a flag, such as confidential, is withheld. Only an age with neither lies in the open group.
    withheld = ~cells["flag"].isin(["", ":", "z"]).to_numpy()
    last_valued = ends.where(valued | withheld).groupby(cells["series"]).transform("max")
    start = last_valued.where(valued).fillna(last_listed)
    findings.add(
        rest & start.isna().to_numpy(),
        lambda _: Problem(
            "open-group-alone",
            "the open age group has no ages before it: say where it begins, like {code}.",
            code=Option("codes", {"age": {"Y_OPEN": "100+"}}),
        ),
        cells["row"].to_numpy(),
    )
    findings.stop_on_faults()
    if (doubtful := rest & valued & (start % 5 != 0) & ((start < last_listed) | (start > YOUNGEST_OPEN_AGE))).any():
        said = Note(
            "open-group-doubtful",
            "Some series have no figures from age {ages} on, and their open age group was taken to begin there. "
            "If those figures are missing, it begins later[[: say where, like {code}]].",
            ages=listed(sorted(set(start[doubtful].astype(int)))),
            code=Option("codes", {"age": {"Y_OPEN": "AGE+"}}),
        )
        # A warning reaches every population of the file, and a few countries do end at 99+.
        grave = start[doubtful].min() < _VERY_OLD or doubtful.sum() == (rest & valued).sum()
        findings.notes.append(Caveat.of(said.code, said.template, said.figures) if grave else said)
    if (rest & valued).any():
        begins = listed(f"{age:.0f}+" for age in sorted(set(start[rest & valued])))
        findings.notes.append(
            Note("open-group-placed", "The open age group begins after each series' last figure: {ages}.", ages=begins)
        )
    return cells.assign(
        age_start=np.where(rest, start, cells["age_start"]).astype(np.int32),
        age_end=cells["age_end"].mask(rest, OPEN),
    )


def _pool_unknown(cells: pd.DataFrame, records: Records, findings: Findings) -> pd.DataFrame:
    """One cell of unknown age for each series that has events of unknown age or cohort."""
    age, cohort = cells["age_start"], cells["cohort"]
    # An age that is not split by cohort at all loses nothing by an unknown one.
    square = (age >= 0) & (cohort == UNKNOWN) & ~cells.duplicated(["series", "age_start"], keep=False)
    cells = cells.assign(cohort=cohort.mask(square, ABSENT))
    unknown = ((age == UNKNOWN) | (cohort == UNKNOWN)) & ~square
    if not records.kind.additive:
        if unknown.any():
            findings.notes.append(Note("rates-of-unknown-age", "Rates of unknown age were left out."))
        return cells[~unknown]
    total = unknown & ((age == ALL) | (cohort == ALL))
    parts = cells[unknown & ~(total & cells["series"].isin(cells["series"][unknown & ~total]))]
    parts = parts[~(total[parts.index] & parts.duplicated("series"))]
    name = records.kind.value_names[0]
    pooled = parts.assign(age_start=UNKNOWN, age_end=UNKNOWN, cohort=ABSENT).drop_duplicates("series")
    pooled[name] = parts.groupby("series")[name].sum(min_count=1).to_numpy()
    if (pooled[name] > 0).any():
        findings.notes.append(Note("unknown-age-apart", "Counts of unknown age are kept apart from the ages."))
    if (parts["age_start"] >= 0).any() or (parts["cohort"] > 0).any():
        findings.notes.append(
            Note("half-known-age", "Events that lack either their age or their cohort count as of unknown age.")
        )
    return pd.concat([cells[~unknown], pooled.astype(cells.dtypes)])


class _Nesting:
    """Settles, from the narrowest outward, whether each group or the cells inside it are kept."""

    def __init__(self, records: Records, reading: Reading, findings: Findings) -> None:
        self.records, self.findings = records, findings
        self.sums = Sums(records, reading, findings) if records.kind.additive else None
        cells = records.cells
        self.rows = cells["row"].to_numpy()
        self.low, self.high = (cells["series"].to_numpy(np.int64) * SPAN + end for end in stretches(records))
        self.valued = _valued(records)
        self.figure = cells[records.kind.value_names[0]].to_numpy()
        self.unknown = (cells["age_start"] == UNKNOWN).to_numpy()
        self.grand = ((cells["age_start"] == ALL) & (cells["cohort"] < 0)).to_numpy()
        self.grand = self.grand | ((cells["age_start"] == ABSENT) & (cells["cohort"] == ALL)).to_numpy()
        self.low = np.where(self.grand, self.low // SPAN * SPAN, self.low)
        self.open = (cells["age_end"] == OPEN).to_numpy()
        # Of two cells that cover the same, the one that states both age and cohort is the part.
        self.detail = (cells["age_start"] >= 0).to_numpy(int) + (cells["cohort"] > 0).to_numpy(int)
        self.dropped: list[int] = []
        self.coarse: list[int] = []

    def kept(self) -> NDArray[np.bool_]:
        live = np.lexsort((self.detail, -self.high, self.low))
        while True:
            group = self._holds(live, np.ones(len(live), bool))
            parts = live[~group]
            if self._overlap(parts) or not group.any():
                break
            live = live[~np.isin(live, self._settle(live[group & ~self._holds(live, group)], parts))]
        if self.dropped:
            rows = counted(len(self.dropped), "{count:,} row", "{count:,} rows")
            self.findings.notes.append(
                Note(
                    "age-totals-checked",
                    "Totals over ages were checked against their parts and left out ({rows}).",
                    rows=rows,
                )
                if self.sums
                else Note(
                    "age-totals-left-out", "Totals over ages were left out for the finer ages ({rows}).", rows=rows
                )
            )
        if self.coarse:
            names = listed((cell_name(self.records, cell) for cell in self.coarse[:1000]), 3)
            self.findings.notes.append(
                Note("coarse-ages-kept", "Kept in place of finer ages that are incomplete: {ages}.", ages=names)
            )
        return np.isin(np.arange(len(self.low)), live) & ~self.grand

    def _holds(self, live: Rows, among: NDArray[np.bool_]) -> NDArray[np.bool_]:
        """Which cells have one of those marked inside them. Later cells never begin earlier."""
        beyond = np.iinfo(np.int64).max
        ends = np.append(np.where(among, self.high[live], beyond)[1:], beyond)
        return np.minimum.accumulate(ends[::-1])[::-1] <= self.high[live]

    def _overlap(self, parts: Rows) -> bool:
        before, after = parts[:-1], parts[1:]
        crossing = self.low[after] < self.high[before]

        def word(i: int) -> Problem:
            ends, begins = (
                self.records.cells["age_end"].iat[before[i]],
                self.records.cells["age_start"].iat[after[i]],
            )
            hint = Phrase(" If groups end at exact ages, give {exact}.", exact=Option("age_labels", "exact"))
            return self._overlap_words(after[i], before[i], hint if ends == begins + 1 > 0 else "")

        self.findings.add(crossing, word, self.rows[after])
        return bool(crossing.any())

    def _overlap_words(self, cell: int, other: int, hint: str = "") -> Problem:
        return Problem(
            "ages-overlap",
            "{one} overlaps {other} of {row}: correct or remove one.{hint}",
            one=cell_name(self.records, cell),
            other=cell_name(self.records, other),
            row=self.findings.place(self.rows[other]),
            hint=hint,
        )

    def _settle(self, groups: Rows, parts: Rows) -> Rows:
        """The cells to drop: each group, or else its parts."""
        first = np.searchsorted(self.low[parts], self.low[groups])
        stop = np.searchsorted(self.high[parts], self.high[groups], side="right")
        size = stop - first
        group_of = np.repeat(np.arange(len(groups)), size)
        inside = parts[np.arange(size.sum()) + np.repeat(first - (np.cumsum(size) - size), size)]

        def summed(values: NDArray[np.generic]) -> NDArray[np.float64]:
            return np.bincount(group_of, values[inside].astype(float), len(groups)).astype(float)

        grand, valued = self.grand[groups], self.valued[groups]
        width: Integers = np.where(grand, 2 * OPEN, self.high[groups] - self.low[groups])
        covered = summed((self.high - self.low) * ~self.unknown) == width
        all_known = summed(~self.valued) == 0
        redundant = ~valued | grand | (covered & all_known)
        # Where a part is missing, the group is all that is known, unless the other parts exceed it.
        stands_in = ~all_known
        if self.sums:
            total, added = self.figure[groups], summed(np.nan_to_num(self.figure))
            excess = self.sums.excess(added, total, size)
            events = self.records.kind.nature == "events"
            bad = (excess > 0) | ((excess < 0) & all_known & (covered | (grand & events)))
            stands_in &= ~(excess > 0)
            overlapping = ~covered & ~grand & ~self.open[groups]
            self.sums.disagree(
                bad & ~overlapping,
                lambda i: Phrase(
                    "the total for {ages} is {total:.10g}, but its parts add up to {added:.10g}",
                    ages=cell_name(self.records, groups[i]),
                    total=total[i],
                    added=added[i],
                ),
                self.rows[groups],
                is_material(excess, total),
            )
            # An absent row of events is zero, so parts that reach the total are complete.
            redundant |= (bad & ~overlapping) | ((excess == 0) & all_known & events)
            if (short := grand & (excess < 0) & ~bad).any():
                self.findings.notes.append(
                    Note(
                        "ages-short-of-total",
                        "In {count:,} series the ages that have figures fall short of the total for all ages.",
                        count=short.sum(),
                    )
                )
        partial = ~redundant & ~covered & ~self.open[groups] & ~stands_in
        self.findings.add(partial, lambda i: self._overlap_words(parts[first[i]], groups[i]), self.rows[parts[first]])
        redundant |= partial
        self.dropped += groups[redundant].tolist()
        self.coarse += groups[~redundant & (summed(self.valued) > 0)].tolist()
        return np.concatenate([groups[redundant], inside[~redundant[group_of]]])
