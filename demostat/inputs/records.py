"""The validated form of an input, which the store keeps and the analyses read."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from demostat.inputs import labels
from demostat.inputs.kinds import Kind
from demostat.messages import Phrase

SERIES_KEYS = ["area", "time", "sex", "status"]
_NO_SERIES = pd.DataFrame(columns=SERIES_KEYS, dtype="str")


@dataclass(frozen=True)
class Source:
    """Where an input came from. `notes` say how it was read. A DataFrame used directly has no vintage.

    Where the counts are a weighted sample's, `sample_weights` has for each (area, sex) the weight of one effective
    respondent, sum(w^2) / sum(w). A count divided by it is as precise as a count of so many persons.
    """

    kind: str
    name: str
    vintage: int | None = None
    content_hash: str | None = None
    loaded_at: str | None = None
    note: str = ""
    notes: tuple[str, ...] = ()
    sample_weights: Mapping[tuple[str, str], float] = field(default_factory=dict, hash=False, repr=False)

    @property
    def label(self) -> Phrase:
        return Phrase("{kind:term} ({name})", kind=self.kind, name=self.name)

    def __str__(self) -> str:
        stored = f" (vintage {self.vintage}, loaded {self.loaded_at})" if self.vintage else ""
        return f"{self.kind}: {self.name}{stored}" + (f": {self.note}" if self.note else "")


@dataclass(frozen=True)
class Records:
    """One kind of input on two levels.

    `series` has a row for each (area, time, sex, status), the unit that a newer vintage replaces. All four
    are text and never null. `time` is a period's or a date's own label. `sex` is empty in kinds without
    one, and is the child's in births. `status` is empty where all statuses are counted together; only
    marriages tell that (not stated) from `total` (stated to include remarriages). `vintage` is the key into
    `sources`, 0 outside a store. Rows are sorted by the four keys and indexed from 0.

    `cells` has `series` (a row number in `series`), `age_start`, `age_end` and `cohort` (integers, with
    the markers of `labels`), the kind's values (floats, NaN where missing) and `flag` (categorical, empty
    where none). Rows are sorted by series, age and cohort, and no two overlap. Every series has a cell.

    `absorbed` holds the keys of totals that the input gave and validation dropped in favour of their
    parts. The input covers those series too, so a store must retire older vintages of them.
    """

    kind: Kind
    series: pd.DataFrame
    cells: pd.DataFrame
    sources: Mapping[int, Source]
    absorbed: pd.DataFrame = field(default_factory=lambda: _NO_SERIES)

    @classmethod
    def empty(cls, kind: Kind) -> "Records":
        series = _NO_SERIES.assign(vintage=np.zeros(0, int))
        cells: dict[str, Any] = dict.fromkeys(("series", "age_start", "age_end", "cohort"), np.zeros(0, int))
        cells |= dict.fromkeys(kind.value_names, np.zeros(0))
        cells |= dict.fromkeys(kind.texts, pd.array([], dtype="str"))
        return cls(kind, series, pd.DataFrame(cells | {"flag": pd.Categorical([])}), {})

    def families(self, *, by_sex: bool = True) -> NDArray[np.int64]:
        """For each series, a number from 0 that it shares with those of its area, time and, if `by_sex`, sex."""
        begins = np.zeros(len(self.series), bool)
        for name in SERIES_KEYS[: 2 + by_sex]:
            keys = self.series[name].array
            begins[1:] |= keys[1:] != keys[:-1]
        return begins.cumsum()

    def where(self, keep: NDArray[np.bool_]) -> "Records":
        """Only the series marked in `keep`."""
        if keep.all():
            return self
        owner = self.cells["series"].to_numpy()
        kept = keep[owner]
        cells = self.cells[kept].assign(series=(np.cumsum(keep) - 1)[owner[kept]]).reset_index(drop=True)
        return Records(self.kind, self.series[keep].reset_index(drop=True), cells, self.sources)

    def tidy(self) -> pd.DataFrame:
        """The documented tidy columns. An optional column with nothing in it is left out."""
        kind, cells = self.kind, self.cells
        keys = self.series[SERIES_KEYS].take(cells["series"].to_numpy()).reset_index(drop=True)
        if kind.texts:
            return keys[["area"]].assign(**{name: cells[name].mask(cells[name] == "") for name in kind.texts})
        cohort = cells["cohort"]
        ages = pd.Series(age_labels(cells["age_start"].to_numpy(), cells["age_end"].to_numpy()))
        reached = cohort == labels.REACHED_DURATION
        columns: dict[str | None, Any] = {
            "area": keys["area"],
            kind.time: keys["time"],
            kind.sex: keys["sex"],
            "age": ages,
            **({"duration": ages.mask(reached), "duration_reached": ages.where(reached)} if kind.by_duration else {}),
            "marriage_cohort" if kind.by_duration else "cohort": cohort.astype("Int64").mask(cohort < 0),
            kind.status: keys["status"],
            **{name: cells[name] for name in kind.value_names},
            "flag": cells["flag"].astype("str"),
        }
        frame = pd.DataFrame({name: columns[name] for name in kind.columns})
        for name in set(kind.columns) - set(kind.required):
            if pd.api.types.is_string_dtype(frame[name]):
                frame[name] = frame[name].mask(frame[name] == "")
            unsplit = name == kind.sex and (frame[name] == labels.TOTAL).all()
            if len(frame) and (unsplit or frame[name].isna().all()):
                del frame[name]
        return frame


def age_labels(start: NDArray[Any], end: NDArray[Any]) -> Any:
    """`labels.age_label` for whole arrays, as a pandas array of text. An open end may be infinite."""
    span = 2 * labels.OPEN
    pairs = start.astype(np.int32) * span + np.clip(end, 0, labels.OPEN).astype(np.int32)
    codes, distinct = pd.factorize(pairs)
    return pd.array([labels.age_label(*divmod(int(p), span)) for p in distinct], dtype="str").take(codes)
