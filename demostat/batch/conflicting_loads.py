"""Counts that separate loads give twice: as a whole, and by sex or status.

A load replaces only the series that it covers, so a revision with another breakdown leaves the older figures
current beside it. Where the two disagree, one is chosen and the result says so.
"""

from collections.abc import Callable, Iterable
from typing import Any, TypeAlias

import numpy as np
import pandas as pd

from demostat.batch.plausibility import Doubt
from demostat.inputs.labels import EVER_MARRIED, FEMALE, MALE, MARRIED, NEVER_MARRIED, NO_STATUS, STATUSES, TOTAL
from demostat.inputs.records import Records
from demostat.messages import Caveat, Message, Phrase

Marked: TypeAlias = "pd.Series[bool]"

ONCE_MARRIED = (MARRIED, "widowed", "divorced", "separated")
# Figures rounded one by one differ from their rounded total by far less than this share.
_AGREE = 1e-4


class ConflictingLoads:
    """`superseded` marks the wholes that give way to newer parts. `doubts` are about the series that disagree.

    Parts supersede a whole only if they are sure to be all of it: fewer by status than in all may be an
    extract, such as the adults. A population's total always stands, since a census beside it gives shares.
    """

    def __init__(self, records: Records) -> None:
        self.superseded = np.zeros(len(records.series), bool)
        self.doubts: list[Doubt] = []
        self._kind = kind = records.kind
        if not kind.additive or records.series["vintage"].nunique() < 2:
            return
        counts = np.nan_to_num(records.cells[kind.value_names[0]].to_numpy())
        self._series = records.series.assign(count=np.bincount(records.cells["series"], counts, len(records.series)))
        sex, status = self._series["sex"], self._series["status"]
        ever, once, whole = status == EVER_MARRIED, status.isin(ONCE_MARRIED), status == NO_STATUS
        if kind.name == "marriages":
            first = status == NEVER_MARRIED
            self._weigh(
                first, whole, ["sex"], (Phrase("first marriages"), Phrase("with no status")), 1, lambda _: False
            )
            return

        def exceed(pair: Any) -> bool:
            return bool(pair.parts_count > pair.count)

        self._weigh(
            ever,
            once,
            ["sex"],
            (Phrase("ever married"), Phrase("by status")),
            1,
            lambda p: p.parts_size > 2 or exceed(p),
        )
        stated = status.isin(STATUSES) & ~(once & self._beside(ever, ["sex"]))
        revisable = kind.name != "population"
        self._weigh(
            whole, stated, ["sex"], (Phrase("in all"), Phrase("by status")), 2, lambda pair: revisable and exceed(pair)
        )
        everybody = whole | (stated & ~self._beside(whole, ["sex"]))
        both_sexes = self._beside(everybody & (sex == FEMALE), []) & self._beside(everybody & (sex == MALE), [])
        parts = everybody & both_sexes & (sex != TOTAL)
        self._weigh(everybody & (sex == TOTAL), parts, [], (Phrase("in all"), Phrase("by sex")), 2, lambda _: True)

    def _families(self, shared: list[str]) -> "pd.Series[int]":
        return self._series.groupby(["area", "time", *shared]).ngroup()

    def _beside(self, marked: Marked, shared: list[str]) -> Marked:
        family = self._families(shared)
        return family.isin(family[marked & ~self.superseded])

    def _weigh(
        self,
        whole: Marked,
        parts: Marked,
        shared: list[str],
        names: tuple[Phrase, Phrase],
        least: int,
        sure: Callable[[Any], bool],
    ) -> None:
        """Compare each whole with its parts, if they are `least` or more. Newer ones win where they are `sure`."""
        whole, parts = whole & ~self.superseded, parts & ~self.superseded
        if not (whole.any() and parts.any()):
            return
        family = self._families(shared)
        sums = {"count": ("count", "sum"), "vintage": ("vintage", "max"), "time": ("time", "first")}
        own, others = (self._series[side].groupby(family).agg(**sums, size=("time", "size")) for side in (whole, parts))
        both = own.join(others.add_prefix("parts_"), how="inner")
        both = both[(both["vintage"] != both["parts_vintage"]) & (both["parts_size"] >= least)]
        pairs: Iterable[Any] = both[(both["parts_count"] - both["count"]).abs() > _AGREE * both["count"]].itertuples()
        members: dict[Any, Any] = family.groupby(family).indices
        is_whole, involved = whole.to_numpy(), (whole | parts).to_numpy()
        said: dict[int, Message] = {}
        for pair in pairs:
            rows = members[pair.Index][involved[members[pair.Index]]]
            newer = pair.parts_vintage > pair.vintage and sure(pair)
            self.superseded[rows[is_whole[rows]]] = newer
            warning = Caveat(
                "loads-disagree",
                "Two loads of {kind:term} for {time} disagree: {whole:amount} {whole_is} (vintage {vintage}) and "
                "{parts:amount} {parts_are} (vintage {parts_vintage}). The {which} was preferred"
                "[[; withdraw the one that is wrong]].",
                kind=self._kind.name,
                time=pair.time,
                whole=pair.count,
                whole_is=names[0],
                vintage=pair.vintage,
                parts=pair.parts_count,
                parts_are=names[1],
                parts_vintage=pair.parts_vintage,
                which=Phrase("second") if newer else Phrase("first"),
            )
            said |= dict.fromkeys(rows.tolist(), warning)
        self.doubts.append(Doubt(np.isin(np.arange(len(family)), list(said)), said.__getitem__))
