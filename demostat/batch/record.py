"""The record of a call: enough, with the store, to compute a result again."""

import functools
import inspect
from collections.abc import Callable, Iterable, Mapping
from dataclasses import replace
from typing import Any, ParamSpec, cast

import numpy as np
import pandas as pd

from demostat.batch.parts import in_parts
from demostat.results.result import Result

Arguments = ParamSpec("Arguments")


def recorded(function: Callable[Arguments, Result]) -> Callable[Arguments, Result]:
    """Put an analysis's name and arguments in its result.

    The analysis gets its arguments in the plain form that is recorded, so that a saved record repeats the
    very same call. It runs with NumPy's warnings off: a bad population goes through the arithmetic as NaN
    and is reported by name at the end.
    """
    signature = inspect.signature(function)

    @functools.wraps(function)
    def call(*args: Arguments.args, **kwargs: Arguments.kwargs) -> Result:
        bound = signature.bind(*args, **kwargs)
        bound.apply_defaults()
        options = {name: plain(value) for name, value in bound.arguments.items() if name != "data"}
        with np.errstate(all="ignore"):
            if "data" in bound.arguments:
                result = in_parts(function, bound.arguments["data"], options)
            else:
                result = cast(Any, function)(**options)
        return replace(result, analysis=function.__name__, options=options)

    return call


def plain(value: Any) -> Any:
    """The value in the types that JSON has. A frame becomes a list of rows, and a result its table's."""
    if isinstance(value, Result):
        value = value.table
    if isinstance(value, pd.DataFrame):
        value = value.astype(object).where(value.notna(), None).to_dict("records")
    if isinstance(value, np.generic):
        value = value.item()
    if value is None or isinstance(value, str | int | float):
        return value
    if isinstance(value, Mapping):
        return {str(key): plain(item) for key, item in value.items()}
    return [plain(item) for item in value] if isinstance(value, Iterable) else str(value)
