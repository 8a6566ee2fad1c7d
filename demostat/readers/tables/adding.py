"""Counts that the user has asked to add up: those given one code, and the parts in a column marked `add`."""

import pandas as pd

from demostat.inputs import labels, vocabulary
from demostat.inputs.labels import text
from demostat.messages import Note, Option, Phrase, Problem, joined, listed
from demostat.readers.tables.dimensions import further_dimensions
from demostat.readers.tables.long import HIDDEN, Long
from demostat.readers.tables.parts_of_years import check_whole_years, divides_years
from demostat.readers.tables.table import Request, each
from demostat.readers.tables.units import MULTIPLIER, names_units

_PART = HIDDEN + "part"
_CHANCE = 100


def merge_parts(long: Long, request: Request) -> pd.DataFrame:
    """Take out the columns to be added over, and return them."""
    parts = long.frame[list(dict.fromkeys(long.added))]
    for name in parts.columns:
        if not request.kind.additive:
            raise request.refuse(
                Problem(
                    "rates-not-added",
                    "{kind:term} cannot be added up over {name!r}: keep one of its values with {select}.",
                    kind=request.kind.name,
                    name=name,
                    select=Option("select", {name: "VALUE"}),
                )
            )
        present = [*map(text, parts[name].unique())]
        if len(present) > 1 and (
            total := next((one for one in present if vocabulary.general(one) == labels.TOTAL), None)
        ):
            raise request.refuse(_total_among_parts(name, total))
        if request.kind.time == "date" and divides_years(name):
            raise request.refuse(
                Problem(
                    "stocks-not-added",
                    "a population cannot be added up over {name!r}: keep one of its values with {select}.",
                    name=name,
                    select=Option("select", {name: "VALUE"}),
                )
            )
        request.notes.append(Note("parts-added", "Added up over {name}: {parts}.", name=name, parts=listed(present, 4)))
    long.frame = long.frame.drop(columns=parts.columns)
    return parts


def add_up(long: Long, before: pd.DataFrame, gaps_missing: bool, request: Request) -> None:
    """Add up the counts whose labels differed only as they were `before`."""
    frame, kind = long.frame, request.kind
    name = kind.value_names[0]
    if not kind.additive or before.columns.empty or not pd.api.types.is_numeric_dtype(frame[name]):
        return
    before = before.loc[frame.index]
    own = [key for key in frame.columns if key in kind.keys or key.startswith(HIDDEN)]
    # Other columns stay apart only if they are dimensions, and not the codes of the parts or further figures.
    parts, extras = before.add_prefix(HIDDEN), long.extras(kind)
    further = further_dimensions(pd.concat([frame, parts], axis=1), [*own, *parts.columns], extras)
    keys = frame[own + [key for key in extras if key in further or names_units(key) or key == MULTIPLIER]].copy()
    if kind.status in keys:
        keys[kind.status] = each(
            keys[kind.status], lambda cell: vocabulary.look_up(text(cell), "status") or text(cell), object
        )
    again = keys.duplicated()
    if not again.any() or pd.concat([keys, parts], axis=1).duplicated().any():
        return
    # An absent row of events is zero, but no part is without events for a whole period and sex.
    sparse = kind.nature == "events" and not gaps_missing
    needed = [key for key in ((kind.time, kind.sex) if sparse else kind.keys) if key and key != "area" and key in keys]
    for column in before.columns:
        if column == "area" or (column in long.added and not sparse):
            _check_complete(keys, before[column], needed, request)
        if column in long.added:
            _check_no_total(keys, before[column], frame[name], request)
        if column == kind.time or divides_years(column):
            check_whole_years(keys, before[column], frame[name], request)
    if "area" in before and (blank := before["area"][frame[name].isna() & keys.duplicated(keep=False)]).size:
        request.notes.append(
            Note(
                "sum-missing",
                "Some sums are missing, as figures of {areas} are.",
                areas=listed(map(text, blank.unique()), 4),
            )
        )
    sums = frame[name].groupby([keys[key] for key in keys], dropna=False).transform("sum", skipna=False)
    long.frame = frame.assign(**{name: sums})[~again]
    request.notes.append(Note("codes-added", "Rows that were given one code were added up."))


def _check_no_total(keys: pd.DataFrame, parts: "pd.Series[str]", figures: "pd.Series[float]", request: Request) -> None:
    """Ask about a part that is everywhere the sum of the others, whatever it is called."""
    rows = [keys[key] for key in keys]
    sums, terms = (figures.groupby(rows, dropna=False).transform(how) for how in ("sum", "count"))
    telling = (terms > 2) & (sums > 0)
    is_sum = (2 * figures - sums).abs()[telling] <= 0.002 * sums[telling]
    found = pd.DataFrame({"is_sum": is_sum, "sum": sums[telling]}).groupby(parts[telling].map(text))
    # Small counts may be half of their sum by chance.
    for part in found["sum"].sum().index[(found["is_sum"].mean() > 0.9) & (found["sum"].sum() > _CHANCE)][:1]:
        request.ask(_total_among_parts(str(parts.name), part))


def _total_among_parts(name: str, total: str) -> Problem:
    return Problem(
        "total-among-parts",
        "adding up {name!r} would count its total twice: give {select} in place of adding.",
        name=name,
        select=Option("select", {name: total}),
    )


def _check_complete(keys: pd.DataFrame, parts: "pd.Series[str]", needed: list[str], request: Request) -> None:
    """Ask about each part that lacks rows which another has. One that only follows another in time is a new name."""
    whole = keys.get("area", "")
    has = keys[needed].assign(area=whole, **{_PART: parts}).drop_duplicates().map(text)
    times = ["area", *has.columns.intersection([request.kind.time])]
    spells = has[[*times, _PART]].drop_duplicates()
    members = spells[spells.duplicated(times, keep=False)][["area", _PART]].drop_duplicates()
    wanted = has.merge(members).drop(columns=_PART).drop_duplicates().merge(members)
    lacking = wanted.merge(has, how="left", indicator=True).query("_merge == 'left_only'")
    for _, rows in list(lacking.groupby(["area", _PART], sort=False))[:100]:
        first = rows.iloc[0]
        request.ask(
            Problem(
                "part-incomplete",
                "{part} has no row for {row}{more}, as those that it is added to have, so the sum would be too small: "
                "complete it, with zeros if that is what they are.",
                part=first[_PART],
                row=joined((f"{key} {first[key]}" for key in needed), ", "),
                more=Phrase(" and {count:,} more", count=len(rows) - 1) if len(rows) > 1 else "",
            )
        )
