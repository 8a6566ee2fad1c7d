"""Views of inputs and saved results, for R and reporting tools."""

from alembic import op

revision = "0003"
down_revision = "0002"

LIFE_TABLE = {
    "mx": "death_rate",
    "qx": "death_probability",
    "ax": "years_lived_by_dying",
    "lx": "survivors",
    "Lx": "person_years",
}
# For each kind: the names of its time, sex and status, what tells its cells apart, and its values.
KINDS = {
    "population": ("date", "sex", "marital_status", "age", "count"),
    "marriages": ("period", "sex", "previous_status", "age cohort", "count"),
    "deaths": ("period", "sex", "marital_status", "age cohort", "count"),
    "births": ("period", "child_sex", "marital_status", "age cohort", "count"),
    "exposure": ("period", "sex", "marital_status", "age", "person_years"),
    "death_rates": ("period", "sex", "", "age", "rate"),
    "fertility_rates": ("period", "", "", "age", "rate"),
    "life_tables": ("period", "sex", "", "age", " ".join(LIFE_TABLE.values())),
    "marriage_probabilities": ("period", "sex", "", "age", "probability"),
    "sex_ratio_at_birth": ("period", "", "", "", "ratio"),
    "reproduction_rates": ("period", "", "", "", "r0"),
}
# For each wide view: the analysis, its frame, its columns of text and its columns of numbers.
WIDE = {
    "life_table": ("life_table", "table", "area period sex age", "mx ax qx lx dx Lx Tx ex"),
    "life_table_summary": ("life_table", "summary", "area period sex", "e0"),
    "nuptiality": (
        "nuptiality_table",
        "table",
        "area period sex age",
        "marriage_probability death_probability single marriages deaths marriages_after",
    ),
    "nuptiality_summary": (
        "nuptiality_table",
        "summary",
        "area period sex method",
        "ever_married died_single still_single mean_age",
    ),
    "reproduction_summary": (
        "reproduction",
        "summary",
        "area period",
        "tfr grr r0 mean_age_childbearing intrinsic_rate generation_length",
    ),
    "decompose_summary": (
        "decompose",
        "summary",
        "area base target",
        "r0_base r0_target ratio fertility_index mortality_index mortality_index_base mortality_index_target "
        "fertility_effect mortality_effect joint_effect",
    ),
}
SPELLED_OUT = LIFE_TABLE | {"dx": "deaths", "Tx": "person_years_after", "ex": "life_expectancy"}

RESULT_VALUES = """SELECT k.result_id, r.analysis, k.frame, c.row_no, k.column_id,
  k.name AS column_name, k.dtype, c.number_value, c.text_value
FROM {ours}saved r
JOIN {ours}saved_column k ON k.result_id = r.result_id
JOIN {ours}saved_cell c ON c.column_id = k.column_id"""

RESULT_INPUTS = """SELECT i.result_id, i.kind, i.area, i.time, i.sex, i.status, i.vintage, i.series_id,
  CASE WHEN i.series_id IS NULL THEN 'elsewhere'
    WHEN EXISTS (
      SELECT 1 FROM {ours}series n JOIN {ours}validity v ON v.series_id = n.series_id
      WHERE n.kind = s.kind AND n.area = s.area AND n.time = s.time AND n.sex = s.sex AND n.status = s.status
        AND n.digest = s.digest AND v.valid_to IS NULL
    ) THEN 'current'
    WHEN EXISTS (SELECT 1 FROM {ours}vintage w WHERE w.withdraws = s.vintage) THEN 'withdrawn'
    ELSE 'revised' END AS state
FROM {ours}saved_input i
LEFT JOIN {ours}series s ON s.series_id = i.series_id"""

RESULTS = """SELECT r.result_id, r.analysis, r.saved_at, r.as_of,
  CASE WHEN r.as_of IS NULL THEN 'elsewhere' ELSE (
    SELECT coalesce(max(i.state), 'current') FROM {ours}result_inputs i
    WHERE i.result_id = r.result_id AND i.series_id IS NOT NULL
  ) END AS inputs,
  r.version, r.note, r.options
FROM {ours}saved r"""

