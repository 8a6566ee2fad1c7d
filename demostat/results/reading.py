"""A result's figures in plain words."""

from collections.abc import Mapping
from typing import Any, TypeAlias

import numpy as np
import pandas as pd

from demostat.methods.marital_status import STATUSES
from demostat.results.language import Language
from demostat.results.layout import AnyResult, keys_of

Row: TypeAlias = Mapping[Any, Any]

# A relative change under a twentieth of a per cent, which would print as 0.0%.
_NEGLIGIBLE = 0.0005
# Two effects count as equal where the smaller is at least this part of the larger.
_EVEN = 0.9
_MOST_READ = 8


def readings(result: AnyResult, language: Language) -> list[tuple[str, str]]:
    """A name and a paragraph for each population. Many decompositions get one paragraph between them."""
    summary, read = result.summary, _READERS.get(result.analysis)
    if read is None or len(summary) > _MOST_READ:
        return [("", _overview(summary, language))] if read is decomposition else []
    if read is _nuptiality:
        summary = summary[summary["ever_married"] > 0]
    keys = keys_of(summary)
    return [(language.population({k: row[k] for k in keys}), read(row, language)) for row in summary.to_dict("records")]


def decomposition(row: Row, language: Language) -> str:
    """What one row of a decomposition's summary says."""
    change, fertility, mortality = row["ratio"] - 1, row["fertility_effect"], row["mortality_effect"]
    levels = {side: language.number(row[f"r0_{side}"], ".3f") for side in ("base", "target")}

    def say(phrase: str, effect: float = 0) -> str:
        return language.say(phrase, change=language.percent(abs(effect)), **levels)

    between_areas = row.get("base_area", row.get("area")) != row.get("area")
    sentences = [say(f"{'area' if between_areas else 'r0'}_{_direction(change)}", change)]
    effects = sorted([("fertility", fertility), ("mortality", mortality)], key=lambda pair: -abs(pair[1]))
    sentences += [say(f"{factor}_{_direction(effect)}", effect) for factor, effect in effects]
    (larger, most), (_, least) = effects
    if _direction(least) != "none":
        if most * least > 0:
            sentences.append(say("together_even" if least / most >= _EVEN else f"together_{larger}"))
        elif _direction(change) == "none" or abs(change / most) <= 1 - _EVEN:
            sentences.append(say("opposed_even"))
        else:
            # The winner is the one whose way R0 went: +60% and -50% make a fall.
            sentences.append(say("opposed_fertility" if change * fertility > 0 else "opposed_mortality"))
    if (joint := _direction(row["joint_effect"])) != "none":
        sentences.append(say(f"joint_{joint}", row["joint_effect"]))
    if row.get("ratio_lower", np.nan) <= 1 <= row.get("ratio_upper", np.nan):
        ends = {end: language.number(row[f"ratio_{end}"], ".3f") for end in ("lower", "upper")}
        sentences.append(language.say("chance", **ends))
    return " ".join([*sentences, say(f"replacement_{_direction(row['r0_target'] - 1)}")])


def _direction(change: float) -> str:
    return "none" if abs(change) < _NEGLIGIBLE else "up" if change > 0 else "down"


def _overview(summary: pd.DataFrame, language: Language) -> str:
    directions = (summary["ratio"] - 1).map(_direction)
    counts = {name: (directions == name).sum() for name in ("up", "down", "none")}
    # On the scale of logarithms a halving weighs as much as a doubling.
    fertility, mortality = (np.abs(np.log(summary[f"{name}_index"])) for name in ("fertility", "mortality"))
    counts |= {"count": len(summary), "fertility": (fertility > mortality).sum()}
    return language.say("overview", **{name: language.number(count) for name, count in counts.items()})


def _nuptiality(row: Row, language: Language) -> str:
    shares = {name: language.percent(row[name]) for name in ("ever_married", "died_single", "still_single")}
    return language.say(
        "nuptiality_reading", ages=row["ages"], mean_age=language.number(row["mean_age"], ".1f"), **shares
    )


def _marital_status(row: Row, language: Language) -> str:
    years = {status: language.number(row[f"years_{status}"], ".1f") for status in STATUSES}
    sentences = [language.say("status_years_reading", ages=row["ages"], **years)]
    if row["marriages_per_person"] > 0:
        ends = {end: language.percent(row[f"share_ending_in_{end}"]) for end in ("divorce", "widowhood", "death")}
        marriages = language.number(row["marriages_per_person"], ".2f")
        sentences.append(language.say("status_marriages_reading", marriages=marriages, **ends))
    return " ".join(sentences)


def _divorce(row: Row, language: Language) -> str:
    phrase = "divorce_cohort_reading" if "cohort" in row else "divorce_period_reading"
    sentences = [language.say(phrase, share=language.percent(row["total_divorce_rate"]), durations=row["durations"])]
    if row["total_divorce_rate"] > 0:
        sentences.append(language.say("divorce_median_reading", median=language.number(row["median_duration"], ".1f")))
    return " ".join(sentences)


def _life_expectancy(row: Row, language: Language) -> str:
    levels = {side: language.number(row[f"e0_{side}"], ".2f") for side in ("base", "target")}
    sentences = [language.say("e0_change_reading", change=language.number(row["change"], "+z.2f"), **levels)]
    parts = [row[f"contribution_{span}"] for span in ("under_15", "15_to_64", "from_65")]
    if np.isfinite(parts).all():
        young, adult, old = (language.number(part, "+z.2f") for part in parts)
        sentences.append(language.say("e0_ages_reading", young=young, adult=adult, old=old))
    if row.get("change_lower", np.nan) <= 0 <= row.get("change_upper", np.nan):
        sentences.append(language.say("e0_chance_reading"))
    return " ".join(sentences)


_READERS = {
    "decompose": decomposition,
    "three_index": decomposition,
    "nuptiality_table": _nuptiality,
    "marital_status_table": _marital_status,
    "divorce_table": _divorce,
    "decompose_life_expectancy": _life_expectancy,
}
