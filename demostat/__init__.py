"""Nuptiality tables, life tables and decompositions of the net reproduction rate.

The public names are imported on first use, so that the command line starts without pandas.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from demostat._version import __version__ as __version__
from demostat.analyses import NAMES as _ANALYSES
from demostat.crosscheck import RError as RError
from demostat.crosscheck import RWarning as RWarning
from demostat.crosscheck import crosscheck as crosscheck
from demostat.messages.errors import AnalysisError as AnalysisError
from demostat.messages.errors import DemostatError as DemostatError
from demostat.messages.errors import InputError as InputError
from demostat.messages.errors import OptionError as OptionError
from demostat.messages.errors import StoreError as StoreError
from demostat.results.help import explained as _explained

if TYPE_CHECKING:
    from demostat.analyses.check import check as check
    from demostat.analyses.cohort_nuptiality import cohort_nuptiality as cohort_nuptiality
    from demostat.analyses.compare_standards import compare_standards as compare_standards
    from demostat.analyses.decompose import decompose as decompose
    from demostat.analyses.decompose_factors import decompose_factors as decompose_factors
    from demostat.analyses.decompose_life_expectancy import decompose_life_expectancy as decompose_life_expectancy
    from demostat.analyses.decompose_mortality import decompose_mortality as decompose_mortality
    from demostat.analyses.decompose_nuptiality import decompose_nuptiality as decompose_nuptiality
    from demostat.analyses.divorce_table import divorce_table as divorce_table
    from demostat.analyses.first_marriage_rates import first_marriage_rates as first_marriage_rates
    from demostat.analyses.life_table import life_table as life_table
    from demostat.analyses.marital_status_table import marital_status_table as marital_status_table
    from demostat.analyses.nuptiality_model import nuptiality_model as nuptiality_model
    from demostat.analyses.nuptiality_table import nuptiality_table as nuptiality_table
    from demostat.analyses.recompute import recompute as recompute
    from demostat.analyses.report import report as report
    from demostat.analyses.reproduction import reproduction as reproduction
    from demostat.analyses.singulate_mean_age import singulate_mean_age as singulate_mean_age
    from demostat.analyses.three_index import three_index as three_index
    from demostat.results.result import Result as Result
    from demostat.store import Store as Store
    from demostat.store.registers import tabulate_register as tabulate_register
    from demostat.synthetic import synthetic_country as synthetic_country

_HOMES = {
    "Result": "results.result",
    "Store": "store",
    "synthetic_country": "synthetic",
    "tabulate_register": "store.registers",
    **{name: f"analyses.{name}" for name in _ANALYSES},
}

__all__ = ["AnalysisError", "DemostatError", "InputError", "OptionError", "StoreError", "__version__"]
__all__ += ["RError", "RWarning", "crosscheck"]
__all__ += list(_HOMES)
_explained(crosscheck)


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module 'demostat' has no attribute {name!r}")
    return _explained(getattr(import_module(f"demostat.{_HOMES[name]}"), name))


def __dir__() -> list[str]:
    return sorted(__all__)
