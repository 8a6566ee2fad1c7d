"""A saved result, computed again from its record."""

from typing import TYPE_CHECKING

import pandas as pd

from demostat.analyses import NAMES, analysis_named
from demostat.messages.errors import AnalysisError
from demostat.results.result import Result

if TYPE_CHECKING:
    from demostat.store import Store

# Sums in another order, on another processor, differ in their last digits.
_SAME = 1e-10


def recompute(store: "Store", result_id: int) -> Result:
    """Run a saved analysis again on the inputs as they stood then, and check that the figures agree."""
    saved = store.saved(result_id)
    if saved.as_of is None:
        raise AnalysisError(
            f"Result {result_id} was not computed from this store, so its inputs are not here. "
            "Load them and run the analysis on the store."
        )
    if saved.analysis not in NAMES:
        raise AnalysisError(f"Result {result_id} is of {saved.analysis!r}, which this release does not have.")
    result: Result = analysis_named(saved.analysis)(store, **{**saved.options, "as_of": saved.as_of})
    for name in saved.frames.keys() - {"notes", "skipped", "warnings"}:
        then = saved.frames[name].drop(columns="warnings", errors="ignore")
        now = result.frames.get(name, pd.DataFrame()).reindex(columns=then.columns)
        try:
            pd.testing.assert_frame_equal(now, then, check_dtype=False, rtol=_SAME, atol=_SAME**1.5, obj=name)
        except AssertionError as difference:
            raise AnalysisError(
                f"Result {result_id}, saved by demostat {saved.version}, comes out differently in "
                f"{result.version}. Left is new, right is saved.\n{difference}"
            ) from None
    return result
