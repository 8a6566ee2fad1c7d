"""The options that say how a file or a table is to be read."""

from typing import Any

import click

from demostat.cli.common import options


def _pairs(_: click.Context, option: click.Parameter, given: tuple[str, ...]) -> list[tuple[str, str]]:
    """`A=B` as (A, B). Only the left side of a mapping, and the right of a selection, may hold `=`."""
    split = str.partition if option.name == "select" else str.rpartition
    pairs = [split(item, "=") for item in given]
    for item, (_left, sign, _right) in zip(given, pairs, strict=True):
        if not sign:
            raise click.BadParameter(f"write {option.metavar}, not {item!r}.")
    return [(left, right) for left, _sign, right in pairs]


def _codes(context: click.Context, option: click.Parameter, given: tuple[str, ...]) -> dict[str, Any]:
    codes: dict[str, dict[str, str]] = {}
    for left, ours in _pairs(context, option, given):
        column, colon, theirs = left.partition(":")
        if not colon:
            raise click.BadParameter(f"write {option.metavar}, such as sex:2=female.")
        codes.setdefault(column, {})[theirs] = ours
    return codes


def _selections(context: click.Context, option: click.Parameter, given: tuple[str, ...]) -> dict[str, Any]:
    chosen: dict[str, list[str]] = {}
    for dimension, value in _pairs(context, option, given):
        chosen.setdefault(dimension, []).append(value)
    return chosen


def _scale(_: click.Context, __: click.Parameter, given: tuple[str, ...]) -> float | dict[str, float] | None:
    try:
        factors = {name: float(factor) for name, _sign, factor in (item.rpartition("=") for item in given)}
    except ValueError:
        raise click.BadParameter("write a number, such as 0.001 or qx=0.00001.") from None
    if "" in factors and len(given) > 1:
        raise click.BadParameter("give one factor for all values, or one for each column.")
    return factors.get("", factors or None)


reading_options = options(
    click.option("--area", help="The area of all rows, where the file has no column for it."),
    click.option("--period", help="The period of all rows, such as 2012 or 2000-2001."),
    click.option("--date", help="The date of all rows, such as 2012-01-01."),
    click.option("--day", metavar="MM-DD", help="The day of the count, where a population has years for dates."),
    click.option("--sex", help="The sex of all rows."),
    click.option("--status", help="The marital status of all rows."),
    click.option(
        "--column",
        "columns",
        multiple=True,
        metavar="THEIRS=OURS",
        callback=lambda *given: dict(_pairs(*given)),
        help="Read a column as one of ours, as a label, 'add' or 'ignore'. "
        "THEIRS is a heading, a pattern with *, or letters like D or D:F. Repeatable.",
    ),
    click.option(
        "--code",
        "codes",
        multiple=True,
        metavar="COLUMN:THEIRS=OURS",
        callback=_codes,
        help="Read a label as another, such as sex:2=female; {} stands for any text. Repeatable.",
    ),
    click.option(
        "--select",
        multiple=True,
        metavar="COLUMN=VALUE",
        callback=_selections,
        help="Keep only this value of a column or dimension. Repeatable.",
    ),
    click.option(
        "--sheet", multiple=True, help="Read only this sheet of a workbook; * stands for any text. Repeatable."
    ),
    click.option("--header-rows", metavar="N[-M]", help="The rows that hold the column headings; 0 for none."),
    click.option(
        "--skip-rows", multiple=True, metavar="N[-M]", help="Rows to pass over, like 3,5-7 or 90-. Repeatable."
    ),
    click.option(
        "--heading-pattern",
        multiple=True,
        metavar="PATTERN",
        help="The form of the figures' headings, like Pa{age} or {sex}_{age}. Repeatable.",
    ),
    click.option("--missing", multiple=True, metavar="MARK", help="What stands for a missing figure. Repeatable."),
    click.option(
        "--across",
        type=click.Choice(["area", "period", "date", "sex", "age", "cohort", "status"]),
        help="What the headings of the figures are, where they do not show it.",
    ),
    click.option("--encoding", help="The text's encoding, such as cp1251."),
    click.option("--separator", help="What stands between the cells of a line; 'tab' for a tab."),
    click.option("--decimal", type=click.Choice([".", ","]), help="The decimal mark."),
    click.option("--dash", type=click.Choice(["zero", "missing"]), help="What a dash in place of a figure means."),
    click.option("--date-order", type=click.Choice(["dmy", "mdy"]), help="How to read 01/03/2001."),
    click.option(
        "--age-labels",
        type=click.Choice(["auto", "single", "lower-bounds", "exact"]),
        help="Bare ages are single years, or begin groups; or groups end at exact ages (1-5, 5-10).",
    ),
    click.option(
        "--age-definition",
        type=click.Choice(["completed", "reached"]),
        help="Whether the ages are completed, or reached in the year. "
        "By default what the file says, or else completed.",
    ),
    click.option("--last-age", type=click.Choice(["auto", "open", "closed"]), help="Whether a bare last age is open."),
    click.option(
        "--scale",
        multiple=True,
        metavar="[COLUMN=]FACTOR",
        callback=_scale,
        help="Multiply the values: 0.001 for rates per 1,000; 1000 for counts in thousands.",
    ),
    click.option(
        "--totals",
        type=click.Choice(["check", "ignore"]),
        help="Refuse a total that disagrees with its parts (the default), or keep the parts.",
    ),
    click.option(
        "--titles",
        type=click.Choice(["check", "ignore"]),
        help="Refuse a file whose title names another kind, sex or unit of age (the default), or read it anyway.",
    ),
    click.option(
        "--recipe",
        type=click.Path(exists=True, dir_okay=False),
        help="A TOML file of these options. Those on the command line win.",
    ),
)


def reading_keywords(given: dict[str, Any]) -> dict[str, Any]:
    """The values of `reading_options` as keywords for `read_records`, less those that were left out."""
    return {name: value for name, value in given.items() if value not in (None, (), {})}
