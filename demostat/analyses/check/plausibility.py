"""Figures that are possible, so that validation lets them in, but unlikely."""

from collections.abc import Callable, Iterable, Iterator, Mapping
from typing import Any

import numpy as np
import pandas as pd

from demostat.analyses.rivals import Rivals
from demostat.analyses.scope import amount
from demostat.inputs.labels import FEMALE, MALE, NEVER_MARRIED, UNKNOWN, time_span
from demostat.inputs.records import SERIES_KEYS, Records

COLUMNS = ["subject", "area", "period", "sex", "warning"]

# Wide enough for the world's countries since 1950, outside wars and famines.
USUAL: dict[str, dict[str, tuple[float, float]]] = {
    "life_table": {"e0": (22, 92)},
    "reproduction": {"tfr": (0.7, 9), "mean_age_childbearing": (22, 35)},
    "nuptiality_table": {"ever_married": (0.25, 1), "mean_age": (16, 40)},
    "sex_ratio_at_birth": {"ratio": (0.98, 1.2)},
}
# Below this many, chance alone makes counts jump and heap.
ENOUGH = 500
JUMP = {"stock": 1.25, "events": 2.0}
WHIPPLE = 125
UNKNOWN_SHARE = 0.05
MENS_LEAD = 3
R0_DIFFERENCE = 0.02


def warnings(records: Mapping[str, Records], summaries: Mapping[str, pd.DataFrame]) -> pd.DataFrame:
    """A row for each doubt about the inputs, or about the summaries of the analyses by name."""
    figures = dict(summaries)
    figures |= {kind: part.tidy() for kind, part in records.items() if not part.kind.by_age}
    found = [*_unusual(figures), *_inconsistent(figures)]
    for part in records.values():
        if part.kind.additive:
            found += [*_odd_counts(part), _disputed(part)]
    return pd.DataFrame([row for rows in found for row in rows], columns=COLUMNS, dtype="str")


def _rows(subject: str, frame: pd.DataFrame, wording: Callable[[Any], str]) -> list[tuple[str, ...]]:
    rows: Iterable[Any] = frame.itertuples()
    return [(subject, row.area, row.period, getattr(row, "sex", ""), wording(row)) for row in rows]


def _unusual(figures: Mapping[str, pd.DataFrame]) -> Iterator[list[tuple[str, ...]]]:
    for subject in (name for name in USUAL if name in figures):
        for name, (low, high) in USUAL[subject].items():
            frame = figures[subject].assign(value=figures[subject][name], name=name, low=low, high=high)
            yield _rows(
                subject,
                frame[(frame["value"] < low) | (frame["value"] > high + 1e-9)],
                lambda row: f"{row.name} is {row.value:.4g}, outside the usual {row.low:g} to {row.high:g}.",
            )


def _inconsistent(figures: Mapping[str, pd.DataFrame]) -> Iterator[list[tuple[str, ...]]]:
    keys = ["area", "period"]
    if "life_table" in figures:
        tables = figures["life_table"]
        women, men = (tables[tables["sex"] == sex] for sex in (FEMALE, MALE))
        both = women[[*keys, "e0"]].merge(men[[*keys, "e0"]], on=keys, suffixes=("", "_men"))
        yield _rows(
            "life_table",
            both[both["e0_men"] > both["e0"] + MENS_LEAD],
            lambda row: f"Men outlive women, {row.e0_men:.1f} years against {row.e0:.1f}: are the sexes swapped?",
        )
    if "reproduction" in figures and "reproduction_rates" in figures:
        both = figures["reproduction"].merge(figures["reproduction_rates"], on=keys, suffixes=("", "_published"))
        yield _rows(
            "reproduction",
            both[(both["r0"] - both["r0_published"]).abs() > R0_DIFFERENCE * both["r0_published"]],
            lambda row: f"R0 comes out as {row.r0:.3f}, but {row.r0_published:.3f} was published.",
        )


def _disputed(records: Records) -> list[tuple[str, ...]]:
    areas, times = records.series["area"], records.series["time"]
    notes = Rivals(records).notes
    return list(dict.fromkeys((records.kind.name, areas[row], times[row], "", n) for row in notes for n in notes[row]))


def _odd_counts(records: Records) -> Iterator[list[tuple[str, ...]]]:
    kind, cells = records.kind, records.cells
    start, end = cells["age_start"].to_numpy(), cells["age_end"].to_numpy()
    counts = np.nan_to_num(cells[kind.value_names[0]].to_numpy())

    def summed(where: Any = True) -> Any:
        return np.bincount(cells["series"], counts * where, len(records.series))

    # Whipple's index: the share of ages 25, 30, ..., 60 among ages 23 to 62, times five.
    adult = (start >= 23) & (start <= 62) & (end == start + 1)
    frame = records.series[SERIES_KEYS].rename(columns={"time": "period"})
    frame = frame.assign(
        total=summed(),
        unknown=summed(start == UNKNOWN),
        adults=summed(adult),
        heaped=summed(adult & (start % 5 == 0)),
        children=summed((start >= 0) & (end <= 12)),
        whose=frame["status"].where(frame["status"] == "", " (" + frame["status"] + ")"),
    )
    yield _rows(
        kind.name,
        frame[frame["unknown"] > UNKNOWN_SHARE * frame["total"]],
        lambda row: f"{row.unknown / row.total:.0%} of the total{row.whose} is of unknown age.",
    )
    yield _rows(
        kind.name,
        frame[(frame["adults"] > 4 * ENOUGH) & (500 * frame["heaped"] > WHIPPLE * frame["adults"])],
        lambda row: f"Ages{row.whose} heap on 0 and 5: Whipple's index is {500 * row.heaped / row.adults:.0f}.",
    )
    wed = (kind.name == "marriages") | ~frame["status"].isin(["", NEVER_MARRIED, "unknown"])
    yield _rows(
        kind.name,
        frame[wed & (frame["children"] > 0.01 * frame["total"])],
        lambda row: f"{amount(row.children)} children under 12 marry or have married{row.whose}.",
    )

    spans = np.array(frame["period"].map({label: time_span(label) for label in frame["period"].unique()}).tolist())
    frame = frame.assign(moment=spans.mean(axis=1), yearly=frame["total"] / np.maximum(np.ptp(spans, axis=1), 1))
    frame = frame.sort_values("moment", kind="stable")
    before = frame.groupby(["area", "sex", "status"])[["period", "moment", "yearly"]].shift()
    frame = frame.join(before.add_suffix("_before"))
    pair = frame[["yearly", "yearly_before"]]
    limit = JUMP[kind.nature] ** np.maximum(frame["moment"] - frame["moment_before"], 1) ** 0.5
    yield _rows(
        kind.name,
        frame[(pair.max(axis=1) > limit * pair.min(axis=1)) & (pair.max(axis=1) > ENOUGH)],
        lambda row: (
            f"The total{row.whose} jumps from {amount(row.yearly_before)} in {row.period_before} to "
            f"{amount(row.yearly)}: check its unit, territory and completeness."
        ),
    )
