"""Notes with their codes and figures, beside their English text; the weights of samples; digests of series' keys."""

import sqlalchemy as sa
from alembic import op
from sqlalchemy.dialects.mysql import LONGTEXT

revision = "0004"
down_revision = "0003"

MYSQL = ("mysql", "mariadb")
OPTIONS = {"engine": "InnoDB", "charset": "utf8mb4", "collate": "utf8mb4_bin"}
TEXT = sa.Text().with_variant(LONGTEXT(), *MYSQL)


def upgrade() -> None:
    context = op.get_context()
    schema = context.version_table_schema
    for table, column in [
        ("demostat_input", sa.Column("messages", TEXT)),
        ("demostat_series", sa.Column("sample_weight", sa.Double)),
        ("demostat_series", sa.Column("key_digest", sa.String(64))),
    ]:
        present = [] if context.as_sql else sa.inspect(op.get_bind()).get_columns(table, schema)
        if column.name not in [other["name"] for other in present]:
            op.add_column(table, column, schema=schema)
    options: dict = {f"{engine}_{option}": value for engine in MYSQL for option, value in OPTIONS.items()}
    op.create_table(
        "demostat_saved_message",
        sa.Column("result_id", sa.Integer, primary_key=True, autoincrement=False),
        sa.Column("message_no", sa.Integer, primary_key=True, autoincrement=False),
        sa.Column("is_assumption", sa.Boolean, nullable=False),
        sa.Column("message", TEXT, nullable=False),
        sa.ForeignKeyConstraint(["result_id"], [f"{schema + '.' if schema else ''}demostat_saved.result_id"]),
        schema=schema,
        if_not_exists=True,
        **options,
    )
