"""The kind `areas`. A series' kind is no longer held to a list, so that a new kind needs only its own table."""

from typing import Any

import sqlalchemy as sa
from alembic import op

revision = "0005"
down_revision = "0004"

MYSQL = ("mysql", "mariadb")
OPTIONS = {"engine": "InnoDB", "charset": "utf8mb4", "collate": "utf8mb4_bin"}
WORD, LABEL = sa.String(64), sa.String(255)
KIND_CHECK = "demostat_series_kind"
STATUSES = (
    "'', 'total', 'never married', 'married', 'widowed', 'divorced', 'separated', 'ever married', 'other', 'unknown'"
)
AREAS = """SELECT s.area, nullif(c.parent, '') AS parent, nullif(c.name, '') AS name, s.vintage{more}
FROM {ours}series s
JOIN {ours}validity v ON v.series_id = s.series_id
JOIN {ours}cells_areas c ON c.series_id = s.series_id
WHERE s.kind = 'areas'"""


def upgrade() -> None:
    context = op.get_context()
    schema, dialect = context.version_table_schema, context.dialect
    ours = f"{dialect.identifier_preparer.quote_schema(schema)}.demostat_" if schema else "demostat_"
    if dialect.name == "sqlite":
        # Otherwise the views of the table stop its copy from taking its name.
        op.execute("PRAGMA legacy_alter_table = 1")
        with op.batch_alter_table("demostat_series", copy_from=series(), recreate="always"):
            pass
    elif context.as_sql or KIND_CHECK in checks(schema):
        op.execute(f"ALTER TABLE {ours}series DROP CONSTRAINT {KIND_CHECK}")

    parent = f"{schema + '.' if schema else ''}demostat_series.series_id"
    options: dict[str, Any] = {f"{engine}_{option}": value for engine in MYSQL for option, value in OPTIONS.items()}
    op.create_table(
        "demostat_cells_areas",
        sa.Column("series_id", sa.Integer, primary_key=True, autoincrement=False),
        sa.Column("parent", LABEL, primary_key=True),
        sa.Column("name", LABEL, nullable=False),
        sa.Column("flag", LABEL),
        *([] if dialect.name == "postgresql" else [sa.ForeignKeyConstraint(["series_id"], [parent])]),
        schema=schema,
        if_not_exists=True,
        sqlite_with_rowid=False,
        **options,
    )
    if dialect.name == "postgresql":
        check = f"EXECUTE FUNCTION {ours}check_parent('demostat_series', 'series_id')"
        op.execute(f"CREATE TRIGGER link AFTER INSERT OR UPDATE ON {ours}cells_areas {check}")
    create = "CREATE VIEW" if dialect.name == "sqlite" else "CREATE OR REPLACE VIEW"
    op.execute(f"{create} {ours}areas AS\n{AREAS.format(ours=ours, more='')} AND v.valid_to IS NULL")
    history = AREAS.format(ours=ours, more=", s.series_id, v.valid_from, v.valid_to")
    op.execute(f"{create} {ours}areas_history AS\n{history}")


def checks(schema: str | None) -> list[str | None]:
    return [check["name"] for check in sa.inspect(op.get_bind()).get_check_constraints("demostat_series", schema)]


def series() -> sa.Table:
    """The table as it is to be, since SQLite drops a constraint only by making the table again."""
    types: dict[str, Any] = {
        "kind": WORD,
        "area": LABEL,
        "time": WORD,
        "sex": WORD,
        "status": WORD,
        "vintage": sa.Integer(),
    }
    types |= {"input_no": sa.Integer(), "digest": WORD, "row_count": sa.Integer()}
    return sa.Table(
        "demostat_series",
        sa.MetaData(),
        sa.Column("series_id", sa.Integer, primary_key=True, autoincrement=False),
        *(sa.Column(name, type_, nullable=False) for name, type_ in types.items()),
        sa.Column("sample_weight", sa.Double),
        sa.Column("key_digest", WORD),
        sa.ForeignKeyConstraint(["vintage", "input_no"], ["demostat_input.vintage", "demostat_input.input_no"]),
        sa.UniqueConstraint("kind", "area", "time", "sex", "status", "vintage", name="demostat_series_key"),
        sa.CheckConstraint("sex IN ('', 'female', 'male', 'total')", name="demostat_series_sex"),
        sa.CheckConstraint(f"status IN ({STATUSES})", name="demostat_series_status"),
    )
