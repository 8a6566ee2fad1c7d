"""A saved result, computed again from its record."""

from typing import TYPE_CHECKING

from demostat._version import __version__
from demostat.analyses import NAMES, analysis_named
from demostat.messages import Phrase, Problem, joined
from demostat.messages.errors import AnalysisError
from demostat.results.differences import differences
from demostat.results.result import Result

if TYPE_CHECKING:
    from demostat.store import Store


def recompute(store: "Store", result_id: int) -> Result:
    """Run a saved analysis again on the inputs as they stood then, and check that the figures agree.

    Where they do not, the `AnalysisError` says why, and gives the largest difference.
    """
    from demostat.store.spellings import VERIFY

    saved = store.saved(result_id)
    if saved.as_of is None:
        raise AnalysisError(
            Problem(
                "result-from-elsewhere",
                "Result {id} was not computed from this store, so its inputs are not here. "
                "Load them and run the analysis on the store.",
                id=result_id,
            )
        )
    if saved.analysis not in NAMES:
        raise AnalysisError(
            Problem(
                "unknown-analysis",
                "Result {id} is of {analysis!r}, which this release does not have.",
                id=result_id,
                analysis=saved.analysis,
            )
        )
    then = {name: frame for name, frame in saved.frames.items() if name not in saved.omitted}
    refusal = None
    try:
        result: Result = analysis_named(saved.analysis)(store, **{**saved.options, "as_of": saved.as_of})
    except AnalysisError as error:
        refusal, found = error, [Phrase("It is now refused: {reason}", reason=error.message)]
    else:
        if not (found := differences(then, result.frames)):
            return result
    if saved.version == __version__:
        cause = Phrase(
            "The release is the same, so the stored figures may have been altered: run {verify}.", verify=VERIFY
        )
    else:
        cause = Phrase(
            "The inputs are those of that time, so a correction to demostat has changed it. The saved result stays "
            "as it is: run the analysis again, and revise what was published from it."
        )
    raise AnalysisError(
        Problem(
            "result-changed",
            "Result {id}, saved by demostat {then}, comes out differently in {now}. {cause}\n{found}",
            id=result_id,
            then=saved.version,
            now=__version__,
            cause=cause,
            found=joined(found, "\n"),
        ),
        refusal and refusal.failed,
        refusal.reasons if refusal else (),
    )
