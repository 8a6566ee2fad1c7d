"""What the R package asks for: a load or an analysis. Requests and replies are in the types that JSON has."""

import difflib
import inspect
import math
from collections.abc import Callable, Mapping
from typing import Any, TypeAlias

import pandas as pd

from demostat.analyses import NAMES, analysis_named, function_name
from demostat.crosscheck.subjects import for_r
from demostat.messages import Caveat, Option, Phrase, Problem, shown
from demostat.messages.errors import DemostatError, OptionError, check_choice
from demostat.readers import read_records
from demostat.results import remarks
from demostat.results.result import Result
from demostat.store import Store

# Opens the request's store, and is told whether it may create one.
Opener: TypeAlias = Callable[[bool], Store]

_ANALYSES = [name for name in NAMES if name not in ("report", "recompute")]
_DTYPES = {"double": "float64", "logical": "boolean", "character": "str"}


def answer(request: Mapping[str, Any], open_store: Opener) -> dict[str, Any]:
    """A `value` with its `warnings` and `notes`, or an `error`."""
    request = _from_r(request)
    try:
        return _load(request, open_store) if request["task"] == "load" else _run(request, open_store)
    except DemostatError as error:
        return {"error": _condition(error.message)}


def _load(request: Mapping[str, Any], open_store: Opener) -> dict[str, Any]:
    """The inputs are read first, so that no database is created for one that is refused."""
    records = [read_records(one["kind"], one["source"], **request["arguments"]) for one in request["sources"]]
    report = open_store(not request["dry_run"]).add(records, note=request["note"], dry_run=request["dry_run"])
    counts = ("vintage", "rows", "added", "replaced", "unchanged", "retired")
    return {
        "value": {name: getattr(report, name) for name in counts},
        "warnings": [_condition(note) for note in report.notes if isinstance(note, Caveat)],
        "notes": [shown(note, "r") for note in (report.headline, *report.notes) if not isinstance(note, Caveat)],
    }


def _run(request: Mapping[str, Any], open_store: Opener) -> dict[str, Any]:
    name = function_name(request["analysis"])
    check_choice("analysis", name, _ANALYSES)
    analysis, arguments = analysis_named(name), request["arguments"]
    data: Any = open_store(False) if request["in_store"] else request["frames"]
    result: Result = analysis(**_checked(analysis, arguments | ({} if data is None else {"data": data})))
    value = {
        "analysis": result.analysis,
        "as_of": result.as_of,
        "version": result.version,
        "options": _finite(dict(result.options)),
        "frames": {name: _for_r(remarks.frame_for(result, name, "r", signed=False)) for name in result.frames},
        "assumptions": [shown(text, "r") for text in result.assumptions],
        "series": _for_r(result.inputs.assign(state="current" if request["in_store"] else "elsewhere")),
    }
    if request["inputs"] and data is not None:
        value["inputs"] = {kind: _for_r(frame) for kind, frame in (for_r(result, data)["inputs"] or {}).items()}
    if request["save"]:
        saved = data.saved(data.save(result, note=request["note"]))
        value |= {"id": saved.id, "saved_at": saved.saved_at.removesuffix(" UTC")}
    return {"value": value, "warnings": list(map(_condition, remarks.warnings(result))), "notes": []}


def _checked(analysis: Callable[..., Any], arguments: dict[str, Any]) -> dict[str, Any]:
    """The arguments, if the analysis has them all and needs no other."""
    parameters, name = inspect.signature(analysis).parameters, analysis.__name__
    for given in arguments.keys() - parameters.keys():
        known = [known for known in parameters if known != "data"]
        close = difflib.get_close_matches(given, known, 1)
        advice = Phrase("did you mean {name}?", name=close[0]) if close else Phrase("choose from {names}.", names=known)
        raise OptionError(
            Problem(
                "unknown-argument", "{analysis} takes no {name}: {advice}", analysis=name, name=given, advice=advice
            )
        )
    if lacking := [Option(key) for key, p in parameters.items() if p.default is p.empty and key not in arguments]:
        raise OptionError(Problem("lacking-argument", "{analysis} needs {names}.", analysis=name, names=lacking))
    return arguments


def _condition(message: str) -> dict[str, str]:
    return {"message": shown(message, "r"), "code": getattr(message, "code", "")}


def _from_r(value: Any) -> Any:
    """R tags its frames, and its numbers, which it writes as text so that no digit is lost."""
    if isinstance(value, list):
        return [_from_r(item) for item in value]
    if not isinstance(value, dict):
        return value
    if "$number" in value:
        number = float(value["$number"])
        return int(number) if number.is_integer() else number
    if "$frame" in value:
        frame = pd.concat([_column(**column) for column in value["$frame"]], axis="columns")
        # A fault is then told by the row's number in R.
        return frame.set_axis(frame.index + 1)
    return {key: _from_r(item) for key, item in value.items()}


def _column(name: str, type: str, values: list[Any]) -> pd.Series:
    if type == "double":
        values = [math.nan if text is None else float(text) for text in values]
    column = pd.Series(values, dtype=_DTYPES[type], name=name)
    whole = type == "double" and ((column % 1 == 0) & (column.abs() < 2**53)).all()
    return column.astype("int64") if whole else column


def _for_r(frame: pd.DataFrame) -> dict[str, Any]:
    def column(values: pd.Series) -> dict[str, Any]:
        kind = "double" if pd.api.types.is_numeric_dtype(values) else "character"
        cells = values.astype(object).where(values.notna(), None).tolist()
        if kind == "character":
            return {"type": kind, "values": [cell if cell is None else str(cell) for cell in cells]}
        if pd.api.types.is_bool_dtype(values):
            return {"type": "logical", "values": cells}
        # JSON has no infinity, so its places are listed apart.
        infinite = {str(row): cell > 0 for row, cell in enumerate(cells, 1) if cell in (math.inf, -math.inf)}
        return {
            "type": kind,
            "values": [0 if cell in (math.inf, -math.inf) else cell for cell in cells],
            "infinite": infinite,
        }

    return {str(name): column(values) for name, values in frame.items()}


def _finite(value: Any) -> Any:
    if isinstance(value, dict):
        return {key: _finite(item) for key, item in value.items()}
    if isinstance(value, list):
        return list(map(_finite, value))
    return None if isinstance(value, float) and not math.isfinite(value) else value
