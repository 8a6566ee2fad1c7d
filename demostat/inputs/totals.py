"""Totals over sex and status: checked against their parts, and dropped where the parts count everyone."""

from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from demostat.inputs.findings import Findings
from demostat.inputs.labels import (
    EVER_MARRIED,
    FEMALE,
    MALE,
    MARRIED,
    NEVER_MARRIED,
    NO_STATUS,
    STATUSES,
    TOTAL,
    UNKNOWN,
)
from demostat.inputs.options import Reading
from demostat.inputs.records import SERIES_KEYS, Records
from demostat.inputs.statuses import all_statuses
from demostat.inputs.sums import SPAN, Sums, cell_name, is_material, stretches
from demostat.messages import Note, Phrase

Marks = NDArray[np.bool_]


def absorb_totals(records: Records, rows: NDArray[np.intp], reading: Reading, findings: Findings) -> Records:
    """Drop the series that are sums of others. Rates do not add up, so their totals stay."""
    kind, series = records.kind, records.series
    if not kind.additive:
        return records
    sex, status = series["sex"], series["status"]
    # Beside stated statuses, marriages with none are a total too.
    everyone = status.isin([all_statuses(kind), NO_STATUS])
    sums_of_status = status.nunique() > 1 and (everyone | (status == EVER_MARRIED)).any()
    if not (sums_of_status or 0 < (sex == TOTAL).sum() < len(series)):
        return records

    totals = _Totals(records, rows, reading, findings)
    # Nobody marries while married, so that status is not needed to make up marriages.
    once_married = [MARRIED] * (kind.name != "marriages") + ["widowed", "divorced"]
    by_sex = [sex == FEMALE, sex == MALE]
    ever = status == EVER_MARRIED
    totals.absorb("sexes", ["status"], sex == TOTAL, sex != TOTAL, by_sex)
    totals.absorb(
        "statuses",
        ["sex"],
        ever,
        status.isin([*once_married, MARRIED, "separated"]),
        [status == s for s in once_married],
    )
    # Where `ever married` is still there, it stands for the statuses within it.
    within = totals.beside(ever, ["sex"]) & status.isin([*once_married, MARRIED, "separated"])
    stated = status.isin(STATUSES) & ~within
    needed = [status == NEVER_MARRIED, *(ever | (status == s) for s in once_married)]
    totals.absorb("statuses", ["sex"], everyone, stated, needed)
    # A total of both sexes and all statuses may stand beside parts that have no totals of their own.
    unsummed = ~totals.beside((sex != TOTAL) & everyone, [])
    needed = [one_sex & one_status for one_sex in by_sex for one_status in needed]
    totals.absorb("sexes", [], (sex == TOTAL) & everyone, (sex != TOTAL) & stated & unsummed, needed)

    absorbed = series.loc[~totals.kept, SERIES_KEYS].reset_index(drop=True)
    return replace(records.where(totals.kept), absorbed=absorbed)


