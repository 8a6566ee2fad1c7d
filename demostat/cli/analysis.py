"""What the commands of all analyses share: their options, and running one."""

from dataclasses import replace
from pathlib import Path
from typing import Any

import click

from demostat.cli import common
from demostat.cli.common import options, tell
from demostat.cli.output import DOCUMENTS, form_of, frame_named, write_result
from demostat.messages import Problem
from demostat.messages.errors import OptionError

infant_rule = click.option(
    "--infant-rule",
    type=click.Choice(["andreev-kingkade", "coale-demeny"]),
    default="andreev-kingkade",
    show_default=True,
    help="The rule for a(0).",
)
standard = click.option(
    "--standard",
    default="mean",
    show_default=True,
    help="The standard life table: mean, base, target, an area whose table is stored, or a period.",
)
spread_unknown = click.option(
    "--spread-unknown", is_flag=True, help="Spread counts of unknown age or marital status in proportion."
)


def life_tables(*more_sources: str) -> common.Decorator:
    """The options of everything that is built on a life table."""
    return options(
        infant_rule,
        click.option(
            "--mortality",
            type=click.Choice(["auto", "deaths", "death_rates", "life_tables", *more_sources]),
            default="auto",
            help="The input that mortality comes from; by default the first of these that there is.",
        ),
        spread_unknown,
    )


def ages(default: str) -> common.Decorator:
    return click.option("--ages", metavar="FIRST-LAST", help=f"The ages to cover.  [default: {default}]")


def closure(meaning: str) -> common.Decorator:
    choices = click.Choice(["auto", "kannisto", "constant"])
    return click.option("--closure", type=choices, default="auto", show_default=True, help=meaning)


pairs = options(
    click.option("--base", metavar="PERIOD", help="The period to compare with."),
    common.repeatable("--target", "The period to explain; by default every other one."),
    common.area,
    common.within,
    common.window,
    click.option("--base-area", help="Compare each area with this one, in the same period unless --base is given."),
    click.option("--chained", is_flag=True, help="Compare each period with the one before it."),
)
births = options(
    click.option(
        "--fertility",
        type=click.Choice(["auto", "births", "fertility_rates"]),
        default="auto",
        help="The input that fertility comes from; by default the first of these that there is.",
    ),
    click.option("--sex-ratio", type=float, help="Boys per girl at birth, in place of the data's."),
)
smoothing = options(
    click.option(
        "--smooth", is_flag=True, help="Smooth rates from counts by TOPALS, with the parent area's as standard."
    ),
    click.option("--smooth-standard", metavar="AREA", help="Smooth with this area's rates as the standard."),
)
radix = click.option(
    "--radix", type=float, default=100_000, show_default=True, help="The table's number at its first age."
)
interval = click.option(
    "--interval",
    type=float,
    metavar="LEVEL",
    help="Add confidence intervals to the summary, such as 0.95.",
)
frames = options(
    click.option("--summary", is_flag=True, help="Give a row for each population, not for each age."),
    click.option("--frame", metavar="NAME", help="Give another of the result's tables, such as skipped or notes."),
)
strict = click.option("--strict", is_flag=True, help="Count a population with a warning as a failed one.")
# The last options of every analysis.
running = options(
    common.repeatable("--members-of", "As --area for each area directly under this one, such as a nation's regions."),
    interval,
    click.option("--seed", type=int, default=0, show_default=True, help="The seed of the intervals."),
    click.option("--replicates", type=int, default=1000, show_default=True, help="Redrawings for the intervals."),
    click.option(
        "--errors",
        type=click.Choice(["raise", "skip"]),
        default="raise",
        show_default=True,
        help="Whether a bad population stops the command, or is listed and left out.",
    ),
    strict,
    common.as_of,
    frames,
    click.option(
        "--rank-by",
        metavar="COLUMN",
        help="Give the summary with the areas of each level ranked by this figure, such as e0, from the highest.",
    ),
    click.option("--save", is_flag=True, help="Keep the result in the store, with its options and vintages."),
    click.option(
        "--save-only",
        metavar="FRAME",
        multiple=True,
        help="As --save, but keep only this frame, such as summary, and the summary, warnings and skipped. Repeatable.",
    ),
    common.output,
    common.database,
)


def run(
    analysis: str,
    /,
    *,
    db: str,
    schema: str | None,
    members_of: list[str] | None,
    summary: bool,
    frame: str | None,
    rank_by: str | None,
    save: bool,
    save_only: tuple[str, ...],
    form: str | None,
    output: Path | None,
    **arguments: Any,
) -> None:
    """Call the public function of that name with the command's other options, and write its result."""
    import demostat
    from demostat.batch.data import Inputs
    from demostat.batch.filters import chosen
    from demostat.batch.part import summaries_only

    frame = frame_named(summary or bool(rank_by), frame)
    # An output that cannot be written is refused before the work.
    plain = form_of(form, output) not in DOCUMENTS
    store = common.open_store(db, schema)
    if members_of:
        members = Inputs(store, None, arguments["as_of"]).members_of(chosen("within", members_of) or ())
        arguments["area"] = [*(arguments["area"] or ()), *members]
    with summaries_only(plain and not save and {frame, *save_only} <= {"summary", "notes", "warnings", "skipped"}):
        result = getattr(demostat, analysis)(store, **arguments)
    for name in (name for name in (frame, *save_only) if name is not None and name not in result.frames):
        raise OptionError(
            Problem(
                "no-such-frame",
                "This result has no frame {name!r}: choose from {frames}.",
                name=name,
                frames=list(result.frames),
            )
        )
    if rank_by:
        from demostat.results.ranking import ranked

        write_result(replace(result, frames={**result.frames, "summary": ranked(result, rank_by)}), frame, form, output)
    else:
        write_result(result, frame, form, output)
    if save or save_only:
        tell(f"Saved as result {store.save(result, frames=save_only or None)}.")
