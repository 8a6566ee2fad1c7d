"""A report: the main analyses that the data allow, or results that exist, as one page or workbook."""

from collections.abc import Iterable, Mapping
from dataclasses import replace
from inspect import signature
from typing import Any

from demostat.analyses.decompose import decompose
from demostat.analyses.life_table import life_table
from demostat.analyses.nuptiality_table import nuptiality_table
from demostat.analyses.reproduction import reproduction
from demostat.batch.choices import InfantRule, LanguageCode
from demostat.batch.data import Inputs
from demostat.batch.filters import Filter, chosen
from demostat.inputs.labels import areas_meant, time_span
from demostat.messages import LANGUAGES, Note, Option, Problem, joined
from demostat.messages.errors import AnalysisError, OptionError, check_choice
from demostat.results import remarks
from demostat.results.files import Destination
from demostat.results.layout import AnyResult
from demostat.results.report import Report, is_workbook
from demostat.results.result import USUAL_LEVEL

_ORDER = ("nuptiality_table", "decompose", "reproduction", "life_table")
_ONE_PERIOD = Problem(
    "one-period",
    "It needs the fertility and mortality of two periods[[: name them with {base} and {target}]].",
    base=Option("base"),
    target=Option("target"),
)


def report(
    data: Any,
    output: Destination | None = None,
    *,
    area: Filter = None,
    period: Filter = None,
    sex: Filter = None,
    base: str | int | None = None,
    target: Filter = None,
    standard: Any = "mean",
    infant_rule: InfantRule = "andreev-kingkade",
    interval: float | None = None,
    as_of: int | None = None,
    language: LanguageCode = "en",
    title: str | None = None,
    strict: bool = False,
    within: Filter = None,
    window: int | None = None,
    smooth: bool = False,
    smooth_standard: str | None = None,
) -> Report:
    """Tables, plots, a reading in plain words, the assumptions and the sources, as one HTML page.

    data: a Store or a mapping of DataFrames, on which `nuptiality_table`, `life_table`, `reproduction` and
        `decompose` are run if they allow it; or results of any analysis, new or saved, reported as they are.
    output: a .html or .xlsx file to write.
    base, target: the periods of the decomposition of R0; by default the first and the last.
    interval: the level of confidence intervals, which are added where the inputs are counts.
    smooth, smooth_standard: smooth the rates that come from counts, as in `life_table`.
    language: `en` or `bg`.
    strict: leave out, and name, the populations that have a warning. A given result that has one is refused.
    within: this area and all under it. Where the data have `areas`, 0.95 intervals are added unasked.
    """
    check_choice("language", language, LANGUAGES)
    if output is not None:
        is_workbook(output)
    filters: dict[str, Any] = {"area": area, "period": period, "sex": sex, "base": base, "target": target}
    filters["within"] = within
    shared: dict[str, Any] = {"infant_rule": infant_rule, "interval": interval, "as_of": as_of, "window": window}
    shared |= {"smooth": smooth, "smooth_standard": smooth_standard}
    if isinstance(data, Mapping) or hasattr(data, "latest_vintage"):
        results, omitted = _computed(
            data, {name: chosen(name, given) for name, given in filters.items()}, standard, shared | {"strict": strict}
        )
    else:
        defaults, arguments = report.__kwdefaults__ or {}, filters | shared | {"standard": standard}
        if given := [name for name, value in arguments.items() if str(value) != str(defaults[name])]:
            raise OptionError(
                Problem(
                    "results-as-they-are",
                    "Results are reported as they are: leave out {options}.",
                    options=list(map(Option, given)),
                )
            )
        results, omitted = _given(data, strict), {}
    made = Report(tuple(results), tuple(omitted.items()), language, title)
    if output is not None:
        made.save(output)
    return made


def _given(data: Any, strict: bool) -> list[AnyResult]:
    results = list(data) if isinstance(data, list | tuple) else [data]
    if not results or not all(hasattr(result, "frames") and hasattr(result, "analysis") for result in results):
        raise OptionError(
            Problem(
                "nothing-reportable",
                "A report needs ds.Store(...), a mapping from kind to DataFrame, or a list of results.",
            )
        )
    if strict and (warnings := [warning for result in results for warning in remarks.warnings(result)]):
        raise AnalysisError(
            Problem(
                "warned-result",
                "A result has a warning, which {strict} refuses. {warning}",
                strict=Option("strict", True),
                warning=warnings[0],
            )
        )
    return results


