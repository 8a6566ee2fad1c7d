"""A cross-check from start to end, and its outcome."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from html import escape
from typing import Any

import pandas as pd

from demostat.analyses import function_name
from demostat.crosscheck import ANALYSES, FURTHER_ANALYSES, PEERS, session, subjects
from demostat.crosscheck.values import message_from
from demostat.inputs.labels import SEXES
from demostat.messages import Audience, Caveat, Message, Note, Problem, frame_named, joined, shown
from demostat.messages.errors import OptionError, check_choice
from demostat.results.result import Result
from demostat.store.results import SavedResult

TITLE = "Cross-check with R"


@dataclass(frozen=True, eq=False, repr=False)
class Agreement(Result):
    """The outcome of a cross-check.

    `table` has a row for each check, at the population and age of its largest difference, and `details` a row
    for each check and population. `summary` has each population's verdict and reach. `passed`, which is also the truth
    value, says that something was checked and nothing disagreed. `text` is the report as R prints it.
    """

    passed: bool = False
    outcome: str = ""
    _checks: tuple[str, ...] = ()
    _exceptions: tuple[str, ...] = ()

    @property
    def text(self) -> str:
        return self.worded("python")

    def worded(self, audience: Audience) -> str:
        """The report, with its advice spelled for Python or for a terminal."""
        notes = [f"Note: {shown(note, audience)}" for note in self.assumptions if note != self.outcome]
        return "\n".join([*self._checks, *notes, *self._exceptions, shown(self.outcome, audience)])

    def __bool__(self) -> bool:
        return self.passed

    def __repr__(self) -> str:
        return self.text

    def _repr_html_(self) -> str:
        table = self.table.to_html(index=False, na_rep="", float_format="{:.9g}".format)
        notes = "".join(f"<li>{escape(note)}</li>" for note in self.assumptions if note != self.outcome)
        return f"<h4>{TITLE}</h4><p>{escape(self.outcome)}</p>{table}<ul>{notes}</ul>"


def check(
    data: Any, result: object, analysis: object, packages: object, given: Mapping[str, Any], strict: bool
) -> Agreement:
    """`demostat.crosscheck`, with the filters and options that were given in one mapping."""
    analyses, peers = _choices("analysis", analysis, ANALYSES + FURTHER_ANALYSES), _choices("packages", packages, PEERS)
    alone = isinstance(data, Result | SavedResult)
    checked: Sequence[subjects.Subject]
    notes: list[Message] = []
    if not alone and result is None:
        checked, notes = subjects.computed(data, analyses, given)
    elif given or analyses or (alone and result is not None):
        raise OptionError(
            Problem(
                "result-with-options",
                "A result is checked as it is[[: leave out the analysis, the filters and the options]].",
            )
        )
    else:
        checked = [data if alone else subjects.named(data, result)]
    skipped = pd.concat(map(_skipped, checked), ignore_index=True)
    for name, count in skipped["analysis"].value_counts(sort=False).items():
        notes.append(
            Note(
                "not-computed",
                "{analysis:term}: {count:,} of its populations could not be computed[[; {frame} says why]].",
                analysis=name,
                count=count,
                frame=frame_named("skipped"),
            )
        )
    sent = [subjects.for_r(subject, None if alone else data) for subject in checked]
    found = session.call("compare_for_python", sent, peers, bool(strict))
    outcome = message_from(found["outcome"])
    warned = [outcome] if isinstance(outcome, Caveat) else []
    warnings = pd.DataFrame([(each.code, str(each)) for each in warned], columns=["code", "warning"], dtype="str")
    return Agreement(
        TITLE,
        {name: found[name] for name in ("table", "summary", "details")} | {"skipped": skipped, "warnings": warnings},
        (outcome, *notes, *map(message_from, found["notes"])),
        tuple(dict.fromkeys(source for subject in checked for source in subject.sources)),
        analysis="crosscheck",
        messages=(
            *warned,
            *map(message_from, found["phrases"]),
            *map(_population, pd.concat([found["summary"], skipped])["population"].unique()),
            *(message for subject in checked for message in getattr(subject, "messages", ())),
        ),
        passed=found["passed"][0],
        outcome=outcome,
        _checks=tuple(found["checks"]),
        _exceptions=tuple(found["exceptions"]),
    )


def _population(name: str) -> str:
    """A population's name, with its sex as a term."""
    keys, _, sex = name.rpartition(", ")
    return joined([keys, joined([sex], form="term")], ", ") if sex in SEXES else name


def _choices(name: str, given: Any, choices: Sequence[str]) -> list[str] | None:
    if given is None:
        return None
    values = list(given) if isinstance(given, list | tuple | set) and given else [given]
    values = [function_name(value) if function_name(str(value)) in choices else value for value in values]
    for value in values:
        check_choice(name, value, choices)
    return values


def _skipped(subject: subjects.Subject) -> pd.DataFrame:
    """The populations that the analysis left out, named as the R package names the others."""
    rows = subject.frames.get("skipped", pd.DataFrame()).itertuples(index=False)
    named = [(subject.analysis, ", ".join(map(str, keys)), reason) for *keys, reason in rows]
    return pd.DataFrame(named, columns=["analysis", "population", "reason"], dtype="str")
