"""`demostat load`: files into the store."""

from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from demostat.cli.common import database, open_store, tell
from demostat.cli.reading import reading_keywords, reading_options
from demostat.messages import Caveat, Option, Phrase, Problem, counted, listed, shown
from demostat.messages.errors import InputError, OptionError, several

if TYPE_CHECKING:
    from demostat.inputs.records import Records

SHOWN_ROWS = 10


@click.command()
@click.argument("kind")
@click.argument("files", nargs=-1, required=True, type=click.Path(path_type=Path))
@click.option("--note", default="", help="A remark to keep with the vintage.")
@click.option("--dry-run", is_flag=True, help="Show how the files would be read, and store nothing.")
@click.option(
    "--write-recipe",
    type=click.Path(dir_okay=False, path_type=Path),
    metavar="FILE",
    help="Write what was understood as a recipe, with the open questions as comments to fill in.",
)
@reading_options
@database
def load(
    kind: str,
    files: tuple[Path, ...],
    note: str,
    dry_run: bool,
    write_recipe: Path | None,
    db: str,
    schema: str | None,
    **reading: Any,
) -> None:
    """Load FILES that hold one KIND of input, all or none, as a new vintage.

    Reads CSV, workbooks, HMD and HFD text, Eurostat TSV, SDMX-CSV, PC-Axis, JSON-stat, Parquet, Stata and SPSS,
    also gzipped.

    KIND is population, marriages, deaths, births, exposure, death_rates, fertility_rates, life_tables,
    marriage_probabilities, sex_ratio_at_birth, reproduction_rates, divorces, widowings, divorces_by_duration,
    marriage_totals or areas.
    """
    from demostat.store.loading import Load

    inputs = _read(kind, files, reading_keywords(reading), write_recipe)
    # Files that give one series twice are refused here, before a database is created for them.
    if len(inputs) > 1:
        Load(inputs)
    if dry_run:
        click.echo("\n\n".join([*map(_preview, inputs), "Dry run: nothing was stored."]))
    else:
        click.echo(shown(open_store(db, schema, create=True).add(inputs, note=note).account, "terminal"))


def _read(kind: str, files: tuple[Path, ...], options: dict[str, Any], recipe: Path | None) -> list["Records"]:
    """Every file's records, or the refusals of them all. The recipe is written in either case."""
    from demostat.readers import read_request, request_for
    from demostat.readers.options import with_recipe
    from demostat.readers.recipes import drafted

    if recipe and recipe.exists() and not ("recipe" in options and recipe.samefile(options["recipe"])):
        raise OptionError(
            Problem(
                "recipe-exists",
                "{path} exists: name a new file, or give it as {recipe} too, to carry it on.",
                path=str(recipe),
                recipe=Option("recipe"),
            )
        )
    requests = [request_for(kind, file, options) for file in files]
    inputs, errors = [], []
    for request, file in zip(requests, files, strict=True):
        try:
            inputs.append(read_request(request, file))
        except InputError as error:
            errors.append(error)
    if recipe:
        faults = [fault for error in errors for fault in error.faults]
        recipe.write_text(drafted(with_recipe(options), requests, faults), "utf-8")
        tell(Phrase("Wrote {path}. Load with {recipe}.", path=str(recipe), recipe=Option("recipe", str(recipe))))
    if refusals := [error.message for error in errors]:
        raise InputError(several([*refusals, Phrase("Nothing was loaded.")], refusals))
    return inputs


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
