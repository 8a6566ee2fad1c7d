"""The parts of a page about many areas: rankings by a headline figure, and an entry for each area."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from demostat.messages.errors import check_choice
from demostat.results import layout, remarks
from demostat.results.areas import Areas
from demostat.results.language import Language
from demostat.results.layout import AnyResult, Table

# Each analysis's chief figures. Areas are ranked by the first.
HEADLINES = {
    "life_table": ("e0",),
    "nuptiality_table": ("ever_married", "mean_age"),
    "cohort_nuptiality": ("ever_married", "mean_age"),
    "nuptiality_model": ("ever_married", "mean_age"),
    "first_marriage_rates": ("total_first_marriage_rate", "mean_age_of_rates"),
    "singulate_mean_age": ("singulate_mean_age",),
    "reproduction": ("tfr", "r0", "mean_age_childbearing"),
    "decompose": ("ratio", "fertility_index", "mortality_index"),
    "marital_status_table": ("years_married", "share_ending_in_divorce"),
    "divorce_table": ("total_divorce_rate",),
}


@dataclass(frozen=True)
class Place:
    """An area in a ranking. `bar` is the figure and its bounds, as percentages of the drawn axis."""

    rank: int
    area: str
    figure: str
    interval: str
    bar: tuple[float, float, float]
    warned: bool


@dataclass(frozen=True)
class Ranking:
    """`mark` is where the whole lies on the axis."""

    caption: str
    heading: str
    places: list[Place]
    mark: float | None


@dataclass(frozen=True)
class Entry:
    """An area's figures, as rows of a subject and its text, and its own warnings."""

    area: str
    figures: list[tuple[str, str, str]]
    warnings: list[str]


def can_rank(result: AnyResult) -> bool:
    return "area" in result.summary and any(name in result.summary for name in HEADLINES.get(result.analysis, ()))


def rankings(result: AnyResult, areas: Areas, words: Language) -> list[list[Ranking]]:
    """For each level of areas, a ranking of each sex, at the latest time that most areas have."""
    column, summary = HEADLINES[result.analysis][0], result.summary
    figure, interval = _texts(result, column, words)
    rows = summary.assign(shown=figure, between=interval).dropna(subset=column)
    if rows.empty:
        return []
    if "complete" in rows and rows["complete"].any():
        rows = rows[rows["complete"]]
    if time := next((key for key in layout.TIMES if key in rows), None):
        count = rows[time].value_counts()
        rows = rows[rows[time] == count.index[2 * count >= count.max()].max()]
    heading = words.column(column, "summary", result.analysis)
    if any(interval):
        heading = words.with_interval(heading, result.options)
    groups = [alike for _, alike in rows.groupby(_alike(rows), sort=False)]
    levels = [
        [
            _ranking(own, alike, column, heading, areas, words)
            for alike in groups
            if len(own := alike[alike["area"].isin(level)]) > 1
        ]
        for level in areas.levels(rows["area"].unique())
    ]
    return [level for level in levels if level]


def ranked(result: AnyResult, column: str) -> pd.DataFrame:
    """The summary from the highest figure down, with the `rank` of each area among those of its level, time and sex.

    Where there are several levels, `level` numbers them from the top.
    """
    summary, areas = result.summary, Areas([result])
    check_choice("rank_by", column, list(layout.without_spans(summary).select_dtypes("number").columns))
    levels = {area: number for number, level in enumerate(areas.levels(areas.codes), 1) for area in level}
    # The whole is a level of its own, above the others.
    level = summary["area"].map(levels).fillna(0) if "area" in summary else 0
    places = pd.DataFrame({"alike": _alike(summary), "level": level}, summary.index)
    rank = summary[column].groupby([places["alike"], places["level"]]).rank(method="min", ascending=False)
    order = places.assign(rank=rank).sort_values(["alike", "level", "rank"], kind="stable").index
    added = pd.DataFrame({"level": places["level"].astype(int), "rank": rank.astype("Int64")})
    added = added if added["level"].nunique() > 1 else added[["rank"]]
    keys = layout.keys_of(summary)
    return pd.concat([summary[keys], added, summary.drop(columns=keys)], axis=1).loc[order].reset_index(drop=True)


def _compared_within(summary: pd.DataFrame) -> list[str]:
    """What areas must share to be ranked together: time and sex, and how far a cohort or marriages were followed."""
    followed = ["ages"] * ("complete" in summary) + ["durations"] * ("durations" in summary)
    return [key for key in layout.keys_of(summary) if key != "area"] + followed


