"""The SQL store: inputs in numbered vintages, and saved results."""

from demostat.store.copying import Copy
from demostat.store.loading import LoadReport
from demostat.store.migrate import upgrade, upgrade_sql
from demostat.store.results import SavedResult
from demostat.store.revisions import Withdrawal
from demostat.store.store import Store
from demostat.store.verifying import Verification

__all__ = ["Copy", "LoadReport", "SavedResult", "Store", "Verification", "Withdrawal", "upgrade", "upgrade_sql"]
