"""Views for reporting tools: numeric years, a mark on totals, intervals, and one area's results without the others'.

Also a digest for each saved result and each of its columns.
"""

import sqlalchemy as sa
from alembic import op

revision = "0007"
down_revision = "0006"

LIFE_TABLE = {
    "mx": "death_rate",
    "qx": "death_probability",
    "ax": "years_lived_by_dying",
    "lx": "survivors",
    "Lx": "person_years",
}
# For each kind: the names of its sex and status, what tells its cells apart, and its values.
COUNTS = {
    "population": ("sex", "marital_status", "age", "count"),
    "marriages": ("sex", "previous_status", "age cohort", "count"),
    "deaths": ("sex", "marital_status", "age cohort", "count"),
    "births": ("child_sex", "marital_status", "age cohort", "count"),
    "exposure": ("sex", "marital_status", "age", "person_years"),
    "divorces": ("sex", "", "age cohort", "count"),
    "widowings": ("sex", "", "age cohort", "count"),
    "divorces_by_duration": ("", "", "duration", "count"),
    "marriage_totals": ("", "", "", "count"),
}
RATES = {
    "death_rates": ("sex", "", "age", "rate"),
    "fertility_rates": ("", "", "age", "rate"),
    "life_tables": ("sex", "", "age", " ".join(LIFE_TABLE.values())),
    "marriage_probabilities": ("sex", "", "age", "probability"),
    "sex_ratio_at_birth": ("", "", "", "ratio"),
    "reproduction_rates": ("", "", "", "r0"),
}
# For each wide view: the analysis, its frame, and its columns of text and of numbers. The first is always `area`.
WIDE = {
    "life_table": ("life_table", "table", "period sex age", "mx ax qx lx dx Lx Tx ex"),
    "life_table_summary": ("life_table", "summary", "period sex", "e0"),
    "nuptiality": (
        "nuptiality_table",
        "table",
        "period sex age",
        "marriage_probability death_probability single marriages deaths marriages_after",
    ),
    "nuptiality_summary": (
        "nuptiality_table",
        "summary",
        "period sex method",
        "ever_married died_single still_single mean_age",
    ),
    "reproduction_summary": (
        "reproduction",
        "summary",
        "period",
        "tfr grr r0 mean_age_childbearing intrinsic_rate generation_length",
    ),
    "decompose_summary": (
        "decompose",
        "summary",
        "base target",
        "r0_base r0_target ratio fertility_index mortality_index mortality_index_base mortality_index_target "
        "fertility_effect mortality_effect joint_effect",
    ),
}
SPELLED_OUT = LIFE_TABLE | {"dx": "deaths", "Tx": "person_years_after", "ex": "life_expectancy"}
WITH_INTERVALS = {
    "life_table_summary": "e0",
    "nuptiality_summary": "ever_married died_single still_single mean_age",
    "reproduction_summary": "tfr grr r0 mean_age_childbearing intrinsic_rate generation_length",
    "decompose_summary": "r0_base r0_target ratio fertility_index mortality_index",
}
# In place of a cohort, this marks a duration that is reached in the year.
REACHED = -6
START = "CASE WHEN c.age_start >= 0 THEN c.age_start END"
END = "CASE WHEN c.age_start >= 0 AND c.age_end < 999 THEN c.age_end END"
COHORT = "CASE WHEN c.cohort > 0 THEN c.cohort END"
AREA_MEMBERS = """WITH RECURSIVE below (area, member_area) AS (
  SELECT parent, area FROM {ours}areas WHERE parent IS NOT NULL
  UNION SELECT b.area, a.area FROM below b JOIN {ours}areas a ON a.parent = b.member_area
)
SELECT area, member_area FROM below"""