def _alike(summary: pd.DataFrame) -> np.ndarray:
    """One number for the rows that may be ranked together."""
    columns = _compared_within(summary)
    return summary.groupby(columns, dropna=False).ngroup().to_numpy() if columns else np.zeros(len(summary), int)


def _named(shared: Mapping[Any, Any], areas: Areas, words: Language) -> str:
    """A row of `_compared_within`: 1985, women, ages 15-26."""
    keys = {key: value for key, value in shared.items() if key in layout.KEYS and key != "base_area"}
    followed = [f"{words.column(key).lower()} {value}" for key, value in shared.items() if key not in layout.KEYS]
    base = [words.say("fixed_base", base=areas.name(shared["base_area"]))] if "base_area" in shared else []
    return ", ".join(filter(None, [words.population(keys), *followed, *base]))


def _ranking(
    own: pd.DataFrame, alike: pd.DataFrame, column: str, heading: str, areas: Areas, words: Language
) -> Ranking:
    """`alike` has every area's row of the same time and sex, the whole's among them."""
    own = own.sort_values(column, ascending=False, kind="stable")
    value = own[column].to_numpy(float)
    low, high = (own.get(f"{column}_{end}", own[column]).fillna(own[column]) for end in ("lower", "upper"))
    whole = alike.loc[alike["area"].isin(areas.wholes * (len(areas.wholes) == 1)), column].to_numpy(float)
    warned = (own.get("warnings", pd.Series("", own.index)) != "").to_numpy()
    # One tiny area's figure or interval is not to squeeze all the others.
    sound = ~warned if (~warned).sum() > 1 else slice(None)
    ends = [*value[sound], *whole, np.quantile(low[sound], 0.02), np.quantile(high[sound], 0.98)]

    def drawn(values: object) -> np.ndarray:
        return (6 + 88 * np.clip((np.asarray(values) - min(ends)) / (np.ptp(ends) or 1), 0, 1)).round(1)

    bars = zip(*(drawn(values).tolist() for values in (value, low, high)), strict=True)
    ranks = own[column].rank(method="min", ascending=False).astype(int)
    places = list(map(Place, ranks, own["area"], own["shown"], own["between"], bars, warned))
    shared = _named(own[_compared_within(own)].iloc[0].to_dict(), areas, words)
    caption = f"{shared}, {words.say('areas', count=words.number(len(own)))}".lstrip(", ")
    return Ranking(caption, heading, places, drawn(whole)[0] if len(whole) else None)


def entries(results: Sequence[AnyResult], areas: Areas, words: Language) -> list[Entry]:
    """Every area, in the order of its name. One that was left out of a result is there too, with the reason."""
    found: dict[str, Entry] = {}

    def entry(area: str) -> Entry:
        return found.setdefault(area, Entry(area, [], []))

    for result in filter(can_rank, results):
        summary, message = result.summary, remarks.message_of(result)
        keys = [key for key in layout.keys_of(summary) if key != "area"]
        about = summary[_compared_within(summary)].to_dict("records") or [{}] * len(summary)
        whom = [_named(row, areas, words) for row in about]
        for column in (name for name in HEADLINES[result.analysis] if name in summary):
            heading = words.column(column, "summary", result.analysis)
            for area, who, figure, interval in zip(summary["area"], whom, *_texts(result, column, words), strict=True):
                entry(area).figures.append((heading, who, f"{figure} ({interval})" if interval else figure))
        for name, column in (("warnings", "warning"), ("skipped", "reason")):
            for row in result.frames.get(name, pd.DataFrame()).to_dict("records"):
                who = words.population({key: row[key] for key in keys})
                said = f"{words.analysis(result.analysis)}, {who}: {words.message(message(row[column]))}"
                entry(row["area"]).warnings.append(said)
    return sorted(found.values(), key=lambda own: (areas.name(own.area).casefold(), own.area))


def _texts(result: AnyResult, column: str, words: Language) -> tuple[list[str], list[str]]:
    """A figure of the summary as the page writes it, and its interval."""
    summary = result.summary
    frame = summary[[name for name in (column, f"{column}_lower", f"{column}_upper") if name in summary]]
    figure, *ends = (own.cells for own in Table.of(frame, "summary", result.analysis, language=words).columns)
    if not ends:
        return figure, [""] * len(figure)
    known = frame.notna().all(axis=1)
    return figure, [f"{low} \N{EN DASH} {high}" * both for low, high, both in zip(*ends, known, strict=True)]
