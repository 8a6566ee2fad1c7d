"""The populations that an analysis was asked for, and its result put together from arrays."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from functools import cached_property
from typing import Any, TypeAlias

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from demostat.batch.age_grid import AgeGrid
from demostat.batch.areas import describe_areas, name_lacking_members
from demostat.batch.coverage import doubt_coverage
from demostat.batch.data import Data, Inputs
from demostat.batch.filters import Filter, chosen, distinct
from demostat.batch.notes import explain_lost_ages, of_sources, warnings_of, worded
from demostat.batch.part import CURRENT_PART, TABLES_WANTED, NothingLeftError, Outcome
from demostat.batch.scope import Log, Scope
from demostat.batch.windows import check_window, runs
from demostat.inputs import labels
from demostat.inputs.records import Source, age_labels
from demostat.inputs.spans import spans_of, with_spans
from demostat.messages import Message, Note, Option, Phrase, Problem, either, frame_named, framed, joined
from demostat.messages.errors import AnalysisError, check_choice, several
from demostat.methods.arrays import Mask
from demostat.results.result import Result

Columns: TypeAlias = Mapping[str, NDArray[Any]]

_LISTED = 10


class Batch:
    """One run of an analysis.

    `select` sets the populations, a row each. The analysis then computes arrays with those rows, and records
    notes and failures through its `Scope`. `settle` raises on the failures or sets them aside, and the
    methods after it make frames of the populations that are left.
    """

    keys: pd.DataFrame
    good: Mask

    def __init__(
        self,
        data: Data,
        errors: str,
        as_of: int | None,
        strict: bool,
        other_areas: Sequence[str] = (),
        *,
        within: Filter = None,
        window: int | None = None,
        **filters: Filter,
    ) -> None:
        check_choice("errors", errors, ("raise", "skip"))
        check_window(window)
        self.filters = {name: values for name, given in filters.items() if (values := chosen(name, given))}
        self._part = CURRENT_PART.get()
        if self._part:
            CURRENT_PART.set(None)
            self.inputs = self._part.whole.of_areas(self._part.areas, self._part.years)
        else:
            self.inputs = Inputs(data, self.filters.get("area"), as_of, chosen("within", within), other_areas)
        if "area" in self.filters:
            self.filters["area"] = self.inputs.asked
        self.log = Log()
        self._errors, self._strict, self._window = errors, strict, window
        self._kinds: Sequence[str] = ()

    def candidates(self, kinds: Sequence[str], by_sex: bool = True, time: str = "period") -> pd.DataFrame:
        """The (area, time, sex) that have one of these kinds, under the filters.

        A time or sex that was asked for stands in for the stored ones, since it may be made up of them.
        """
        self._kinds = kinds
        names = ["area", time, *["sex"] * by_sex]
        stored = [self.inputs[kind].offered for kind in kinds]
        stored = [part for part in stored if len(part)] or stored[:1]
        series = stored[0] if len(stored) == 1 else pd.concat(stored, ignore_index=True)
        keys = pd.DataFrame({name: series["time" if name == time else name].array for name in names}, copy=False)
        if "area" in self.filters:
            self.filters["area"] = labels.areas_meant(self.filters["area"], set(keys["area"].unique()))
            self._refuse_unknown_areas(set(keys["area"].unique()), kinds)
        if areas := [*self.filters.get("area", ()), *self.inputs.under]:
            keys = keys[keys["area"].isin(areas)]
        elif self._part:
            keys = keys[keys["area"].isin(self._part.areas)]
        if keys.empty:
            raise AnalysisError(
                Problem("no-inputs", "There are no {kinds} to work from[[: load some first]].", kinds=either(kinds))
            )
        if self._window is not None:
            keys = runs(keys, time, self._window, self.filters.pop(time, None))
        for name in self.filters.keys() & names[1:]:
            asked = pd.DataFrame({name: self.filters[name]})
            keys = keys.drop(columns=name).drop_duplicates().merge(asked, how="cross")
        if areas:
            absent = pd.DataFrame({"area": sorted(set(areas) - set(keys["area"].unique()))}, dtype="str")
            keys = pd.concat([keys, absent.assign(**{n: self.filters.get(n, [""])[0] for n in names[1:]})])
        return keys[names] if self.filters else keys

    def select(self, keys: pd.DataFrame, time: str = "period", sex: str = labels.FEMALE) -> Scope:
        """Set the populations, sorted and once each. `sex` is theirs where the keys have none."""
        self.keys = distinct(keys)
        return self.scope(time=time, sex=sex)

    def scope(self, area: str = "area", time: str = "period", sex: str = labels.FEMALE) -> Scope:
        """The populations as the named key columns give them."""
        scope = Scope.of(self.log, self.keys[area], self.keys[time], self.keys.get("sex", sex))
        spans = (self.inputs[kind].as_stored(scope) for kind in self._kinds if self.inputs[kind].mid_year.marked.any())
        return next(spans, scope)

    def note(self, text: str, where: Mask | None = None) -> None:
        """Record an assumption for all the populations, or those in `where`."""
        self.log.notes.append((np.arange(len(self.keys)) if where is None else np.flatnonzero(where), text))

    def settle(self, figures: Columns | None = None) -> None:
        """Raise on failures, unless they are to be skipped or nobody asked for those populations.

        `figures` must be finite for every population that is left.
        """
        failures = self.log.failures
        for name, values in (figures or {}).items():
            if len(rows := np.flatnonzero(~np.isfinite(values))):
                reason = Problem("undefined", "{name:term} is undefined for these inputs[[: check them]].", name=name)
                failures.update({row: reason for row in rows.tolist() if row not in failures})
        doubt_coverage(self.inputs, self.log, self.keys)
        explain_lost_ages(self.log)
        for row, warning in warnings_of(self.log) if self._strict else ():
            if row not in failures:
                refusal = Phrase(
                    "it has a warning[[, which {strict} refuses]]. {warning}",
                    strict=Option("strict", True),
                    warning=warning,
                )
                failures[row] = framed(warning, refusal, Problem)
                self.log.lacking.discard(row)
        name_lacking_members(self.inputs, self.log, self.keys, self._kinds)
        self._conclude_failures()

    def _conclude_failures(self) -> None:
        failures = self.log.failures
        self.good = np.ones(len(self.keys), bool)
        self.good[list(failures)] = False
        if self._part:
            if not self.good.any():
                self._part.outcome = self._outcome()
                raise NothingLeftError
            return
        wrong = sorted(failures.keys() - self.log.lacking)
        if not self.good.any():
            raise self._error(wrong or sorted(failures))
        if self._errors == "raise" and (blamed := wrong or self._asked_for_in_vain()):
            raise self._error(blamed, Phrase("[[To compute the others, use {skip}.]]", skip=Option("errors", "skip")))

    def summary(self, columns: Columns, where: Mask | None = None) -> pd.DataFrame:
        """A row for each population, or for those in `where`."""
        rows = np.flatnonzero(self.good if where is None else self.good & where)
        return self._frame(rows, {name: values[rows] for name, values in columns.items()})

    def table(self, grid: AgeGrid, columns: Columns, where: Mask | None = None) -> pd.DataFrame:
        """A row for each population and age, or for those in `where`."""
        keep = self.good[:, None] & grid.real & (True if where is None else where) & TABLES_WANTED.get()
        cells = slice(None) if keep.all() else np.flatnonzero(keep)

        def flat(values: NDArray[Any]) -> NDArray[Any]:
            whole = values if values.shape == keep.shape else np.broadcast_to(values, keep.shape).copy()
            return whole.reshape(-1)[cells]

        ages = age_labels(grid.start.ravel(), grid.end.ravel())
        places = flat(np.arange(len(ages)).reshape(grid.start.shape))
        rows = np.repeat(np.arange(len(keep)), keep.sum(axis=-1))
        # Read from the few labels here, these cost far less than from the finished frame.
        spans = spans_of("age", ages, places)
        if "period" in self.keys:
            spans |= spans_of("period", self.keys["period"].array, rows)
        figures = {name: flat(values) for name, values in columns.items()}
        return self._frame(rows, {"age": ages.take(places)} | figures | spans)

    def result(self, title: str, frames: Mapping[str, pd.DataFrame]) -> Result:
        """The frames, with the assumptions and sources of the populations in them."""
        if self._strict:
            frames = self._without_warned(frames)
        if self._part:
            self._part.outcome = self._outcome(title, frames, *self._used(self.inputs.catalogues))
            return Result(title, {})
        return self._worded(title, frames, *self._used(self.inputs.catalogues))

    @classmethod
    def concluding(cls, whole: Outcome, inputs: Inputs) -> Result:
        """The result, or the error, of all the parts of a run together."""
        batch = cls.__new__(cls)
        vars(batch).update(whole.request, inputs=inputs, keys=whole.keys, log=whole.log, _part=None)
        batch._conclude_failures()
        return batch._worded(whole.title, whole.frames, dict(whole.used), list(whole.sources))

    def _outcome(self, *found: Any) -> Outcome:
        request = {"filters": self.filters, "_errors": self._errors, "_kinds": self._kinds}
        return Outcome(request, self.keys, replace(self.log, used=[]), *found)

    def _used(self, kinds: Iterable[str]) -> tuple[dict[str, pd.DataFrame], list[Source]]:
        """The series of these kinds that went into the figures, and their sources."""
        used, sources = {}, []
        for kind in kinds:
            catalogue = self.inputs[kind]
            marked = np.zeros(len(catalogue), bool)
            for _, owners, series in (use for use in self.log.used if use[0] == kind):
                marked[series[self.good[owners]]] = True
            if marked.any():
                records = catalogue.records
                used[kind] = records.series if marked.all() else records.series[marked]
                sources += [records.sources[vintage] for vintage in sorted(used[kind]["vintage"].unique())]
        return used, sources

    def _worded(
        self, title: str, frames: Mapping[str, pd.DataFrame], used: dict[str, pd.DataFrame], sources: list[Source]
    ) -> Result:
        frames = describe_areas(self.inputs, self.log, self.keys, self.good, frames)
        areas, listed_in = self._used(["areas"])
        used, sources = areas | used, listed_in + sources
        failed = self._failed()
        assumptions, rows, texts, said = worded(self.log, self.good, self.name)
        assumptions += of_sources(sources)
        if len(failed):
            assumptions.append(
                Note(
                    "skipped",
                    "Skipped: {count:,} of {all:,} populations[[, listed with reasons in {frame}]].",
                    count=len(failed),
                    all=len(self.keys),
                    frame=frame_named("skipped"),
                )
            )
        warnings, codes = self._warnings()
        frames = {**frames, "summary": frames["summary"].assign(warnings=codes)}
        return Result(
            title,
            {
                **{name: with_spans(frame) for name, frame in frames.items()},
                "notes": self._frame(rows, {"note": texts}),
                "skipped": failed,
                "warnings": warnings,
            },
            tuple(dict.fromkeys(assumptions)),
            tuple(sources),
            as_of=self.inputs.as_of,
            origin=self.inputs.origin,
            _series=used,
            messages=(*said, *dict.fromkeys(self.log.failures.values())),
        )

    def name(self, row: int) -> Message:
        keys = {name: array[row] for name, array in self._key_arrays.items()}
        if name := self.inputs.hierarchy.names.get(keys["area"]):
            keys["area"] = f"{name} ({keys['area']})"
        return joined((joined([key], form="term") if name == "sex" else key for name, key in keys.items()), ", ")

    def _without_warned(self, frames: Mapping[str, pd.DataFrame]) -> Mapping[str, pd.DataFrame]:
        """Settle again for the warnings that came after the frames were made, such as those about intervals."""
        before = self.good
        self.settle()
        if np.array_equal(before, self.good):
            return frames
        keys, kept = list(self.keys), self.keys[self.good]
        return {name: frame.merge(kept) if set(keys) <= set(frame) else frame for name, frame in frames.items()}

    def _warnings(self) -> tuple[pd.DataFrame, Any]:
        """The frame of warnings, and their codes for each population that is left."""
        warned = sorted((pair for pair in warnings_of(self.log) if self.good[pair[0]]), key=lambda pair: pair[0])
        own: dict[int, dict[str, None]] = {}
        for row, warning in warned:
            own.setdefault(row, {})[warning.code] = None
        which = np.zeros(len(self.keys), int)
        which[list(own)] = np.arange(len(own)) + 1
        codes = pd.array(["", *map(", ".join, own.values())], dtype="str").take(which[self.good])
        columns = {"code": [warning.code for _, warning in warned], "warning": [str(warning) for _, warning in warned]}
        rows = np.array([row for row, _ in warned], int)
        return self._frame(rows, {name: pd.array(texts, dtype="str") for name, texts in columns.items()}), codes

    @cached_property
    def _key_arrays(self) -> dict[Any, Any]:
        """The columns of `keys`, which are final once a frame or a name is asked for."""
        return {name: column.array for name, column in self.keys.items()}

    def _frame(self, rows: NDArray[Any], columns: Mapping[str, Any]) -> pd.DataFrame:
        # A slice is much cheaper than a take.
        same = len(rows) <= len(self.keys) and np.array_equal(rows, np.arange(len(rows)))
        arrays = self._key_arrays
        keys = {name: array[: len(rows)].copy() if same else array.take(rows) for name, array in arrays.items()}
        return pd.DataFrame(keys | dict(columns), copy=False)

    def _failed(self) -> pd.DataFrame:
        rows = sorted(self.log.failures)
        reasons = pd.array([str(self.log.failures[row]) for row in rows], dtype="str")
        return self._frame(np.array(rows, int), {"reason": reasons})

    def _asked_for_in_vain(self) -> list[int]:
        """The rows of any combination of the filters' values that gave no population."""
        names = [name for name in self.filters if name in self.keys]
        if not names or self.good.all():
            return []
        combination = self.keys.groupby(names).ngroup().to_numpy()
        return np.flatnonzero(~np.isin(combination, combination[self.good])).tolist()

    def _refuse_unknown_areas(self, known: set[str], kinds: Sequence[str]) -> None:
        unknown = [area for area in self.filters["area"] if area not in known]
        if unknown and (
            self._errors == "raise" or (len(unknown) == len(self.filters["area"]) and not self.inputs.under)
        ):
            hint = self.inputs.similar_areas(unknown[0], kinds)
            raise AnalysisError(
                Problem(
                    "unknown-area",
                    "There are no {kinds} for {areas!r}. {hint}",
                    kinds=either(kinds),
                    areas=unknown,
                    hint=hint,
                )
            )

    def _error(self, rows: list[int], *remedy: Phrase) -> AnalysisError:
        reasons = self.log.failures
        lines = [joined([self.name(row), reasons[row]], ": ") for row in rows[:_LISTED]]
        if len(rows) > _LISTED:
            lines.append(Phrase("... and {count:,} more populations.", count=len(rows) - _LISTED))
        if rows and rows[0] in self.log.lacking:
            lines += self._stored_periods(self.keys.iloc[rows[0]])
        message = several([*lines, *remedy], [reasons[row] for row in rows[:1]])
        return AnalysisError(message, self._failed(), list(dict.fromkeys(reasons.values())))

    def _stored_periods(self, keys: "pd.Series[str]") -> list[Phrase]:
        """A hint, where a period that was asked for is not among the area's."""
        inputs = (
            self.inputs if set(self._kinds) <= self.inputs.catalogues.keys() else self.inputs.of_areas([keys["area"]])
        )
        stored = (inputs[kind].offered for kind in self._kinds)
        times = sorted({time for part in stored for time in part.loc[part["area"] == keys["area"], "time"]} - {""})
        if not times or all(keys[name] in times for name in ("period", "base", "target") if name in keys):
            return []
        shown = times if len(times) <= 2 * _LISTED else [*times[:3], "...", *times[-3:]]
        return [
            Phrase(
                "{area} has {kinds} for {times}. A period includes both its years.",
                area=keys["area"],
                kinds=either(self._kinds),
                times=shown,
            )
        ]
