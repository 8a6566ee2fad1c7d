"""A large store is worked through a few hundred areas at a time, with the result that it would give at once."""

from collections.abc import Callable, Iterator, Mapping
from contextlib import suppress
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from demostat import progress
from demostat.batch.batch import Batch
from demostat.batch.data import Inputs
from demostat.batch.filters import chosen
from demostat.batch.part import CURRENT_PART, NothingLeftError, Outcome, Part
from demostat.batch.scope import Log
from demostat.batch.unread import NotReadError
from demostat.inputs.labels import time_span
from demostat.inputs.records import SERIES_KEYS, Source
from demostat.messages.errors import AnalysisError
from demostat.results.result import Result

# In these an area's figures do not depend on which others are asked for, and the batch's result is the analysis's.
_AREA_BY_AREA = (
    *("life_table", "nuptiality_table", "cohort_nuptiality", "first_marriage_rates", "singulate_mean_age"),
    *("nuptiality_model", "reproduction", "marital_status_table"),
)
# About 250 MB of arrays. With fewer, the fixed cost of a run begins to tell.
CELLS_AT_ONCE = 1_200_000
_GUESSES = 2


def in_parts(analysis: Callable[..., Result], data: Any, options: Mapping[str, Any]) -> Result:
    """The analysis's result, computed in parts where that is possible and worth it."""
    apart = analysis.__name__ in _AREA_BY_AREA and options["area"] is None and not options.get("smooth")
    if not (apart and hasattr(data, "sizes")):
        return analysis(data, **options)
    latest, sizes = data.latest_vintage(), data.sizes()
    if sum(sizes.values()) <= CELLS_AT_ONCE:
        return analysis(data, **options)
    inputs = Inputs(data, None, options["as_of"], chosen("within", options.get("within")))
    # A load may have brought new areas since.
    sizes = sizes if data.latest_vintage() == latest else data.sizes()
    options = {**options, "as_of": inputs.as_of}
    years = _years(chosen("period", options.get("period")))
    outcomes: list[Outcome] = []
    for areas in progress.track(list(_runs_of_areas(sizes, inputs)), "Computing"):
        part = Part(areas, inputs, years)
        try:
            with progress.hidden():
                _run(lambda: analysis(data, **options), part)
        except AnalysisError as error:
            # Whether any other refusal stands is known only from all the areas.
            if getattr(error.message, "code", "") != "no-inputs" or inputs.under:
                return analysis(data, **options)
        outcomes += [part.outcome] if part.outcome else []
        years = part.years
    return _together(outcomes, inputs) if outcomes else analysis(data, **options)


def _years(periods: list[str] | None) -> list[tuple[float, float]] | None:
    return [time_span(period) for period in periods] if periods else None


def _runs_of_areas(sizes: Mapping[str, int], inputs: Inputs) -> Iterator[list[str]]:
    """The areas in order, those that are only sums among them. A sum is as large as its members."""
    hierarchy = inputs.hierarchy
    areas = sorted(inputs.under or {*sizes, *hierarchy.above(sizes)})
    members = {area: hierarchy.within([area]) for area in hierarchy.members}
    ends = np.cumsum([sum(sizes.get(each, 0) for each in (area, *members.get(area, ()))) for area in areas])
    step = ends[-1] / -(-max(ends[-1], 1) // CELLS_AT_ONCE) + 1
    for run in np.split(np.array(areas, object), np.flatnonzero(np.diff(ends // step)) + 1):
        yield run.tolist()


def _run(analysis: Callable[[], Result], part: Part) -> None:
    """Run one part, again with more years for as long as it turns out to need them."""
    for guess in range(_GUESSES + 1):
        token = CURRENT_PART.set(part)
        try:
            with suppress(NothingLeftError):
                analysis()
            return
        except NotReadError as missed:
            part.years = [*(part.years or ()), *map(time_span, missed.times)] if guess < _GUESSES - 1 else None
        finally:
            CURRENT_PART.reset(token)


def _together(outcomes: list[Outcome], inputs: Inputs) -> Result:
    firsts = np.cumsum([0, *(len(outcome.keys) for outcome in outcomes)]).tolist()
    log = Log()
    notes: dict[Any, list[tuple[np.ndarray, Any]]] = {}
    for first, outcome in zip(firsts, outcomes, strict=False):
        log.failures |= {first + row: reason for row, reason in outcome.log.failures.items()}
        log.lacking |= {first + row for row in outcome.log.lacking}
        seen: dict[str, int] = {}
        for owners, texts in outcome.log.notes:
            if isinstance(texts, list) and texts:
                # The variants of one note belong together, since only the first few are listed.
                code = getattr(texts[0], "code", "")
                seen[code] = seen.get(code, 0) + 1
                notes.setdefault((code, seen[code]), []).append((owners + first, texts))
            elif texts:
                notes.setdefault(texts, []).append((owners + first, texts))
    for said in notes.values():
        texts = said[0][1] if isinstance(said[0][1], str) else [text for _, own in said for text in own]
        log.notes.append((np.concatenate([owners for owners, _ in said]), texts))

    frames: dict[str, list[pd.DataFrame]] = {}
    used: dict[str, list[pd.DataFrame]] = {}
    sources: dict[tuple[str, int | None], Source] = {}
    for outcome in outcomes:
        for gathered, own in ((frames, outcome.frames), (used, outcome.used)):
            for name, frame in own.items():
                gathered.setdefault(name, []).append(frame)
        for source in outcome.sources:
            key = source.kind, source.vintage
            sources[key] = _joined(sources.get(key, source), source)
    series = {kind: pd.concat(own).drop_duplicates(SERIES_KEYS).sort_values(SERIES_KEYS) for kind, own in used.items()}
    whole = Outcome(
        outcomes[0].request,
        pd.concat([outcome.keys for outcome in outcomes], ignore_index=True),
        log,
        next((outcome.title for outcome in outcomes if outcome.title), ""),
        {name: pd.concat(own, ignore_index=True) for name, own in frames.items()},
        series,
        sorted(sources.values(), key=lambda source: (list(used).index(source.kind), source.vintage)),
    )
    return Batch.concluding(whole, inputs)


def _joined(one: Source, other: Source) -> Source:
    """A vintage's source names only those of its files that gave the series read."""

    def both(first: str | None, second: str | None) -> str:
        return ", ".join(dict.fromkeys(f"{first}, {second}".split(", ")))

    if one == other:
        return one
    return replace(
        one,
        name=both(one.name, other.name),
        content_hash=both(one.content_hash, other.content_hash),
        notes=tuple(dict.fromkeys((*one.notes, *other.notes))),
        sample_weights={**one.sample_weights, **other.sample_weights},
    )
