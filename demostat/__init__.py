"""Nuptiality tables, life tables and decompositions of the net reproduction rate.

The public names are imported on first use, so that the command line starts without pandas.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from demostat._version import __version__ as __version__
from demostat.crosscheck import RError as RError
from demostat.crosscheck import RWarning as RWarning
from demostat.crosscheck import crosscheck as crosscheck
from demostat.errors import AnalysisError as AnalysisError
from demostat.errors import DemostatError as DemostatError
from demostat.errors import InputError as InputError
from demostat.errors import OptionError as OptionError
from demostat.errors import StoreError as StoreError

if TYPE_CHECKING:
    from demostat.analyses.check import check as check
    from demostat.analyses.decomposition.deaths import decompose_mortality as decompose_mortality
    from demostat.analyses.decomposition.factors import decompose_factors as decompose_factors
    from demostat.analyses.decomposition.indices import decompose as decompose
    from demostat.analyses.decomposition.indices import three_index as three_index
    from demostat.analyses.decomposition.sensitivity import compare_standards as compare_standards
    from demostat.analyses.life_table import life_table as life_table
    from demostat.analyses.nuptiality.change import decompose_nuptiality as decompose_nuptiality
    from demostat.analyses.nuptiality.cohorts import cohort_nuptiality as cohort_nuptiality
    from demostat.analyses.nuptiality.model import nuptiality_model as nuptiality_model
    from demostat.analyses.nuptiality.rates import first_marriage_rates as first_marriage_rates
    from demostat.analyses.nuptiality.singulate import singulate_mean_age as singulate_mean_age
    from demostat.analyses.nuptiality.table import nuptiality_table as nuptiality_table
    from demostat.analyses.recompute import recompute as recompute
    from demostat.analyses.reproduction import reproduction as reproduction
    from demostat.analyses.result import Result as Result
    from demostat.reports.report import report as report
    from demostat.store import Store as Store
    from demostat.store.registers import tabulate_register as tabulate_register
    from demostat.synthetic import synthetic_country as synthetic_country

_HOMES = {
    "Result": "analyses.result",
    "Store": "store",
    "check": "analyses.check",
    "compare_standards": "analyses.decomposition.sensitivity",
    "decompose": "analyses.decomposition.indices",
    "decompose_factors": "analyses.decomposition.factors",
    "decompose_mortality": "analyses.decomposition.deaths",
    "life_table": "analyses.life_table",
    "cohort_nuptiality": "analyses.nuptiality.cohorts",
    "decompose_nuptiality": "analyses.nuptiality.change",
    "first_marriage_rates": "analyses.nuptiality.rates",
    "nuptiality_model": "analyses.nuptiality.model",
    "singulate_mean_age": "analyses.nuptiality.singulate",
    "nuptiality_table": "analyses.nuptiality.table",
    "recompute": "analyses.recompute",
    "report": "reports.report",
    "reproduction": "analyses.reproduction",
    "three_index": "analyses.decomposition.indices",
    "synthetic_country": "synthetic",
    "tabulate_register": "store.registers",
}

__all__ = ["AnalysisError", "DemostatError", "InputError", "OptionError", "StoreError", "__version__"]
__all__ += ["RError", "RWarning", "crosscheck"]
__all__ += list(_HOMES)


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module 'demostat' has no attribute {name!r}")
    return getattr(import_module(f"demostat.{_HOMES[name]}"), name)


def __dir__() -> list[str]:
    return sorted(__all__)
