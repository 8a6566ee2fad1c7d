"""`demostat load`: files into the store."""

from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from demostat.cli.common import database, open_store
from demostat.cli.reading import reading_keywords, reading_options
from demostat.messages import Caveat, Phrase, counted, listed, shown
from demostat.messages.errors import InputError, several

if TYPE_CHECKING:
    from demostat.inputs.records import Records

SHOWN_ROWS = 10


@click.command()
@click.argument("kind")
@click.argument("files", nargs=-1, required=True, type=click.Path(path_type=Path))
@click.option("--note", default="", help="A remark to keep with the vintage.")
@click.option("--dry-run", is_flag=True, help="Show how the files would be read, and store nothing.")
@reading_options
@database
def load(
    kind: str, files: tuple[Path, ...], note: str, dry_run: bool, db: str, schema: str | None, **reading: Any
) -> None:
    """Load FILES that hold one KIND of input, all or none, as a new vintage.

    Reads CSV, workbooks, HMD and HFD text, Eurostat TSV, SDMX-CSV, PC-Axis, JSON-stat and Parquet, also gzipped.

    KIND is population, marriages, deaths, births, exposure, death_rates, fertility_rates, life_tables,
    marriage_probabilities, sex_ratio_at_birth, reproduction_rates, divorces, widowings, divorces_by_duration
    or marriage_totals.
    """
    from demostat.readers import read_records
    from demostat.store.loading import Load

    inputs, refusals = [], []
    for file in files:
        try:
            inputs.append(read_records(kind, file, **reading_keywords(reading)))
        except InputError as error:
            refusals.append(error.message)
    if refusals:
        raise InputError(several([*refusals, Phrase("Nothing was loaded.")], refusals))
    # Files that give one series twice are refused here, before a database is created for them.
    if len(inputs) > 1:
        Load(inputs)
    if dry_run:
        click.echo("\n\n".join([*map(_preview, inputs), "Dry run: nothing was stored."]))
    else:
        click.echo(shown(open_store(db, schema, create=True).add(inputs, note=note).account, "terminal"))


def worded(note: str) -> str:
    """A note on how an input was read, for the terminal."""
    return "Warning: " * isinstance(note, Caveat) + shown(note, "terminal")


def _rows(count: int) -> str:
    return counted(count, "{count:,} row", "{count:,} rows")


def _preview(records: "Records") -> str:
    """What was decided, the labels found, and the first rows."""
    kind, source, rows = records.kind, records.sources[0], records.tidy()
    lines = [f"{source.name}: {_rows(len(rows))} of {kind.name} in {len(records.series):,} series"]
    lines += [f"  {worded(note)}" for note in source.notes]
    for name in rows.columns.intersection([*kind.keys]):
        labels = rows[name].dropna().unique().tolist()
        lines.append(f"  {name}: {listed(labels if len(labels) <= 8 else [*labels[:4], '...', *labels[-3:]])}")
    if missing := rows[rows.columns.intersection([*kind.value_names])].isna().all(axis=1).sum():
        lines.append(f"  missing: {_rows(missing)}")
    return "\n".join([*lines, rows.head(SHOWN_ROWS).to_string(index=False, na_rep="", float_format="{:.12g}".format)])
