"""Nuptiality tables, life tables and decompositions of the net reproduction rate.

The public names are imported on first use, so that the command line starts without pandas.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from demostat._version import __version__ as __version__
from demostat.errors import AnalysisError as AnalysisError
from demostat.errors import DemostatError as DemostatError
from demostat.errors import InputError as InputError
from demostat.errors import OptionError as OptionError
from demostat.errors import StoreError as StoreError

if TYPE_CHECKING:
    from demostat.analyses.decomposition.indices import decompose as decompose
    from demostat.analyses.decomposition.indices import three_index as three_index
    from demostat.analyses.life_table import life_table as life_table
    from demostat.analyses.nuptiality.table import nuptiality_table as nuptiality_table
    from demostat.analyses.recompute import recompute as recompute
    from demostat.analyses.reproduction import reproduction as reproduction
    from demostat.analyses.result import Result as Result
    from demostat.store import Store as Store
    from demostat.store.registers import tabulate_register as tabulate_register
    from demostat.synthetic import synthetic_country as synthetic_country

_HOMES = {
    "Result": "analyses.result",
    "Store": "store",
    "decompose": "analyses.decomposition.indices",
    "life_table": "analyses.life_table",
    "nuptiality_table": "analyses.nuptiality.table",
    "recompute": "analyses.recompute",
    "reproduction": "analyses.reproduction",
    "three_index": "analyses.decomposition.indices",
    "synthetic_country": "synthetic",
    "tabulate_register": "store.registers",
}

__all__ = ["AnalysisError", "DemostatError", "InputError", "OptionError", "StoreError", "__version__"]
__all__ += list(_HOMES)


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module 'demostat' has no attribute {name!r}")
    return getattr(import_module(f"demostat.{_HOMES[name]}"), name)


def __dir__() -> list[str]:
    return sorted(__all__)
