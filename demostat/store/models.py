"""The store's tables. The migrations create them, and a test holds the two together.

No row is deleted, but to repair it, and the only value that changes is `Validity.valid_to`, once.
"""

import datetime as dt
import math
from typing import Annotated, Any

import sqlalchemy as sa
from sqlalchemy.dialects.mysql import LONGTEXT
from sqlalchemy.orm import DeclarativeBase, Mapped, mapped_column

from demostat.inputs import labels
from demostat.inputs.kinds import STORED_KINDS, Kind
from demostat.store.targets import MYSQL

VERSION_TABLE = "demostat_alembic_version"

# MySQL's default collation takes Sofia and SOFIA for one name, and not all its engines have transactions.
_OPTIONS: dict[str, Any] = {
    f"{dialect}_{option}": value
    for dialect in MYSQL
    for option, value in {"engine": "InnoDB", "charset": "utf8mb4", "collate": "utf8mb4_bin"}.items()
}
_TEXT = sa.Text().with_variant(LONGTEXT(), *MYSQL)

Key = Annotated[int, mapped_column(primary_key=True, autoincrement=False)]
Word = Annotated[str, mapped_column(sa.String(64))]
Label = Annotated[str, mapped_column(sa.String(labels.LONGEST_TEXT))]
Text = Annotated[str, mapped_column(_TEXT)]


class Base(DeclarativeBase):
    metadata = sa.MetaData()
    __table_args__: Any = _OPTIONS


def _one_of(column: str, choices: tuple[str, ...], name: str) -> sa.CheckConstraint:
    return sa.CheckConstraint(f"{column} IN ({', '.join(map(repr, choices))})", name=name)


class StoreRow(Base):
    """The one row that names this store. A writer holds its lock until it commits."""

    __tablename__ = "demostat_store"
    __table_args__ = (sa.CheckConstraint("id = 1", name="demostat_store_one_row"), _OPTIONS)

    id: Mapped[Key]
    identity: Mapped[Word]


class Vintage(Base):
    """A load, or the withdrawal of one. Times are UTC."""

    __tablename__ = "demostat_vintage"
    __table_args__ = (
        sa.UniqueConstraint("withdraws", name="demostat_vintage_withdrawn_once"),
        sa.CheckConstraint("withdraws < vintage", name="demostat_vintage_order"),
        _OPTIONS,
    )

    vintage: Mapped[Key]
    loaded_at: Mapped[dt.datetime]
    note: Mapped[Text]
    version: Mapped[Word]
    withdraws: Mapped[int | None] = mapped_column(sa.ForeignKey("demostat_vintage.vintage"))


class Input(Base):
    """A file, frame or query of a load. `notes` is a JSON list that says in English how it was read.

    `messages` has the same notes with their codes and figures. It is null in what release 0.1 stored.
    """

    __tablename__ = "demostat_input"

    vintage: Mapped[Key] = mapped_column(sa.ForeignKey(Vintage.vintage))
    input_no: Mapped[Key]
    kind: Mapped[Word]
    name: Mapped[Text]
    content_hash: Mapped[Label]
    notes: Mapped[Text]
    row_count: Mapped[int]
    messages: Mapped[Text | None]


class SeriesKey:
    kind: Mapped[Word]
    area: Mapped[Label]
    time: Mapped[Word]
    sex: Mapped[Word]
    status: Mapped[Word]
    vintage: Mapped[int]


class Series(SeriesKey, Base):
    """The cells that one load gave for one key. Series with the same cells have the same digest.

    `sample_weight` is the weight of one effective respondent, where the cells come from a weighted register.
    `key_digest` ties the key and that weight to the cells. It is null in what release 0.1 stored.
    """

    __tablename__ = "demostat_series"
    __table_args__ = (
        sa.UniqueConstraint("kind", "area", "time", "sex", "status", "vintage", name="demostat_series_key"),
        sa.ForeignKeyConstraint(["vintage", "input_no"], [Input.vintage, Input.input_no]),
        _one_of("sex", ("", *labels.SEXES), "demostat_series_sex"),
        _one_of("status", (labels.NO_STATUS, labels.TOTAL, *labels.STATUSES), "demostat_series_status"),
        _OPTIONS,
    )

    series_id: Mapped[Key]
    input_no: Mapped[int]
    digest: Mapped[Word]
    row_count: Mapped[int]
    sample_weight: Mapped[float | None] = mapped_column(sa.Double)
    key_digest: Mapped[Word | None]


class Validity(Base):
    """A series is current from vintage `valid_from` up to, and not including, `valid_to`."""

    __tablename__ = "demostat_validity"
    __table_args__ = (sa.CheckConstraint("valid_from < valid_to", name="demostat_validity_order"), _OPTIONS)

    series_id: Mapped[Key] = mapped_column(sa.ForeignKey(Series.series_id))
    valid_from: Mapped[Key] = mapped_column(sa.ForeignKey(Vintage.vintage))
    valid_to: Mapped[int | None] = mapped_column(sa.ForeignKey(Vintage.vintage))