VINTAGES = """SELECT v.vintage, v.loaded_at, v.note, v.withdraws, w.vintage AS withdrawn_by,
  i.kind, i.name AS source, i.content_hash, i.row_count, i.notes
FROM {ours}vintage v
LEFT JOIN {ours}vintage w ON w.withdraws = v.vintage
LEFT JOIN {ours}input i ON i.vintage = v.vintage"""


def upgrade() -> None:
    schema, dialect = op.get_context().version_table_schema, op.get_context().dialect
    ours = f"{dialect.identifier_preparer.quote_schema(schema)}.demostat_" if schema else "demostat_"
    views = {"vintages": VINTAGES}
    for kind in KINDS:
        columns = ", ".join(input_columns(kind, dialect.name))
        tables = (
            "FROM {ours}series s\nJOIN {ours}validity v ON v.series_id = s.series_id\n"
            f"JOIN {{ours}}cells_{kind} c ON c.series_id = s.series_id\nWHERE s.kind = '{kind}'"
        )
        views[kind] = f"SELECT {columns}\n{tables} AND v.valid_to IS NULL"
        views[f"{kind}_history"] = f"SELECT {columns}, s.series_id, v.valid_from, v.valid_to\n{tables}"
    views |= {"result_values": RESULT_VALUES, "result_inputs": RESULT_INPUTS, "results": RESULTS}
    views["result_assumptions"] = "SELECT result_id, assumption_no, assumption FROM {ours}saved_assumption"
    views |= {f"result_{name}": wide(*parts) for name, parts in WIDE.items()}

    create = "CREATE VIEW" if dialect.name == "sqlite" else "CREATE OR REPLACE VIEW"
    for name, query in views.items():
        op.execute(f"{create} {ours}{name} AS\n{query.format(ours=ours)}")


def input_columns(kind: str, dialect: str) -> list[str]:
    def joined(*parts: str) -> str:
        return " || ".join(parts) if dialect == "sqlite" else f"concat({', '.join(parts)})"

    time, sex, status, within, values = KINDS[kind]
    columns = ["s.area", f"nullif(s.time, '') AS {time}"]
    if sex:
        columns.append(f"s.sex AS {sex}")
    if "age" in within:
        open_, single = joined("c.age_start", "'+'"), joined("c.age_start", "''")
        group = joined("c.age_start", "'-'", "(c.age_end - 1)")
        columns += [
            "\n  CASE WHEN c.age_start = -1 THEN NULL WHEN c.age_start < 0 THEN 'unknown'"
            f"\n    WHEN c.age_end = 999 THEN {open_}\n    WHEN c.age_end = c.age_start + 1 THEN {single}"
            f"\n    ELSE {group} END AS age",
            "\n  CASE WHEN c.age_start >= 0 THEN c.age_start END AS age_start",
            "\n  CASE WHEN c.age_start >= 0 AND c.age_end < 999 THEN c.age_end END AS age_end",
        ]
    if "cohort" in within:
        columns.append("\n  CASE WHEN c.cohort > 0 THEN c.cohort END AS cohort")
    if status:
        columns.append(f"nullif(s.status, '') AS {status}")
    return [*columns, *(f"c.{value}" for value in values.split()), "c.flag", "s.vintage"]


def wide(analysis: str, frame: str, texts: str, numbers: str) -> str:
    columns = [
        f"  max(CASE WHEN column_name = '{name}' THEN {held}_value END) AS {SPELLED_OUT.get(name, name)}"
        for held, names in (("text", texts), ("number", numbers))
        for name in names.split()
    ]
    return (
        "SELECT result_id, row_no,\n" + ",\n".join(columns) + "\nFROM {ours}result_values\n"
        f"WHERE analysis = '{analysis}' AND frame = '{frame}'\nGROUP BY result_id, row_no"
    )
