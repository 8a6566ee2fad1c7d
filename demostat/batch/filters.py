"""The arguments that choose populations: areas, periods, dates and sexes."""

from collections.abc import Callable, Iterable
from typing import Any, TypeAlias

import numpy as np
import pandas as pd

from demostat.inputs import labels
from demostat.inputs.time_labels import parse_date, parse_period
from demostat.messages import Option, Problem
from demostat.messages.errors import OptionError

Filter: TypeAlias = str | int | Iterable[str | int] | None

_PARSERS: dict[str, Callable[[Any], str]] = {
    "area": labels.parse_area,
    "within": labels.parse_area,
    "sex": labels.parse_sex,
    "date": parse_date,
}


def chosen(name: str, given: Filter) -> list[str] | None:
    """A filter as a list of our own labels. Any name but area, within, sex and date is that of a period."""
    if given is None:
        return None
    values = list(given) if isinstance(given, Iterable) and not isinstance(given, str) else [given]
    if not values:
        raise OptionError(
            Problem(
                "empty-filter",
                "{option} is an empty list: name at least one, or leave it out for all.",
                option=Option(name),
            )
        )
    return list(dict.fromkeys(map(_PARSERS.get(name, parse_period), values)))


def women_only(sex: Filter) -> None:
    """Let the usual filter through to an analysis that has no other sex."""
    if labels.FEMALE not in (chosen("sex", sex) or [labels.FEMALE]):
        raise OptionError(
            Problem(
                "women-only",
                "Reproduction is measured for women only: leave {option} out, or give female.",
                option=Option("sex"),
            )
        )


def distinct(keys: pd.DataFrame) -> pd.DataFrame:
    """The rows sorted, and once each."""
    ranks = [pd.factorize(keys[name].array, sort=True)[0] for name in keys]
    order = np.lexsort(ranks[::-1])
    rows = order[np.any([np.diff(rank[order], prepend=-1) != 0 for rank in ranks], axis=0)]
    return (keys if np.array_equal(rows, np.arange(len(keys))) else keys.take(rows)).reset_index(drop=True)