class _Totals:
    """The series that are still kept. A family is a total and its parts, of one area and time."""

    def __init__(self, records: Records, rows: NDArray[np.intp], reading: Reading, findings: Findings) -> None:
        self.records, self.rows, self.findings = records, rows, findings
        self.sums = Sums(records, reading, findings)
        self.kept = np.ones(len(records.series), bool)
        self.low, self.high = stretches(records)

    def _families(self, shared: list[str]) -> NDArray[Any]:
        return self.records.series.groupby(["area", "time", *shared]).ngroup().to_numpy(np.int64)

    def beside(self, marked: "pd.Series[bool]", shared: list[str]) -> Marks:
        """The series whose family has a kept one of those marked."""
        family = self._families(shared)
        return np.isin(family, family[marked.to_numpy() & self.kept])

    def absorb(
        self,
        over: str,
        shared: list[str],
        totals: "pd.Series[bool]",
        parts: "pd.Series[bool]",
        needed: "list[pd.Series[bool]]",
    ) -> None:
        """Compare totals with the parts that share their keys. The parts are complete with all of `needed`."""
        family = self._families(shared)
        is_total, is_part = totals.to_numpy() & self.kept, parts.to_numpy() & self.kept

        def members(marked: Marks) -> NDArray[np.intp]:
            return np.bincount(family[marked], minlength=family.max() + 1)

        compared = (members(is_total) > 0) & (members(is_part) > 0)
        if not compared.any():
            return
        complete = np.logical_and.reduce([members(one.to_numpy() & is_part) > 0 for one in needed])
        blocks = self._blocks(family, is_total, (is_total | is_part) & compared[family])
        alone, blocks = blocks[blocks["total_width"] == 0], blocks[blocks["total_width"] > 0]
        of = blocks["family"].to_numpy()
        total, added, cell = blocks["total"].to_numpy(), blocks["parts"].to_numpy(), blocks["cell"].to_numpy()
        excess = self.sums.excess(added, total, blocks["terms"].to_numpy())
        known = blocks["missing"].to_numpy() == 0
        events = self.records.kind.nature == "events"
        # Statuses are often given for adults only, so they say nothing of the ages before their first row.
        whole = known & (blocks["begun"].to_numpy() | (over == "sexes"))
        if not events:
            excess[blocks["total_width"] < blocks["width"]] = np.nan
            whole = known & (blocks["parts_width"] == blocks["width"] * members(is_part)[of]).to_numpy()
        if over == "statuses" and not events:
            # Where the two cover other ages, so do their rows of unknown age.
            unlike = np.isin(of, [*alone["family"], *of[blocks["parts_width"] == 0]])
            excess[unlike & (self.records.cells["age_start"].to_numpy()[cell] == UNKNOWN)] = np.nan
        bad = (excess > 0) | ((excess < 0) & whole & complete[of])
        everyone, summed = (
            (Phrase("both sexes"), Phrase("sexes")) if over == "sexes" else (Phrase("all statuses"), Phrase("statuses"))
        )
        self.sums.disagree(
            bad,
            lambda i: Phrase(
                "the total of {everyone} at {ages} is {total:.10g}, but its parts add up to {added:.10g}",
                everyone=everyone,
                ages=cell_name(self.records, cell[i]),
                total=total[i],
                added=added[i],
            ),
            self.rows[cell],
            is_material(excess, total),
        )
        says_more = ~bad & ((excess < 0) | (~known & ~np.isnan(total)))
        dropped = compared & (members(is_part) > 1) & ~np.isin(np.arange(len(compared)), of[says_more])
        dropped[of[excess > 0]] = True
        # A total that stays must count every event, or else some rows of the parts only lack their label.
        uncounted = (alone["parts"] > 0).to_numpy() & ~dropped[alone["family"]] & events
        first = alone["cell"].to_numpy()
        self.sums.disagree(
            uncounted,
            lambda i: Phrase(
                "{ages} has no row for {everyone}, as other ages have. An empty label means all, so if those rows are "
                "parts, label them",
                ages=cell_name(self.records, first[i]),
                everyone=everyone,
            ),
            self.rows[first],
            uncounted,
        )
        dropped[alone["family"].to_numpy()[uncounted]] = True
        self.kept &= ~(is_total & dropped[family])
        if dropped.any():
            self.findings.notes.append(
                Note(
                    "totals-checked",
                    "Totals over {summed} were checked against their parts and left out.",
                    summed=summed,
                )
            )
        if (compared & ~dropped).any():
            self.findings.notes.append(
                Note("totals-kept", "Totals over {summed} were kept where their parts are incomplete.", summed=summed)
            )

    def _blocks(self, family: NDArray[np.int64], is_total: Marks, used: Marks) -> pd.DataFrame:
        """Sums over the narrowest stretches of age that no cell of a family crosses."""
        cells = self.records.cells
        owner = cells["series"].to_numpy()
        cell = np.flatnonzero(used[owner])
        cell = cell[np.argsort(family[owner[cell]] * SPAN + self.low[cell], kind="stable")]
        of, total = family[owner[cell]], is_total[owner[cell]]
        low, high = of * SPAN + self.low[cell], of * SPAN + self.high[cell]
        begins = np.flatnonzero(np.append(True, low[1:] >= np.maximum.accumulate(high)[:-1]))
        figure = cells[self.records.kind.value_names[0]].to_numpy()[cell]
        summands = {
            "total": np.where(total, figure, 0),
            "parts": np.where(total, 0, np.nan_to_num(figure)),
            "terms": np.ones(len(cell)),
            "missing": (~total & np.isnan(figure)).astype(int),
            "total_width": (high - low) * total,
            "parts_width": (high - low) * ~total,
        }
        blocks = pd.DataFrame({name: np.add.reduceat(values, begins) for name, values in summands.items()})
        blocks = blocks.assign(
            family=of[begins],
            terms=blocks["terms"] - 1,
            width=np.maximum.reduceat(high, begins) - low[begins],
            cell=np.where(
                blocks["total_width"] > 0, np.minimum.reduceat(np.where(total, cell, len(cells)), begins), cell[begins]
            ),
        )
        return blocks.assign(begun=blocks.groupby("family")["parts_width"].cumsum() > 0)
