"""Run an analysis on tabulations, follow its advice, and set what comes out against the truth."""

import inspect
from collections import defaultdict
from dataclasses import dataclass, field, replace

import numpy as np
import pandas as pd

import demostat as ds
from tests.tabulations.offices import Tabulation
from tests.tabulations.questions import QUESTIONS, is_grouped

ACCEPTED = ("right", "warned", "refused")
AREAS_IN_A_BATCH = 24
MOST_REMEDIES = 3
# By measure: the tolerance on single ages, and on groups. A ratio's is relative.
TOLERANCES = {
    "share": (0.005, 0.005),
    "age": (0.1, 0.25),
    "quartile": (0.1, 0.5),
    "e0": (0.1, 0.1),
    "ratio": (0.005, 0.005),
    "growth": (0.0002, 0.0002),
}


def measure(figure):
    if figure in ("tfr", "grr", "r0", "ratio") or "_index" in figure:
        return "ratio"
    if "quartile" in figure or "median" in figure:
        return "quartile"
    if "mean_age" in figure or figure.startswith(("generation_length", "years_")):
        return "age"
    if figure.startswith(("e0", "contribution_")):
        return "e0"
    return "growth" if figure == "intrinsic_rate" else "share"


@dataclass(frozen=True)
class Outcome:
    """What came of one tabulation, after the options in `followed` were taken from refusals and warnings.

    `errors` has each figure's largest error over the sexes or cohorts; NaN where the figure was withheld.
    """

    analysis: str
    tabulation: Tabulation
    followed: dict = field(default_factory=dict)
    errors: dict = field(default_factory=dict)
    warnings: tuple = ()
    refusal: str = ""
    crashed: bool = False

    @property
    def beyond_tolerance(self):
        grouped = is_grouped(self.tabulation)
        return {name: error for name, error in self.errors.items() if abs(error) > TOLERANCES[measure(name)][grouped]}

    @property
    def codes(self):
        return sorted({getattr(warning, "code", "") for warning in self.warnings})

    @property
    def verdict(self):
        """One of `ACCEPTED`, or the kind of failure."""
        question, tabulation = QUESTIONS[self.analysis], self.tabulation
        impossible = question.impossible(tabulation)
        lossy = impossible or question.lossy(tabulation)
        remedies = self.followed.keys() - {"spread_unknown"}
        if self.crashed:
            return "crashed"
        if self.refusal and remedies:
            return "remedy fails"
        if self.refusal or (np.isnan(list(self.errors.values())).any() and not (lossy and self.warnings)):
            return "refused" if impossible else "no remedy" if lossy else "needless refusal"
        if self.beyond_tolerance and not (self.warnings and lossy):
            return "wrong"
        if remedies and not lossy:
            return "needless refusal"
        if self.warnings:
            return "warned" if lossy or tabulation.unknown != "none" else "needless warning"
        return "right"

    def __str__(self):
        details = [f"{name} {error:+.4f}" for name, error in self.beyond_tolerance.items()]
        details += [f"{name} is missing" for name, error in self.errors.items() if np.isnan(error)]
        details += [f"after {name}={value!r}" for name, value in self.followed.items()]
        details += [f"warns {code}" for code in self.codes] + [self.refusal[:300]] * bool(self.refusal)
        return f"{self.verdict}: {self.analysis} [{self.tabulation}] {'; '.join(details)}"


def judge(analysis, tabulations):
    """An `Outcome` for each tabulation. Those with the same options go in one batch, as different areas."""
    question = QUESTIONS[analysis]
    settled, waiting = {}, [Outcome(analysis, tabulation) for tabulation in tabulations]
    while waiting:
        batches = defaultdict(list)
        for case in waiting:
            batches[repr(question.options(case.tabulation) | case.followed)].append(case)
        waiting = []
        for cases in batches.values():
            for start in range(0, len(cases), AREAS_IN_A_BATCH):
                for outcome in _run(question, cases[start : start + AREAS_IN_A_BATCH]):
                    settled[outcome.tabulation] = outcome
                    if advice := _advice(question, outcome):
                        waiting.append(Outcome(analysis, outcome.tabulation, outcome.followed | advice))
    return [settled[tabulation] for tabulation in tabulations]


def _advice(question, outcome):
    """The first new option that a refusal gives a value for, or a warning's advice to spread the unknown."""
    taken = inspect.signature(getattr(ds, question.function)).parameters.keys() - {"errors", "strict"}
    given = question.options(outcome.tabulation) | outcome.followed
    options = [option for warning in outcome.warnings for option in getattr(warning, "remedy", ())]
    options = [*getattr(outcome.refusal, "remedy", ()), *(o for o in options if o.name == "spread_unknown")]
    new = [o for o in options if o.name in taken and o.value not in (None, given.get(o.name))]
    return {new[0].name: new[0].value} if new and len(outcome.followed) < MOST_REMEDIES else {}


def _run(question, cases):
    options = question.options(cases[0].tabulation) | cases[0].followed
    areas = {f"Synthetic {number}": case for number, case in enumerate(cases)}
    try:
        parts = [question.data(case.tabulation, area) for area, case in areas.items()]
        data = {kind: pd.concat([part[kind] for part in parts], ignore_index=True) for kind in question.kinds}
        result = getattr(ds, question.function)(data, errors="skip", **options)
    except Exception as error:
        failed = getattr(error, "failed", None)
        if failed is not None and set(failed["area"]) == set(areas):
            return [
                replace(case, refusal=_said(failed, "reason", area, error.reasons)[0]) for area, case in areas.items()
            ]
        if len(cases) > 1:
            return _run(question, cases[: len(cases) // 2]) + _run(question, cases[len(cases) // 2 :])
        ours = isinstance(error, ds.DemostatError)
        return [replace(cases[0], refusal=error.message if ours else repr(error), crashed=not ours)]
    return [_read(question, case, result, area, options) for area, case in areas.items()]


def _said(frame, column, area, messages):
    """An area's texts in a frame, as the values that have their codes and remedies."""
    values = {str(message): message for message in messages}
    return tuple(values.get(text, text) for text in frame.loc[frame["area"] == area, column].unique())


def _read(question, case, result, area, options):
    rows = result.summary[result.summary["area"] == area].to_dict("records")
    if (reasons := _said(result.skipped, "reason", area, result.messages)) or not rows:
        return replace(case, refusal=reasons[0] if reasons else "left out with no reason", crashed=not reasons)
    errors = defaultdict(list)
    for row in rows:
        for name, true in question.truth(case.tabulation, row, options).items():
            if name in row:
                errors[name].append(row[name] / true - 1 if measure(name) == "ratio" else row[name] - true)
    largest = {name: values[np.argmax(np.abs(values))] for name, values in errors.items()}
    return replace(case, errors=largest, warnings=_said(result.warnings, "warning", area, result.messages))
