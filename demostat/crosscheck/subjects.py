"""What is to be checked: results, each with the inputs that it was computed from."""

import inspect
from collections.abc import Mapping, Sequence
from contextlib import suppress
from numbers import Integral
from typing import Any, TypeAlias

import pandas as pd

from demostat.analyses import analysis_named
from demostat.batch.data import Data, Inputs
from demostat.batch.filters import chosen
from demostat.crosscheck import ANALYSES, FURTHER_ANALYSES
from demostat.inputs.labels import FEMALE
from demostat.inputs.records import SERIES_KEYS
from demostat.messages import Message, Note, Option, Phrase, Problem, Spelling, either, joined
from demostat.messages.errors import AnalysisError, NothingToCompareError, OptionError
from demostat.results.result import Result
from demostat.store import Store
from demostat.store.results import SavedResult

Subject: TypeAlias = Result | SavedResult

_SEVERAL_YEARS = r"\d{4}-\d{4}"
_OF_WOMEN = ("reproduction", "decompose", "decompose_factors", "decompose_mortality")


def computed(
    data: Data, analyses: Sequence[str] | None, given: Mapping[str, Any]
) -> tuple[list[Result], list[Message]]:
    """The analyses' results, and why any has none. One that was asked for by name must have one."""
    taken = {name: inspect.signature(analysis_named(name)).parameters for name in analyses or ANALYSES}
    if unknown := [key for key in given if key not in ("period", "sex") and not any(key in t for t in taken.values())]:
        raise OptionError(
            Problem(
                "not-an-option",
                "{option} is not an option of {analyses}[[: leave it out]].",
                option=Option(unknown[0]),
                analyses=either(taken),
            )
        )
    women = FEMALE in (chosen("sex", given.get("sex")) or [FEMALE])
    results: list[Result] = []
    reasons: list[Message] = []
    for name, parameters in taken.items():
        arguments = {key: value for key, value in _arguments(name, given).items() if key in parameters}
        try:
            if name in _OF_WOMEN and not women:
                raise AnalysisError(Problem("of-women", "It is of women, and only other sexes were asked for."))
            results.append(_run(name, data, arguments))
        except AnalysisError as error:
            if analyses or (name == "decompose" and given.keys() & {"base", "target"}):
                raise
            reasons.append(
                Note("not-run", "{analysis:term} was not run. {why}", analysis=name, why=_first_line(error.message))
            )
    for name in FURTHER_ANALYSES if not (results or analyses) else ():
        with suppress(AnalysisError, OptionError):
            results += computed(data, [name], given)[0]
    if not results:
        raise AnalysisError(
            Problem(
                "nothing-to-check",
                "Nothing could be checked, since the data allow no analysis.\n{reasons}",
                reasons=joined(reasons, "\n"),
            )
        )
    return results, reasons


def _first_line(message: str) -> str:
    """Of an error that has a line for each population."""
    lines = getattr(message, "figures", {}).get("lines")
    return lines.figures["parts"][0] if isinstance(lines, Phrase) else message


def _arguments(name: str, given: Mapping[str, Any]) -> dict[str, Any]:
    """Periods to decompose are the other analyses' periods too, and the other way round."""
    arguments = {"errors": "skip", **given}
    if name.startswith("decompose"):
        arguments.setdefault("target", given.get("period"))
        arguments.setdefault("chained", not given.keys() & {"base", "base_area", "base_sex", "target"})
    elif "target" in given:
        periods = [label for key in ("base", "target") for label in chosen(key, given.get(key)) or []]
        arguments.setdefault("period", periods)
    return arguments


def _run(name: str, data: Data, arguments: Mapping[str, Any]) -> Result:
    try:
        result: Result = analysis_named(name)(data, **arguments)
    except NothingToCompareError as error:
        raise AnalysisError(error.message) from None
    return result


def named(data: Data, result: object) -> Subject:
    """The result that was given, or the saved one of that id."""
    if isinstance(result, SavedResult) and "table" in result.omitted:
        raise OptionError(
            Problem(
                "table-not-saved",
                "Result {id} was saved without its table, which the check needs[[: save the analysis whole]].",
                id=result.id,
            )
        )
    if isinstance(result, Result | SavedResult):
        if isinstance(result, Result) and result.origin and result.origin != getattr(data, "identity", None):
            raise OptionError(
                Problem(
                    "other-store",
                    "This result was computed from another store[[: give that store, or the result alone]].",
                )
            )
        return result
    if not isinstance(result, Integral):
        raise OptionError(
            Problem(
                "not-a-result",
                "result cannot be {result}[[: give a result, or the id of a saved one. "
                "To name an analysis, use {analysis}]].",
                result=repr(result),
                analysis=Spelling("--analysis", "analysis="),
            )
        )
    if not isinstance(data, Store):
        raise OptionError(
            Problem(
                "saved-needs-store",
                "Saved result {result} is in a store[[: give ds.Store(...) as the data]].",
                result=int(result),
            )
        )
    return named(data, data.saved(int(result)))


def for_r(subject: Subject, data: "Data | None") -> dict[str, Any]:
    """The result as the R package's `ds_result` gives it."""
    return {
        "analysis": subject.analysis,
        "options": dict(subject.options),
        "frames": {name: frame if name in ("table", "summary") else None for name, frame in subject.frames.items()},
        "inputs": _inputs(subject, data) if data is not None else None,
    }


def _inputs(subject: Subject, data: Data) -> dict[str, pd.DataFrame] | None:
    """The series that the result used, as they stood then. None if they are not in `data`.

    `periods` lists the other periods of several years too, since they show whether those share their end years.
    """
    in_store = isinstance(data, Store)
    if in_store != (subject.as_of is not None):
        return None
    used = subject.inputs
    inputs = Inputs(data, used["area"].unique().tolist(), subject.as_of)
    frames, periods = {}, []
    for kind, series in used.groupby("kind"):
        records = inputs[str(kind)].records
        keys, wanted = (pd.MultiIndex.from_frame(frame[SERIES_KEYS]) for frame in (records.series, series))
        if not wanted.isin(keys).all():
            raise OptionError(
                Problem(
                    "other-data",
                    "The data lack {kind:term} that this result used[[: give the data that it was computed from]].",
                    kind=kind,
                )
            )
        frames[str(kind)] = records.where(keys.isin(wanted)).tidy()
        if series["time"].str.fullmatch(_SEVERAL_YEARS).any():
            stored = records.series[records.series["time"].str.fullmatch(_SEVERAL_YEARS)]
            labels = stored.loc[stored["area"].isin(used["area"]), ["area", "time"]].drop_duplicates()
            periods.append(labels.rename(columns={"time": "period"}).assign(kind=kind)[["kind", "area", "period"]])
    return frames | ({"periods": pd.concat(periods, ignore_index=True)} if periods else {})
