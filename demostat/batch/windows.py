"""Runs of consecutive years, for figures over rolling periods."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from demostat.batch.filters import distinct
from demostat.inputs.labels import period_label, time_span
from demostat.messages import Option, Phrase, Problem
from demostat.messages.errors import AnalysisError, refused_option


def check_window(window: object) -> None:
    if window is not None and (isinstance(window, bool) or not isinstance(window, int) or window < 1):
        raise refused_option("window", window, Phrase("give a whole number of years, such as 3"))


def runs(keys: pd.DataFrame, time: str, years: int, within: Sequence[str] | None) -> pd.DataFrame:
    """In place of the keys' single years, every run of so many that lies `within` the years of the given periods.

    A run stands between an area's first year and its last, so that one with a year missing is told so.
    """
    others = [name for name in keys.columns if name != time]
    spans = {label: time_span(label) for label in keys[time].unique()}
    year = keys[time].map({label: start for label, (start, end) in spans.items() if end - start == 1}).astype(float)
    ends = keys[others].assign(year=year).groupby(others)["year"].agg(["min", "max"]).reset_index()
    starts = np.arange(ends["min"].min(), ends["max"].max() - years + 2) if year.notna().any() else np.zeros(0)
    if within:
        asked = [moment for label in within for moment in np.arange(*time_span(label))]
        starts = starts[np.isin(starts[:, None] + np.arange(years), asked).all(axis=-1)]
    labels = pd.array([period_label(int(start), int(start) + years - 1) for start in starts], dtype="str")
    every = ends.merge(pd.DataFrame({"start": starts, time: labels}), how="cross")
    inside = (every["start"] >= every["min"]) & (every["start"] + years - 1 <= every["max"])
    if not inside.any():
        raise AnalysisError(
            Problem(
                "no-window",
                "The data asked for have no run of {years} single years[[: give a shorter {window}]].",
                years=years,
                window=Option("window"),
            )
        )
    # An area with too few years gets the last run, so that it is listed as skipped and not lost.
    short = ~inside.groupby([every[name] for name in others]).transform("any") & (every["start"] == starts[-1])
    return distinct(every.loc[inside | short, list(keys.columns)])
