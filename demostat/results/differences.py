"""What differs between a result's frames as they were saved and as they are now, in words."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd

from demostat.messages import Phrase, joined, listed

# Sums in another order, on another processor, differ in their last digits.
_SAME = 1e-10
_LISTED = 6
_TEXTS = ("notes", "skipped", "warnings")
_WITHIN_A_POPULATION = ("age", "duration", "factor", "standard")
_OCCURRENCE = "occurrence of the keys"


def differences(then: Mapping[str, pd.DataFrame], now: Mapping[str, pd.DataFrame]) -> list[Phrase]:
    """Sentences about the first frame that differs, the summary before others. Columns added since are ignored."""
    keys = [*now["skipped"].columns.drop("reason"), *_WITHIN_A_POPULATION]
    for name in sorted((name for name in then if name not in _TEXTS), key=lambda name: name != "summary"):
        old = then[name].drop(columns="warnings", errors="ignore")
        new = now.get(name, pd.DataFrame()).reindex(columns=old.columns)
        if found := _of_frames(old, new, [key for key in dict.fromkeys(keys) if key in old]):
            return found
    return []


def _of_frames(then: pd.DataFrame, now: pd.DataFrame, keys: list[str]) -> list[Phrase]:
    then, now = _indexed(then, keys), _indexed(now, keys)

    def named(row: tuple[Any, ...]) -> Phrase:
        parts = zip(keys, row, strict=False)
        return joined((joined([part], form="term") if key == "sex" else part for key, part in parts), ", ")

    shared = then.index.intersection(now.index, sort=False)
    changes = []
    for column in then:
        old, new = then[column].reindex(shared), now[column].reindex(shared)
        size = _sizes(old, new)
        if size.any():
            row = int(size.argmax())
            figures = _distinct(old.iloc[row], new.iloc[row])
            said = Phrase(
                "{column} of {whom}: {then} then, {now} now", column=column, whom=named(shared[row]), **figures
            )
            changes.append((size[row], said))
    largest = [said for _, said in sorted(changes, key=lambda change: -change[0])[:_LISTED]]
    lines = [Phrase("The largest difference is in {change}.", change=said) for said in largest[:1]]
    lines += [Phrase("Also {change}.", change=said) for said in largest[1:]]
    if len(gone := then.index.difference(now.index, sort=False)):
        lines.append(Phrase("There are no figures now for {whom}.", whom=_few([*map(named, gone)])))
    if len(added := now.index.difference(then.index, sort=False)):
        lines.append(Phrase("There were no figures then for {whom}.", whom=_few([*map(named, added)])))
    return lines


def _few(names: list[Phrase]) -> Phrase:
    return listed((Phrase("({name})", name=name) for name in names), 3)


def _indexed(frame: pd.DataFrame, keys: list[str]) -> pd.DataFrame:
    labels = frame[keys].astype("str").fillna("")
    occurrence = labels.groupby(keys).cumcount() if keys else np.arange(len(frame))
    return frame.drop(columns=keys).set_axis(pd.MultiIndex.from_frame(labels.assign(**{_OCCURRENCE: occurrence})))


def _sizes(old: pd.Series, new: pd.Series) -> np.ndarray:
    """Each difference as a share of the column's largest figure. One that has no size ranks below all that have."""
    if not (pd.api.types.is_numeric_dtype(old) and pd.api.types.is_numeric_dtype(new)):
        return (old.astype("str").fillna("") != new.astype("str").fillna("")).to_numpy() * np.finfo(float).tiny
    before, after = old.to_numpy(float, na_value=np.nan), new.to_numpy(float, na_value=np.nan)
    unlike = ~np.isclose(after, before, rtol=_SAME, atol=_SAME**1.5, equal_nan=True)
    with np.errstate(all="ignore"):
        share = np.abs(after - before) / np.abs(np.nan_to_num([before, after], posinf=0, neginf=0)).max(initial=0)
    return unlike * np.where(np.isfinite(share), share, np.finfo(float).tiny)


def _distinct(then: Any, now: Any) -> dict[str, Any]:
    """The two values, with six digits or as many as tell them apart."""
    values = {"then": then, "now": now}
    if isinstance(then, float) and isinstance(now, float):
        digits = next((n for n in range(6, 17) if f"{then:.{n}g}" != f"{now:.{n}g}"), 17)
        values = {name: float(f"{value:.{digits}g}") for name, value in values.items()}
    return {name: Phrase("no figure") if pd.isna(value) else value for name, value in values.items()}
