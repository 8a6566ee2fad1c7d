"""Whether a file's ages are completed or reached in the year: by its user, a column, a heading, a title or its name.

The same holds for durations of marriage.
"""

import re
from collections.abc import Iterable
from functools import cache

import pandas as pd

from demostat.inputs import vocabulary
from demostat.inputs.age_labels import age_form
from demostat.inputs.kinds import Kind
from demostat.inputs.labels import text
from demostat.inputs.time_labels import year_of
from demostat.inputs.vocabulary import fold
from demostat.messages import Caveat, Note, Option, Phrase, Problem
from demostat.readers.tables.long import HIDDEN, Long
from demostat.readers.tables.table import Request, each
from demostat.readers.tables.words import tidy_name

COMPLETED, REACHED, BOTH = "completed", "reached", "both"
# The column with what each row's table says.
DEFINITION = HIDDEN + "age definition"


@cache
def phrases(*path: str) -> re.Pattern[str]:
    """A list of the vocabulary, with its `…` and `*`, as a pattern for plain text."""

    def pattern(phrase: str) -> str:
        words = [r"\w*".join(map(re.escape, plain(word + "-").strip(" -").split("*"))) for word in phrase.split()]
        return " ".join(words).replace(re.escape(plain("…")) + " ", r"(?:\S+ ){0,4}")

    listed = "|".join(map(pattern, vocabulary.entry(*path)))
    # `On 31 December 2020` is the date of the data, not a definition.
    return re.compile(rf"\b(?:{listed})\b(?!(?<=ber) \d{{4}})(?!(?<=bre) (?:de )?\d{{4}})")


def plain(line: str) -> str:
    return " ".join(re.sub(r"[^\w'*~]", " ", fold(line.replace("…", "~"))).split())


def defined_by(lines: Iterable[str], kind: Kind) -> str | None:
    """What the lines say: `completed`, `reached`, `both`, or nothing."""
    of_events = kind.nature != "stock" and len(kind.values) == 1
    further = phrases("age_definition", "reached_durations" if kind.by_duration else "reached_by_events")
    found = set()
    for line in map(plain, lines):
        line, reached = phrases("age_definition", "reached").subn(" ", line)
        if phrases("age_definition", "completed").search(line):
            found.add(COMPLETED)
        if reached or line == "reach" or (of_events and further.search(line)):
            found.add(REACHED)
    return BOTH if len(found) > 1 else next(iter(found), None)


def rows_reached(long: Long, request: Request) -> "pd.Series[bool] | None":
    """Leave each series with one definition, and mark the rows by age reached. None if there are none."""
    given = request.options.reading.age_definition
    if tidy_name(request.kind, "age") not in long.frame:
        return None
    _reached_beside_completed(long, request)
    said = _said(long, request)
    assumed = not given and (said is None or said.isna().all())
    if assumed and long.renamed and "age" in long.frame and request.kind.by_cohort and "cohort" not in long.frame:
        request.notes.append(
            Note(
                "ages-completed",
                "The file does not define its ages, which were taken as completed[[ ({other} if not)]].",
                other=Option("age_definition", REACHED),
            )
        )
    if said is None:
        return pd.Series(True, long.frame.index) if given == REACHED else None
    if not given and (said == BOTH).any():
        request.ask(
            Problem(
                "age-definition-unclear",
                "it speaks both of completed ages and of ages reached in the year: say which its ages are, with "
                "{option} (completed or reached).",
                option=Option("age_definition", "DEFINITION"),
            )
        )
    reached = said == REACHED
    if reached.any() and (said == COMPLETED).any():
        return _one_definition(long, reached, request)
    if given and (said == (COMPLETED if given == REACHED else REACHED)).any():
        request.notes.append(
            Caveat(
                "age-definition-overruled",
                "The ages were taken as {given}, although the file says otherwise.",
                given=Phrase("reached in the year") if given == REACHED else Phrase("completed"),
            )
        )
    if given:
        reached[:] = given == REACHED
    elif reached.any():
        request.notes.append(
            Note("durations-reached", "The durations were read as those reached in the year.")
            if request.kind.by_duration
            else Note(
                "ages-reached",
                "The file gives ages reached in the year[[ ({other} if not)]].",
                other=Option("age_definition", COMPLETED),
            )
        )
    return reached if reached.any() else None


def _said(long: Long, request: Request) -> "pd.Series[str] | None":
    """Each row's definition: by a column of nothing else, such as Eurostat's `agedef`, or else by its table."""
    frame = long.frame
    for name in long.extras(request.kind):
        cells = frame[name].unique()
        if len(cells) <= 2 and all(defined_by([text(cell)], request.kind) in (COMPLETED, REACHED) for cell in cells):
            said = each(frame[name], lambda cell: defined_by([text(cell)], request.kind), object)
            long.frame = frame.drop(columns=[name, DEFINITION], errors="ignore")
            return pd.Series(said, frame.index, object)
    if DEFINITION not in frame:
        return None
    long.frame = frame.drop(columns=DEFINITION)
    return frame[DEFINITION]


def _one_definition(long: Long, reached: "pd.Series[bool]", request: Request) -> "pd.Series[bool] | None":
    """Where a series has both, take the user's choice or the completed ages, unless most of those are missing."""
    frame, kind = long.frame, request.kind
    series = [frame[key] for key in kind.keys if key in frame and key not in kind.places] or [pd.Series(0, frame.index)]
    valued = frame[frame.columns.intersection(list(kind.value_names))].notna().any(axis=1)
    wanted = reached == (request.options.reading.age_definition == REACHED)
    tally = pd.DataFrame({"rows": wanted, "wanted": wanted & valued, "other": ~wanted & valued})
    tally = tally.groupby(series, dropna=False, observed=True).transform("sum")
    kept = wanted == ((tally["rows"] > 0) & (2 * tally["wanted"] >= tally["other"]))
    long.frame = frame[kept]
    if (reached & ~kept).any():
        request.notes.append(
            Note(
                "completed-ages-preferred", "Rows by age reached in the year were left out for those by completed age."
            )
        )
    if (~reached & ~kept).any():
        request.notes.append(
            Note("reached-ages-preferred", "Rows by completed age were left out for those by age reached in the year.")
        )
    return reached[kept] if reached[kept].any() else None


def _reached_beside_completed(long: Long, request: Request) -> None:
    """Events with both ages are triangles: the age reached tells their cohort."""
    frame, kind = long.frame, request.kind
    name = next((name for name in long.extras(kind) if defined_by([name], kind) == REACHED), None)
    if name and kind.by_duration:
        # As in the tidy layout, where each row has one of the two.
        long.frame = frame.rename(columns={name: "duration_reached"})
    period = frame.get("period", request.options.reading.fill.get("period"))
    if name is None or "cohort" not in kind.keys or "cohort" in frame or period is None:
        return
    forms = {cell: age_form(cell) for cell in frame[name].unique()}
    if not any(form for form, _, _ in forms.values()):
        return
    year = pd.to_numeric(pd.Series(each(pd.Series(period, frame.index), year_of, object), frame.index))
    age = frame[name].astype(object).map({cell: age for cell, (form, age, _) in forms.items() if form == "single"})
    cohort = (year - age.astype(float)).astype(object).where(age.notna(), frame[name].astype(object))
    long.frame = frame.drop(columns=name).assign(cohort=cohort)
    request.notes.append(Note("cohorts-from-ages", "The ages reached in {name!r} were read as cohorts.", name=name))
