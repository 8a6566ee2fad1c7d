"""The SQL store: inputs in numbered vintages, and saved results."""

from demostat.store.loading import LoadReport
from demostat.store.migrate import upgrade, upgrade_sql
from demostat.store.results import SavedResult
from demostat.store.revisions import Withdrawal
from demostat.store.store import Store

__all__ = ["LoadReport", "SavedResult", "Store", "Withdrawal", "upgrade", "upgrade_sql"]
