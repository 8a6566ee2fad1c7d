"""Vintages, series and the cells of each kind of input."""

from typing import Any

import sqlalchemy as sa
from alembic import op
from sqlalchemy.dialects.mysql import LONGTEXT

revision = "0001"
down_revision = None

MYSQL = ("mysql", "mariadb")
OPTIONS = {"engine": "InnoDB", "charset": "utf8mb4", "collate": "utf8mb4_bin"}
TEXT = sa.Text().with_variant(LONGTEXT(), *MYSQL)
WORD, LABEL = sa.String(64), sa.String(255)

AGE, LEXIS = ("age_start", "age_end"), ("age_start", "age_end", "cohort")
CELLS: dict[str, tuple[tuple[str, ...], dict[str, str]]] = {
    "population": (AGE, {"count": ">= 0"}),
    "marriages": (LEXIS, {"count": ">= 0"}),
    "deaths": (LEXIS, {"count": ">= 0"}),
    "births": (LEXIS, {"count": ">= 0"}),
    "exposure": (AGE, {"person_years": ">= 0"}),
    "death_rates": (AGE, {"rate": "BETWEEN 0 AND 20"}),
    "fertility_rates": (AGE, {"rate": "BETWEEN 0 AND 1"}),
    "life_tables": (
        AGE,
        {
            "death_rate": "BETWEEN 0 AND 20",
            "death_probability": "BETWEEN 0 AND 1",
            "years_lived_by_dying": ">= 0",
            "survivors": ">= 0",
            "person_years": ">= 0",
        },
    ),
    "marriage_probabilities": (AGE, {"probability": "BETWEEN 0 AND 1"}),
    "sex_ratio_at_birth": ((), {"ratio": "BETWEEN 0.6 AND 2"}),
    "reproduction_rates": ((), {"r0": "BETWEEN 0 AND 10"}),
}
SEXES = ("", "female", "male", "total")
STATUSES = (
    "'', 'total', 'never married', 'married', 'widowed', 'divorced', 'separated', 'ever married', 'other', 'unknown'"
)
RANDOM = {"sqlite": "lower(hex(randomblob(16)))", "postgresql": "md5(random() || ' ' || clock_timestamp())"}

# Its arguments are the parent table and the column that both share. The parents' ids have no gaps and no
# parent is deleted, so every cell has its parent if the first and the last do.
CHECK_PARENT = """CREATE OR REPLACE FUNCTION {function}() RETURNS trigger LANGUAGE plpgsql AS $$
DECLARE
  home text := quote_ident(TG_TABLE_SCHEMA) || '.';
  orphan integer;
BEGIN
  IF TG_OP = 'DELETE' THEN
    RAISE restrict_violation USING MESSAGE = 'foreign keys of cells refer to ' || TG_TABLE_NAME;
  END IF;
  EXECUTE 'SELECT id FROM (SELECT unnest(ARRAY[min(' || TG_ARGV[1] || '), max(' || TG_ARGV[1] || ')]) AS id'
    || ' FROM ' || home || TG_TABLE_NAME || ') ends WHERE NOT EXISTS'
    || ' (SELECT FROM ' || home || TG_ARGV[0] || ' WHERE ' || TG_ARGV[1] || ' = ends.id)' INTO orphan;
  IF orphan IS NOT NULL THEN
    RAISE foreign_key_violation USING MESSAGE = 'foreign key ' || orphan || ' is not in ' || TG_ARGV[0];
  END IF;
  RETURN NULL;
END $$"""


