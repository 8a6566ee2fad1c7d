"""The kinds `divorces`, `widowings`, `divorces_by_duration` and `marriage_totals`."""

from typing import Any

import sqlalchemy as sa
from alembic import op

revision = "0006"
down_revision = "0005"

MYSQL = ("mysql", "mariadb")
OPTIONS = {"engine": "InnoDB", "charset": "utf8mb4", "collate": "utf8mb4_bin"}
# In place of a cohort, this marks a duration that is reached in the year.
REACHED = -6
START = "CASE WHEN c.age_start >= 0 THEN c.age_start END"
END = "CASE WHEN c.age_start >= 0 AND c.age_end < 999 THEN c.age_end END"
COHORT = "CASE WHEN c.cohort > 0 THEN c.cohort END"


def upgrade() -> None:
    schema, dialect = op.get_context().version_table_schema, op.get_context().dialect
    ours = f"{dialect.identifier_preparer.quote_schema(schema)}.demostat_" if schema else "demostat_"
    label = interval_label(dialect.name)
    by_age = ["s.sex", f"{label} AS age", f"{START} AS age_start", f"{END} AS age_end", f"{COHORT} AS cohort"]
    by_duration = [
        f"CASE WHEN c.cohort <> {REACHED} THEN {label} END AS duration",
        f"CASE WHEN c.cohort = {REACHED} THEN {label} END AS duration_reached",
        *(f"{START} AS duration_start", f"{END} AS duration_end", f"{COHORT} AS marriage_cohort"),
    ]
    kinds = {"divorces": by_age, "widowings": by_age, "divorces_by_duration": by_duration, "marriage_totals": []}
    for kind, within in kinds.items():
        create_cells(kind, bool(within), schema, dialect.name)
        if dialect.name == "postgresql":
            check = f"EXECUTE FUNCTION {ours}check_parent('demostat_series', 'series_id')"
            op.execute(f"CREATE TRIGGER link AFTER INSERT OR UPDATE ON {ours}cells_{kind} {check}")
        columns = ",\n  ".join(["s.area", "nullif(s.time, '') AS period", *within, "c.count, c.flag, s.vintage"])
        tables = (
            f"FROM {ours}series s\nJOIN {ours}validity v ON v.series_id = s.series_id\n"
            f"JOIN {ours}cells_{kind} c ON c.series_id = s.series_id\nWHERE s.kind = '{kind}'"
        )
        create = f"CREATE {'' if dialect.name == 'sqlite' else 'OR REPLACE '}VIEW {ours}{kind}"
        op.execute(f"{create} AS\nSELECT {columns}\n{tables} AND v.valid_to IS NULL")
        op.execute(f"{create}_history AS\nSELECT {columns}, s.series_id, v.valid_from, v.valid_to\n{tables}")


def create_cells(kind: str, by_age: bool, schema: str | None, dialect: str) -> None:
    name, parent = f"demostat_cells_{kind}", f"{schema + '.' if schema else ''}demostat_series.series_id"
    options: dict[str, Any] = {f"{engine}_{option}": value for engine in MYSQL for option, value in OPTIONS.items()}
    keys = ["age_start", "age_end", "cohort"] * by_age
    op.create_table(
        name,
        sa.Column("series_id", sa.Integer, primary_key=True, autoincrement=False),
        *(sa.Column(key, sa.SmallInteger, primary_key=True, autoincrement=False) for key in keys),
        sa.Column("count", sa.Double),
        sa.Column("flag", sa.String(255)),
        sa.CheckConstraint("count >= 0", name=f"{name}_count"),
        *([sa.CheckConstraint("age_start < age_end OR age_start < 0", name=f"{name}_age")] if by_age else []),
        *([] if dialect == "postgresql" else [sa.ForeignKeyConstraint(["series_id"], [parent])]),
        schema=schema,
        if_not_exists=True,
        sqlite_with_rowid=False,
        **options,
    )


def interval_label(dialect: str) -> str:
    def joined(*parts: str) -> str:
        return " || ".join(parts) if dialect == "sqlite" else f"concat({', '.join(parts)})"

    open_, single = joined("c.age_start", "'+'"), joined("c.age_start", "''")
    group = joined("c.age_start", "'-'", "(c.age_end - 1)")
    return (
        "CASE WHEN c.age_start = -1 THEN NULL WHEN c.age_start < 0 THEN 'unknown'"
        f"\n    WHEN c.age_end = 999 THEN {open_}\n    WHEN c.age_end = c.age_start + 1 THEN {single}"
        f"\n    ELSE {group} END"
    )