class Mention(Base):
    """A load covered this series' key without storing cells, which matters when an earlier one is withdrawn.

    Either it gave the same cells again (`confirms`), or it gave the parts of this total.
    """

    __tablename__ = "demostat_mention"

    series_id: Mapped[Key] = mapped_column(sa.ForeignKey(Series.series_id))
    vintage: Mapped[Key] = mapped_column(sa.ForeignKey(Vintage.vintage))
    confirms: Mapped[bool]


class Saved(Base):
    """A saved result. `as_of` is null unless it was computed from this store.

    `options`, `sources` and `frames` (each frame's number of rows) are JSON. `digest` is that of these, the
    assumptions and the inputs, and null in what release 0.1 saved.
    """

    __tablename__ = "demostat_saved"

    result_id: Mapped[Key]
    analysis: Mapped[Label]
    options: Mapped[Text]
    as_of: Mapped[int | None] = mapped_column(sa.ForeignKey(Vintage.vintage))
    version: Mapped[Word]
    saved_at: Mapped[dt.datetime]
    note: Mapped[Text]
    sources: Mapped[Text]
    frames: Mapped[Text]
    digest: Mapped[Word | None]


class SavedAssumption(Base):
    __tablename__ = "demostat_saved_assumption"

    result_id: Mapped[Key] = mapped_column(sa.ForeignKey(Saved.result_id))
    assumption_no: Mapped[Key]
    assumption: Mapped[Text]


class SavedMessage(Base):
    """One of a result's assumptions, or of the texts in its frames, as JSON with its code and figures."""

    __tablename__ = "demostat_saved_message"

    result_id: Mapped[Key] = mapped_column(sa.ForeignKey(Saved.result_id))
    message_no: Mapped[Key]
    is_assumption: Mapped[bool]
    message: Mapped[Text]


class SavedInput(SeriesKey, Base):
    """A series that a result used. `series_id` is null where it did not come from this store."""

    __tablename__ = "demostat_saved_input"

    result_id: Mapped[Key] = mapped_column(sa.ForeignKey(Saved.result_id))
    input_no: Mapped[Key]
    series_id: Mapped[int | None] = mapped_column(sa.ForeignKey(Series.series_id))


class SavedColumn(Base):
    """A column of one of a result's frames. Ids run in the order of the columns.

    `digest` is that of its cells, and null in what release 0.1 saved.
    """

    __tablename__ = "demostat_saved_column"
    __table_args__ = (
        sa.UniqueConstraint("result_id", "frame", "name", name="demostat_saved_column_key"),
        _OPTIONS,
    )

    column_id: Mapped[Key]
    result_id: Mapped[int] = mapped_column(sa.ForeignKey(Saved.result_id))
    frame: Mapped[Word]
    name: Mapped[Label]
    dtype: Mapped[Word]
    digest: Mapped[Word | None]


def _bulk_table(name: str, parent: Any, *items: Any) -> sa.Table:
    """A table for millions of rows, kept in the order of its key.

    PostgreSQL checks a foreign key row by row, which takes several times as long as the COPY itself. There
    the migrations make the same check with a trigger that runs once a statement.
    """
    owner = sa.Column(parent.key, sa.Integer, primary_key=True, autoincrement=False)
    link = sa.ForeignKeyConstraint([parent.key], [parent])
    link.ddl_if(callable_=lambda *_, **given: given["dialect"].name != "postgresql")
    return sa.Table(name, Base.metadata, owner, *items, link, sqlite_with_rowid=False, **_OPTIONS)


def cell_keys(kind: Kind) -> list[str]:
    """The columns that tell a series' cells apart. They hold the markers of `labels`, and no nulls."""
    return ["age_start", "age_end"] * kind.by_age + ["cohort"] * kind.by_cohort


def _cell_table(kind: Kind) -> sa.Table:
    name = f"demostat_cells_{kind.name}"
    items: list[Any] = [sa.Column(key, sa.SmallInteger, primary_key=True) for key in cell_keys(kind)]
    if kind.by_age:
        items.append(sa.CheckConstraint("age_start < age_end OR age_start < 0", name=f"{name}_age"))
    for text in kind.texts:
        items.append(sa.Column(text, sa.String(labels.LONGEST_TEXT), primary_key=text == kind.texts[0], nullable=False))
    for value in kind.values:
        limits = f">= {value.least:g}" if math.isinf(value.most) else f"BETWEEN {value.least:g} AND {value.most:g}"
        items.append(sa.Column(value.sql_name, sa.Double))
        items.append(sa.CheckConstraint(f"{value.sql_name} {limits}", name=f"{name}_{value.sql_name}"))
    return _bulk_table(name, Series.series_id, *items, sa.Column("flag", sa.String(labels.LONGEST_TEXT)))


CELLS = {name: _cell_table(kind) for name, kind in STORED_KINDS.items()}

# A number that a double cannot hold on every engine, such as infinity, is spelled out in `text_value`.
SAVED_CELLS = _bulk_table(
    "demostat_saved_cell",
    SavedColumn.column_id,
    sa.Column("row_no", sa.Integer, primary_key=True),
    sa.Column("number_value", sa.Double),
    sa.Column("text_value", _TEXT),
)