def upgrade() -> None:
    context = op.get_context()
    schema, dialect = context.version_table_schema, context.dialect
    prefix = f"{dialect.identifier_preparer.quote_schema(schema)}." if schema else ""

    def create(name: str, *items: Any, **options: Any) -> None:
        options |= {f"{engine}_{option}": value for engine in MYSQL for option, value in OPTIONS.items()}
        op.create_table(f"demostat_{name}", *items, schema=schema, if_not_exists=True, **options)

    def link(table: str, **columns: str) -> sa.ForeignKeyConstraint:
        home = f"{schema}.demostat_{table}" if schema else f"demostat_{table}"
        return sa.ForeignKeyConstraint(list(columns), [f"{home}.{name}" for name in columns.values()])

    create(
        "store",
        key("id"),
        *filled(identity=WORD),
        sa.CheckConstraint("id = 1", name="demostat_store_one_row"),
    )
    identity = RANDOM.get(dialect.name, "md5(uuid())")
    op.execute(
        f"INSERT INTO {prefix}demostat_store (id, identity) SELECT 1, {identity} "
        f"FROM (SELECT count(*) AS n FROM {prefix}demostat_store) present WHERE n = 0"
    )
    create(
        "vintage",
        key("vintage"),
        *filled(loaded_at=sa.DateTime, note=TEXT, version=WORD),
        sa.Column("withdraws", sa.Integer),
        link("vintage", withdraws="vintage"),
        sa.UniqueConstraint("withdraws", name="demostat_vintage_withdrawn_once"),
        sa.CheckConstraint("withdraws < vintage", name="demostat_vintage_order"),
    )
    create(
        "input",
        key("vintage"),
        key("input_no"),
        *filled(kind=WORD, name=TEXT, content_hash=LABEL, notes=TEXT, row_count=sa.Integer),
        link("vintage", vintage="vintage"),
    )
    create(
        "series",
        key("series_id"),
        *filled(kind=WORD, area=LABEL, time=WORD, sex=WORD, status=WORD, vintage=sa.Integer),
        *filled(input_no=sa.Integer, digest=WORD, row_count=sa.Integer),
        link("input", vintage="vintage", input_no="input_no"),
        sa.UniqueConstraint("kind", "area", "time", "sex", "status", "vintage", name="demostat_series_key"),
        sa.CheckConstraint(f"kind IN {tuple(CELLS)}", name="demostat_series_kind"),
        sa.CheckConstraint(f"sex IN {SEXES}", name="demostat_series_sex"),
        sa.CheckConstraint(f"status IN ({STATUSES})", name="demostat_series_status"),
    )
    create(
        "validity",
        key("series_id"),
        key("valid_from"),
        sa.Column("valid_to", sa.Integer),
        link("series", series_id="series_id"),
        link("vintage", valid_from="vintage"),
        link("vintage", valid_to="vintage"),
        sa.CheckConstraint("valid_from < valid_to", name="demostat_validity_order"),
    )
    create(
        "mention",
        key("series_id"),
        key("vintage"),
        *filled(confirms=sa.Boolean),
        link("series", series_id="series_id"),
        link("vintage", vintage="vintage"),
    )
    for kind, (keys, values) in CELLS.items():
        name = f"demostat_cells_{kind}"
        checks = {value: f"{value} {limits}" for value, limits in values.items()}
        checks |= {"age": "age_start < age_end OR age_start < 0"} if keys else {}
        create(
            f"cells_{kind}",
            key("series_id"),
            *(key(column, sa.SmallInteger) for column in keys),
            *(sa.Column(value, sa.Double) for value in values),
            sa.Column("flag", LABEL),
            *(sa.CheckConstraint(check, name=f"{name}_{what}") for what, check in checks.items()),
            *([] if dialect.name == "postgresql" else [link("series", series_id="series_id")]),
            sqlite_with_rowid=False,
        )
    if dialect.name == "postgresql":
        op.execute(CHECK_PARENT.format(function=f"{prefix}demostat_check_parent"))
        check = f"EXECUTE FUNCTION {prefix}demostat_check_parent('demostat_series', 'series_id')"
        op.execute(f"CREATE TRIGGER keep BEFORE DELETE ON {prefix}demostat_series {check}")
        for kind in CELLS:
            op.execute(f"CREATE TRIGGER link AFTER INSERT OR UPDATE ON {prefix}demostat_cells_{kind} {check}")


def key(name: str, type_: Any = sa.Integer) -> sa.Column[Any]:
    return sa.Column(name, type_, primary_key=True, autoincrement=False)


def filled(**types: Any) -> list[sa.Column[Any]]:
    return [sa.Column(name, type_, nullable=False) for name, type_ in types.items()]