def _computed(
    data: Any, filters: dict[str, Any], standard: Any, shared: dict[str, Any]
) -> tuple[list[AnyResult], dict[str, str]]:
    """The results, and why each of the other analyses could not be had."""
    results: dict[str, AnyResult] = {}
    omitted: dict[str, str] = {}
    if not isinstance(data, Mapping) and shared["as_of"] is None:
        # One vintage throughout, even if a load lands between two analyses.
        shared = shared | {"as_of": data.latest_vintage() or None}

    # A whole is reported with its parts, and a ranking of parts needs intervals.
    areas = [*(filters["area"] or ()), *(filters["within"] or ())] or None
    hierarchy = Inputs(data, None, shared["as_of"]).hierarchy
    if unasked := bool(hierarchy.members) and shared["interval"] is None:
        shared = shared | {"interval": USUAL_LEVEL}

    def attempt(analysis: Any, **own: Any) -> None:
        arguments = {"area": areas, "within": filters["within"], "errors": "skip", **shared, **own}
        arguments = {name: value for name, value in arguments.items() if name in signature(analysis).parameters}
        try:
            results[analysis.__name__] = _with_intervals_if_counted(analysis, data, arguments, unasked)
        except AnalysisError as error:
            omitted[analysis.__name__] = error.message

    attempt(nuptiality_table, period=filters["period"], sex=filters["sex"])
    attempt(life_table, period=filters["period"], sex=filters["sex"])
    attempt(reproduction, period=filters["period"])
    periods = (
        _in_time(results["reproduction"].summary.dropna(subset="r0")["period"]) if "reproduction" in results else []
    )
    base, target = filters["base"] or periods[:1], filters["target"] or periods[-1:]
    if base and target and (base != target or (filters["base"] and filters["target"])):
        attempt(decompose, base=base[0] if len(base) == 1 else base, target=target, standard=standard)
    else:
        omitted["decompose"] = omitted.get("reproduction", _ONE_PERIOD)

    if (filters["base"] or filters["target"]) and "decompose" in omitted:
        raise AnalysisError(
            Problem(
                "no-decomposition",
                "The decomposition that was asked for cannot be made. {reason}",
                reason=omitted["decompose"],
            )
        )
    if not results:
        reasons = joined(dict.fromkeys(omitted.values()), "\n")
        raise AnalysisError(
            Problem(
                "nothing-to-report",
                "The data allow no analysis, so there is nothing to report. {reasons}",
                reasons=reasons,
            )
        )
    found = {area for result in results.values() for area in result.summary["area"]}
    if absent := [
        area for area in areas_meant(filters["area"] or (), found) if not found.intersection(hierarchy.coded(area))
    ]:
        raise AnalysisError(
            Problem(
                "area-not-reported",
                "The data allow no analysis for {areas!r}: check the spelling and the filters.",
                areas=absent,
            )
        )
    return [results[name] for name in _ORDER if name in results], omitted


def _with_intervals_if_counted(analysis: Any, data: Any, arguments: dict[str, Any], unasked: bool) -> AnyResult:
    """An analysis whose inputs allow no intervals is still worth reporting, and says that it has none.

    Intervals that came `unasked` are not to cost any population its place.
    """
    try:
        result = analysis(data, **arguments)
        if not (unasked and any(message.code.startswith("interval-needs") for message in result.messages)):
            return result
    except AnalysisError:
        if arguments["interval"] is None or (arguments["strict"] and _possible(analysis, data, arguments)):
            raise
    result = analysis(data, **arguments | {"interval": None})
    note = Note("no-intervals", "There are no intervals, since they need counts.")
    return replace(result, assumptions=(*result.assumptions, note))


def _possible(analysis: Any, data: Any, arguments: dict[str, Any]) -> bool:
    """Whether it is only for its warnings that an analysis failed."""
    try:
        analysis(data, **arguments | {"strict": False})
    except AnalysisError:
        return False
    return True


def _in_time(periods: Iterable[str]) -> list[str]:
    return sorted(set(periods), key=time_span)
