"""The marital-status table, the divorce table and a difference in life expectancy, in plain words."""

from collections.abc import Callable, Mapping
from typing import Any

import numpy as np

from demostat.methods.marital_status import STATUSES
from demostat.results.language import Language

Row = Mapping[Any, Any]
_SPANS = ("under_15", "15_to_64", "from_65")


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
    parts = [row[f"contribution_{span}"] for span in _SPANS]
    if np.isfinite(parts).all():
        young, adult, old = (language.number(part, "+z.2f") for part in parts)
        sentences.append(language.say("e0_ages_reading", young=young, adult=adult, old=old))
    if row.get("change_lower", np.nan) <= 0 <= row.get("change_upper", np.nan):
        sentences.append(language.say("e0_chance_reading"))
    return " ".join(sentences)


READERS: dict[str, Callable[[Row, Language], str]] = {
    "marital_status_table": _marital_status,
    "divorce_table": _divorce,
    "decompose_life_expectancy": _life_expectancy,
}
