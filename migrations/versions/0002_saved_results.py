"""Saved results, in a long form that fits any analysis."""

from typing import Any

import sqlalchemy as sa
from alembic import op
from sqlalchemy.dialects.mysql import LONGTEXT

revision = "0002"
down_revision = "0001"

TEXT = sa.Text().with_variant(LONGTEXT(), "mysql", "mariadb")
WORD, LABEL, NUMBER = sa.String(64), sa.String(255), sa.Integer()

# For each table: its key, its other columns that are never null, and those that may be.
TABLES: dict[str, tuple[list[str], dict[str, Any], dict[str, Any]]] = {
    "saved": (
        ["result_id"],
        {"analysis": LABEL, "options": TEXT, "version": WORD, "saved_at": sa.DateTime()}
        | dict.fromkeys(("note", "sources", "frames"), TEXT),
        {"as_of": NUMBER},
    ),
    "saved_assumption": (["result_id", "assumption_no"], {"assumption": TEXT}, {}),
    "saved_input": (
        ["result_id", "input_no"],
        {"kind": WORD, "area": LABEL, "time": WORD, "sex": WORD, "status": WORD, "vintage": NUMBER},
        {"series_id": NUMBER},
    ),
    "saved_column": (["column_id"], {"result_id": NUMBER, "frame": WORD, "name": LABEL, "dtype": WORD}, {}),
    "saved_cell": (["column_id", "row_no"], {}, {"number_value": sa.Double(), "text_value": TEXT}),
}
LINKS = {
    "saved": {"as_of": "vintage.vintage"},
    "saved_assumption": {"result_id": "saved.result_id"},
    "saved_input": {"result_id": "saved.result_id", "series_id": "series.series_id"},
    "saved_column": {"result_id": "saved.result_id"},
    "saved_cell": {"column_id": "saved_column.column_id"},
}


def upgrade() -> None:
    schema, dialect = op.get_context().version_table_schema, op.get_context().dialect
    home = f"{schema}.demostat_" if schema else "demostat_"
    options: dict[str, Any] = {}
    if dialect.name in ("mysql", "mariadb"):
        settings = {"engine": "InnoDB", "charset": "utf8mb4", "collate": "utf8mb4_bin"}
        options = {f"{dialect.name}_{option}": value for option, value in settings.items()}

    for table, (keys, filled, nullable) in TABLES.items():
        items: list[Any] = [sa.Column(name, NUMBER, primary_key=True, autoincrement=False) for name in keys]
        items += [sa.Column(name, type_, nullable=name in nullable) for name, type_ in (filled | nullable).items()]
        if (table, dialect.name) != ("saved_cell", "postgresql"):
            items += [sa.ForeignKeyConstraint([name], [home + to]) for name, to in LINKS[table].items()]
        if table == "saved_column":
            items.append(sa.UniqueConstraint("result_id", "frame", "name", name="demostat_saved_column_key"))
        options["sqlite_with_rowid"] = table != "saved_cell"
        op.create_table(f"demostat_{table}", *items, schema=schema, if_not_exists=True, **options)

    if dialect.name == "postgresql":
        ours = f"{dialect.identifier_preparer.quote_schema(schema)}.demostat_" if schema else "demostat_"
        check = f"EXECUTE FUNCTION {ours}check_parent('demostat_saved_column', 'column_id')"
        op.execute(f"CREATE TRIGGER keep BEFORE DELETE ON {ours}saved_column {check}")
        op.execute(f"CREATE TRIGGER link AFTER INSERT OR UPDATE ON {ours}saved_cell {check}")
