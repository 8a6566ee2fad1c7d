"""Counts that separate loads give twice: as a whole, and by sex or status.

A load replaces only the series that it covers, so a revision with another breakdown leaves the older figures
current beside it. Where the two disagree, one is chosen and the result says so.
"""

from collections.abc import Callable

import numpy as np

from demostat.batch.plausibility import Doubt
from demostat.inputs.labels import EVER_MARRIED, FEMALE, MALE, MARRIED, NEVER_MARRIED, NO_STATUS, STATUSES, TOTAL
from demostat.inputs.records import Records
from demostat.messages import Caveat, Message, Phrase
from demostat.methods.arrays import Floats, Ints, Mask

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
        self._counts = np.bincount(records.cells["series"], counts, len(records.series))
        self._series, of_sex = records.series, records.families()

        def having(column: str, *labels: str) -> Mask:
            return records.series[column].isin(labels).to_numpy()

        ever, once, whole = (having("status", *own) for own in ([EVER_MARRIED], ONCE_MARRIED, [NO_STATUS]))
        if kind.name == "marriages":
            first, names = having("status", NEVER_MARRIED), (Phrase("first marriages"), Phrase("with no status"))
            self._weigh(first, whole, of_sex, names, 1, lambda *_: False)
            return
        names = Phrase("ever married"), Phrase("by status")
        self._weigh(ever, once, of_sex, names, 1, lambda size, exceed: size > 2 or exceed)
        stated = having("status", *STATUSES) & ~(once & self._beside(ever, of_sex))
        revisable, names = kind.name != "population", (Phrase("in all"), Phrase("by status"))
        self._weigh(whole, stated, of_sex, names, 2, lambda _, exceed: revisable and exceed)

        of_time, total = records.families(by_sex=False), having("sex", TOTAL)
        everybody = whole | (stated & ~self._beside(whole, of_sex))
        women, men = (self._beside(everybody & having("sex", sex), of_time) for sex in (FEMALE, MALE))
        names = Phrase("in all"), Phrase("by sex")
        self._weigh(everybody & total, everybody & women & men & ~total, of_time, names, 2, lambda *_: True)

    def _beside(self, marked: Mask, family: Ints) -> Mask:
        return (np.bincount(family, marked & ~self.superseded) > 0)[family]

    def _sums(self, side: Mask, family: Ints) -> tuple[Ints, Floats, Ints]:
        """By family, how many series are on one side, their count, and their newest vintage."""
        size = family[-1] + 1
        newest = np.zeros(size, int)
        np.maximum.at(newest, family[side], self._series["vintage"].to_numpy()[side])
        count = np.bincount(family[side], self._counts[side], size).astype(float)
        return np.bincount(family[side], minlength=size), count, newest

    def _weigh(
        self,
        whole: Mask,
        parts: Mask,
        family: Ints,
        names: tuple[Phrase, Phrase],
        least: int,
        sure: Callable[[int, bool], bool],
    ) -> None:
        """Compare each whole with its parts, if they are `least` or more.

        Newer parts win where they are `sure`, which is told how many they are and whether they exceed the whole.
        """
        whole, parts = whole & ~self.superseded, parts & ~self.superseded
        if not (whole.any() and parts.any()):
            return
        (wholes, count, vintage), (size, added, parts_vintage) = (self._sums(side, family) for side in (whole, parts))
        differ = (wholes > 0) & (size >= least) & (vintage != parts_vintage) & (np.abs(added - count) > _AGREE * count)
        said: dict[int, Message] = {}
        for own in np.flatnonzero(differ).tolist():
            rows = np.arange(*np.searchsorted(family, [own, own + 1]))
            rows = rows[whole[rows] | parts[rows]]
            newer = parts_vintage[own] > vintage[own] and sure(size[own], added[own] > count[own])
            self.superseded[rows[whole[rows]]] = newer
            warning = Caveat(
                "loads-disagree",
                "Two loads of {kind:term} for {time} disagree: {whole:amount} {whole_is} (vintage {vintage}) and "
                "{parts:amount} {parts_are} (vintage {parts_vintage}). The {which} was preferred"
                "[[; withdraw the one that is wrong]].",
                kind=self._kind.name,
                time=self._series["time"].array[rows[0]],
                whole=count[own],
                whole_is=names[0],
                vintage=vintage[own],
                parts=added[own],
                parts_are=names[1],
                parts_vintage=parts_vintage[own],
                which=Phrase("second") if newer else Phrase("first"),
            )
            said |= dict.fromkeys(rows.tolist(), warning)
        self.doubts.append(Doubt(np.isin(np.arange(len(family)), list(said)), said.__getitem__))