class Views:
    def __init__(self, ours: str, dialect: str) -> None:
        self.ours, self.dialect = ours, dialect

    def replace(self, name: str, query: str) -> None:
        """Columns are only added at the end, so a server keeps the view's rights and the views built on it."""
        if self.dialect == "sqlite":
            op.execute(f"DROP VIEW IF EXISTS {self.ours}{name}")
        op.execute(f"CREATE {'' if self.dialect == 'sqlite' else 'OR REPLACE '}VIEW {self.ours}{name} AS\n{query}")

    def of_input(self, kind: str, sex: str, status: str, within: str, values: str) -> str:
        time = "date" if kind == "population" else "period"
        columns = ["s.area", f"nullif(s.time, '') AS {time}", *[f"s.sex AS {sex}"] * bool(sex)]
        label = self.interval_label()
        if "age" in within:
            columns += [f"{label} AS age", f"{START} AS age_start", f"{END} AS age_end"]
        if "cohort" in within:
            columns.append(f"{COHORT} AS cohort")
        if "duration" in within:
            columns += [
                f"CASE WHEN c.cohort <> {REACHED} THEN {label} END AS duration",
                f"CASE WHEN c.cohort = {REACHED} THEN {label} END AS duration_reached",
                *(f"{START} AS duration_start", f"{END} AS duration_end", f"{COHORT} AS marriage_cohort"),
            ]
        columns += [f"nullif(s.status, '') AS {status}"] * bool(status)
        columns += [*(f"c.{value}" for value in values.split()), "c.flag", "s.vintage"]
        first, last = self.years("s.time")
        columns += [f"{first} AS year"] if time == "date" else [f"{first} AS period_start", f"{last} AS period_end"]
        columns += [f"{self.total_of(kind)} AS total_of"] * (kind in COUNTS)
        return (
            "SELECT " + ",\n  ".join(columns) + f"\nFROM {self.ours}series s\n"
            f"JOIN {self.ours}validity v ON v.series_id = s.series_id\n"
            f"JOIN {self.ours}cells_{kind} c ON c.series_id = s.series_id\n"
            f"WHERE s.kind = '{kind}' AND v.valid_to IS NULL"
        )

    def total_of(self, kind: str) -> str:
        """What the series `s` is a total of, among the other current series `o`. Of two that overlap, one is marked."""

        def other(*conditions: str) -> str:
            return (
                f"EXISTS (SELECT 1 FROM {self.ours}series o JOIN {self.ours}validity w ON w.series_id = o.series_id"
                f"\n      WHERE o.kind = '{kind}' AND w.valid_to IS NULL AND {' AND '.join(conditions)})"
            )

        def includes(whole: str, part: str) -> str:
            return (
                f"({whole}.status = 'total' AND {part}.status <> 'total'"
                f" OR {whole}.status = '' AND {part}.status NOT IN ('', 'total') OR {whole}.status = 'ever married'"
                f" AND {part}.status IN ('married', 'widowed', 'divorced', 'separated'))"
            )

        def overlapping(s: str) -> tuple[str, str]:
            sexes = f"(o.sex = {s}.sex OR 'total' IN (o.sex, {s}.sex))"
            return sexes, f"(o.status = {s}.status OR {includes(s, 'o')} OR {includes('o', s)})"

        (first, last), (start, end), (since, until) = (self.ends(f"{name}.time") for name in "sop")
        meanwhile = "o.time = p.time" if kind == "population" else f"{start} <= {until} AND {end} >= {since}"
        here = "o.area = s.area"
        cases = {
            "areas": f"s.series_id IN (SELECT p.series_id FROM {self.ours}area_members m JOIN {self.ours}series p"
            f" ON p.kind = '{kind}' AND p.area = m.area\n    WHERE "
            + other("o.area = m.member_area", meanwhile, *overlapping("p"))
            + ")",
            "periods": "length(s.time) = 9 AND "
            + other(here, "o.time <> s.time", f"{start} >= {first}", f"{end} <= {last}", *overlapping("s")),
            "sexes": "s.sex = 'total' AND " + other(here, "o.time = s.time", "o.sex <> 'total'", overlapping("s")[1]),
            "statuses": "s.status IN ('', 'total', 'ever married') AND "
            + other(here, "o.time = s.time", "o.sex = s.sex", includes("s", "o")),
        }
        return "CASE" + "".join(f"\n    WHEN {test} THEN '{name}'" for name, test in cases.items()) + " END"

    def of_result(self, name: str, analysis: str, frame: str, texts: str, numbers: str) -> str:
        """The cells of the column `area` lead, so that a filter on it is applied before any other cell is looked up."""
        used: list[str] = []

        def cell(column: str, held: str) -> str:
            used.extend({column} - set(used))
            where = f"c.column_id = k.c{used.index(column)} AND c.row_no = a.row_no"
            return f"(SELECT c.{held}_value FROM {self.ours}saved_cell c WHERE {where})"

        columns = [f"{cell(column, 'text')} AS {column}" for column in texts.split()]
        columns += [f"{cell(column, 'number')} AS {SPELLED_OUT.get(column, column)}" for column in numbers.split()]
        for period in (column for column in texts.split() if column in ("period", "base", "target")):
            first, last = self.years(cell(period, "text"))
            columns += [f"{first} AS {period}_start", f"{last} AS {period}_end"]
        for figure in WITH_INTERVALS.get(name, "").split():
            columns += [f"{cell(f'{figure}_{end}', 'number')} AS {figure}_{end}" for end in ("lower", "upper")]
        if frame == "summary":
            columns.append(f"{cell('warnings', 'text')} AS warnings")
        ids = {f"c{place}": column for place, column in enumerate(used)} | {"area": "area"}
        pivot = ",\n    ".join(f"max(CASE WHEN n.name = '{c}' THEN n.column_id END) AS {id_}" for id_, c in ids.items())
        return (
            "SELECT k.result_id, a.row_no, a.text_value AS area,\n  "
            + ",\n  ".join(columns)
            + f"\nFROM (\n  SELECT n.result_id,\n    {pivot}\n  FROM {self.ours}saved r JOIN {self.ours}saved_column n"
            f" ON n.result_id = r.result_id\n  WHERE r.analysis = '{analysis}' AND n.frame = '{frame}'"
            f"\n  GROUP BY n.result_id\n) k"
            f"\n{'CROSS ' * (self.dialect == 'sqlite')}JOIN {self.ours}saved_cell a ON a.column_id = k.area"
        )

    def ends(self, period: str) -> tuple[str, str]:
        """A period's first and last year, as text."""
        return f"substr({period}, 1, 4)", f"substr({period}, -4)" if self.dialect == "sqlite" else f"right({period}, 4)"

    def years(self, period: str) -> list[str]:
        whole = "INTEGER" if self.dialect in ("sqlite", "postgresql") else "SIGNED"
        return [f"CAST(nullif({year}, '') AS {whole})" for year in self.ends(period)]

    def interval_label(self) -> str:
        def joined(*parts: str) -> str:
            return " || ".join(parts) if self.dialect == "sqlite" else f"concat({', '.join(parts)})"

        open_, single = joined("c.age_start", "'+'"), joined("c.age_start", "''")
        group = joined("c.age_start", "'-'", "(c.age_end - 1)")
        return (
            "CASE WHEN c.age_start = -1 THEN NULL WHEN c.age_start < 0 THEN 'unknown'"
            f"\n    WHEN c.age_end = 999 THEN {open_}\n    WHEN c.age_end = c.age_start + 1 THEN {single}"
            f"\n    ELSE {group} END"
        )


def upgrade() -> None:
    context = op.get_context()
    schema, dialect = context.version_table_schema, context.dialect
    for table in ("demostat_saved", "demostat_saved_column"):
        present = [] if context.as_sql else sa.inspect(op.get_bind()).get_columns(table, schema)
        if "digest" not in [column["name"] for column in present]:
            op.add_column(table, sa.Column("digest", sa.String(64)), schema=schema)
    ours = f"{dialect.identifier_preparer.quote_schema(schema)}.demostat_" if schema else "demostat_"
    views = Views(ours, dialect.name)
    views.replace("area_members", AREA_MEMBERS.format(ours=ours))
    for kind, described in (COUNTS | RATES).items():
        views.replace(kind, views.of_input(kind, *described))
    for name, parts in WIDE.items():
        views.replace(f"result_{name}", views.of_result(name, *parts))
