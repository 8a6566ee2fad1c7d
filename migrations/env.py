"""Alembic's entry point. `demostat db upgrade` runs it, and passes a connection or a URL to write SQL for."""

from alembic import context

from demostat.store.models import VERSION_TABLE

given = context.config.attributes
context.configure(
    connection=given.get("connection"),
    url=given.get("url"),
    version_table=VERSION_TABLE,
    version_table_schema=given["schema"],
    literal_binds=context.is_offline_mode(),
    # MySQL commits at every statement of DDL, so there each step is written to be safe to repeat.
    transactional_ddl=given["transactional"],
)
with context.begin_transaction():
    if given["make_schema"] is not None:
        context.execute(given["make_schema"])
    context.run_migrations()
