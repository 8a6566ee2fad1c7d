"""The commands that the store's messages name, for a terminal and for Python."""

from demostat.messages import Spelling

LOAD = Spelling("`demostat load`", "`store.load`")
LOAD_SQL = Spelling("`demostat load-sql`", "`store.load_sql`")
HISTORY = Spelling("`demostat history`", "`store.history()`")
RESULTS = Spelling("`demostat results`", "`store.results()`")
UPGRADE_SQL = Spelling("`demostat db upgrade --sql`", "`demostat.store.upgrade_sql`")
VERIFY = Spelling("`demostat db verify`", "`store.verify()`")
