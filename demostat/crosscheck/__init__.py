"""Cross-checks by R packages. The comparison itself is in the R package `r_bridge`; this half feeds it.

`demostat` imports this module at start-up, so that the name `demostat.crosscheck` stays bound to the function
when the modules beside this one are imported. It must therefore not import pandas or rpy2.
"""

from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

from demostat.messages.errors import DemostatError

if TYPE_CHECKING:
    from demostat.batch.data import Data
    from demostat.batch.filters import Filter
    from demostat.crosscheck.agreement import Agreement
    from demostat.results.result import Result
    from demostat.store.results import SavedResult

ANALYSES = ("life_table", "nuptiality_table", "reproduction", "decompose")
# These are run when they are named, or when the data allow none of the others.
FURTHER_ANALYSES = (
    *("cohort_nuptiality", "first_marriage_rates", "singulate_mean_age", "decompose_nuptiality"),
    *("decompose_factors", "decompose_mortality", "marital_status_table", "decompose_life_expectancy"),
)
PEERS = ("survival", "etm", "Epi", "msm", "DemoDecomp", "demogR", "popbio", "MortalityLaws", "stats")


class RError(DemostatError):
    """R could not be started, or stopped with an error."""


class RWarning(UserWarning):
    """A warning given in R."""


def crosscheck(
    data: "Data | Result | SavedResult",
    result: "Result | SavedResult | int | None" = None,
    *,
    analysis: str | Sequence[str] | None = None,
    area: "Filter" = None,
    period: "Filter" = None,
    sex: "Filter" = None,
    base: str | int | None = None,
    target: "Filter" = None,
    packages: str | Sequence[str] | None = None,
    strict: bool = False,
    **options: Any,
) -> "Agreement":
    """Have R packages compute our figures again, and tabulate the agreement.

    R starts from the stored counts wherever it can, and the column `reach` says where it did. By default the life
    tables, nuptiality tables, reproduction and decompositions that the data allow are checked, under the filters.
    `passed` on what is returned is false if a figure disagrees, or if nothing could be checked.

    data: a Store or DataFrames; or a result alone, whose own columns the peers then start from.
    result: a result that was computed from `data`, or the id of a saved one, to check in place of new ones.
    analysis: these analyses, by the names of their functions, such as `life_table` or `singulate_mean_age`.
    base, target: the periods to decompose; by default each is compared with the one before it.
    packages: only these R packages.
    strict: also fail if, for some population, only arithmetic was checked.
    options: go to each analysis that takes them, such as `infant_rule` or `standard`.
    """
    from demostat.crosscheck.agreement import check

    filters = {"area": area, "period": period, "sex": sex, "base": base, "target": target}
    given = {name: value for name, value in (filters | options).items() if value is not None}
    return check(data, result, analysis, packages, given, strict)
