"""The three indices of a change in R0 from four published sums."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from demostat.batch.record import recorded
from demostat.messages import Note, Problem
from demostat.messages.errors import OptionError
from demostat.methods import decomposition as method
from demostat.results.result import Result


@dataclass(frozen=True, eq=False, repr=False)
class _Indices(Result):
    """A result whose figures are attributes too, where it has one row: `result.fertility_index`."""

    def __getattr__(self, name: str) -> Any:
        summary = self.__dict__.get("frames", {}).get("summary", ())
        return float(summary[name].iloc[0]) if len(summary) == 1 and name in summary else super().__getattr__(name)


@recorded
def three_index(
    r0_base: ArrayLike, r0_target: ArrayLike, standardised_base: ArrayLike, standardised_target: ArrayLike
) -> Result:
    """The three indices and the additive effects from the four sums alone; each may be a list.

    r0_base, r0_target: the two net reproduction rates.
    standardised_base, standardised_target: the same two with a standard life table, R(F, Ls).

    Given four numbers, the figures are attributes of the result as well as columns of its summary.
    """
    given = (r0_base, r0_target, standardised_base, standardised_target)
    try:
        sums = np.array(np.broadcast_arrays(*given), float).reshape(4, -1)
    except (TypeError, ValueError):
        raise OptionError(
            Problem("four-sums", "three_index takes four numbers, or four lists of one length.")
        ) from None
    names = ("r0_base", "r0_target", "standardised_base", "standardised_target")
    for name, values in zip(names, sums, strict=True):
        if len(bad := values[~((values > 0) & np.isfinite(values))]):
            raise OptionError(
                Problem(
                    "bad-sum",
                    "{name} cannot be {value:g}: give a positive net reproduction rate.",
                    name=name,
                    value=bad[0],
                )
            )
    summary = pd.DataFrame(method.three_index(*sums))
    frames = {
        "table": summary,
        "summary": summary.assign(warnings=""),
        "notes": pd.DataFrame({"note": []}),
        "skipped": pd.DataFrame({"reason": []}),
        "warnings": pd.DataFrame({"code": [], "warning": []}, dtype="str"),
    }
    return _Indices(
        "Decomposition of the change in R0",
        frames,
        (Note("sums-as-given", "The four sums are as given, and both standardised ones use the same life table."),),
    )
