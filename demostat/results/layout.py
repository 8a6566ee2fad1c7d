"""How a frame is shown, whatever the medium: its heading, the order of its columns and their decimals."""

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from itertools import takewhile
from typing import TYPE_CHECKING, Any, TypeAlias, TypeVar

import numpy as np
import pandas as pd

from demostat.inputs.spans import SPAN_COLUMNS
from demostat.messages import LANGUAGES
from demostat.results.language import Language, catalogue, column_entry

if TYPE_CHECKING:
    from demostat.results.result import Result
    from demostat.store.results import SavedResult

AnyResult: TypeAlias = "Result | SavedResult"
Item = TypeVar("Item")

# The columns that name a population.
KEYS = ("area", "base_area", "period", "date", "base", "target", "cohort", "base_sex", "sex")
TIMES = ("period", "target", "date", "cohort")
_MISSING = ".."
YEARS = ("cohort", "marriage_cohort")
_LABELS = (
    *KEYS,
    "area_name",
    "age",
    "duration",
    "duration_reached",
    "marital_status",
    "previous_status",
    "child_sex",
    "standard",
    "analysis",
    "quantity",
    "package",
    "kind",
)
_MOST_DECIMALS = 6
_MOST_TURNED = 4
# Offices print a probability to five decimals, and an index to three.
_PUBLISHED = {6: 5, 4: 3}


@dataclass(frozen=True)
class Column:
    name: str
    cells: list[str]
    numeric: bool


@dataclass(frozen=True)
class Table:
    """A frame as text. `constant` holds the keys that all rows share; the first `stubs` columns name a row."""

    constant: Mapping[str, Any]
    columns: list[Column]
    stubs: int

    @classmethod
    def of(cls, frame: pd.DataFrame, *within: str, language: Language | None = None) -> "Table":
        """With a language it is for a publication: translated, and with the decimals that offices print."""
        constant = constant_keys(frame)
        frame = in_order(frame.drop(columns=list(constant)))
        places = decimals(frame, *within, published=language is not None)
        columns = [_column(str(name), frame[name], places.get(name), language, within) for name in frame]
        stubs = next((place for place, column in enumerate(columns) if column.name not in _LABELS), 0)
        return cls(constant, columns, stubs or min(len(frame) > 1, len(columns)))

    def __len__(self) -> int:
        return len(self.columns[0].cells) if self.columns else 0


def panels(columns: list[Item], stubs: int, fits: Callable[[list[Item]], bool]) -> list[list[Item]]:
    """The columns in runs that fit, each run behind the `stubs` columns that name the rows."""
    runs = [columns[: stubs + 1]]
    for column in columns[stubs + 1 :]:
        if not fits([*runs[-1], column]):
            runs.append(columns[:stubs])
        runs[-1].append(column)
    return runs


def keys_of(frame: pd.DataFrame) -> list[str]:
    """The leading columns that name a population."""
    return list(takewhile(lambda name: name in KEYS, frame.columns))


def constant_keys(frame: pd.DataFrame) -> dict[str, Any]:
    """The keys with one value throughout. A base and its target are taken together or not at all."""
    same = [name for name in keys_of(frame) if frame[name].nunique(dropna=False) == 1]
    for pair in ({"base", "target"}, {"area", "base_area"}, {"sex", "base_sex"}):
        if pair <= set(frame.columns) and not pair <= set(same):
            same = [name for name in same if name not in pair]
    return {name: frame[name].iloc[0] for name in same}


def by_age(frame: pd.DataFrame) -> bool:
    """Whether a frame has a row for each age, or for each duration of marriage."""
    return "age" in frame or "duration" in frame


def better_turned(frame: pd.DataFrame) -> bool:
    """Whether a frame has so few rows, and so many figures in each, that it reads best on its side."""
    return not by_age(frame) and 0 < len(frame) <= min(_MOST_TURNED, frame.shape[1] - len(keys_of(frame)) - 1)


def in_order(frame: pd.DataFrame) -> pd.DataFrame:
    """Each figure followed by the bounds of its interval, and the keys by the area's name."""
    columns = [*keys_of(frame), "area_name", *frame.columns]
    names = (f"{name}{ending}" for name in columns for ending in ("", "_lower", "_upper"))
    return frame[[name for name in dict.fromkeys(names) if name in frame]]


def decimals(frame: pd.DataFrame, *within: str, published: bool = False) -> dict[Any, int]:
    """The decimals of each column of numbers: those listed for it, or else as few as its values need."""
    places: dict[Any, int] = {}
    of_counts = None
    for name, column in frame.items():
        if (values := _numbers(column)) is None:
            continue
        values = values[np.isfinite(values)]
        listed = _listed(str(name), within, published)
        if listed == "%":
            listed = 1
        elif listed == "radix":
            if of_counts is None:
                of_counts = max(0, 5 - math.floor(math.log10(np.abs(values).max(initial=0) or 1) + 0.5))
            listed = of_counts
        exact = (n for n in range(_MOST_DECIMALS) if np.allclose(values, values.round(n), rtol=1e-13, atol=0))
        places[name] = next(exact, _MOST_DECIMALS) if listed is None else listed
    return places


def in_percent(name: str, *within: str) -> bool:
    """Whether a publication shows this column's shares as percentages."""
    return _listed(name, within, True) == "%"


def _listed(name: str, within: Sequence[str], published: bool = False) -> Any:
    """Only a result's columns have listed decimals: inputs show those that they were given with."""
    listed = ((column_entry(name, *within) if within else None) or [])[len(LANGUAGES) :]
    if not listed or not published:
        return listed[0] if listed else None
    return listed[1] if listed[1:] else _PUBLISHED.get(listed[0], listed[0])


def without_spans(frame: pd.DataFrame) -> pd.DataFrame:
    """A person reads the labels of ages and periods, and has no use for the same again as numbers."""
    return frame.drop(columns=list(SPAN_COLUMNS), errors="ignore")


def without_detail(frame: pd.DataFrame, name: str, analysis: str) -> pd.DataFrame:
    """The columns that offices publish."""
    detail = catalogue("columns")["detail"]
    apart = detail["table"] * ("age" in frame) + detail.get(analysis, []) * (name == "table")
    return without_spans(frame).drop(columns=apart, errors="ignore")


def _numbers(column: pd.Series) -> np.ndarray | None:
    """The column as floats, if it holds numbers and at most blanks besides."""
    if column.dtype == object:
        column = column.mask(column.isin([""])).infer_objects()
    if pd.api.types.is_bool_dtype(column) or not pd.api.types.is_numeric_dtype(column):
        return None
    return column.to_numpy(float, na_value=np.nan)


def _column(
    name: str, column: pd.Series, places: int | None, language: Language | None, within: Sequence[str]
) -> Column:
    values = _numbers(column)
    if values is None:
        return Column(name, texts(column, language), False)
    form = "%" if language and in_percent(name, *within) else "f"
    cells = list(map(f"{{:z{',' * bool(language and name not in YEARS)}.{places}{form}}}".format, values.tolist()))
    for row in np.flatnonzero(too_small(values, name, *within)):
        cells[row] = f"{values[row]:.1e}"
    if language:
        cells = [language.marked(cell).replace("-", "\N{MINUS SIGN}") for cell in cells]
    for row in np.flatnonzero(np.isnan(values)):
        cells[row] = _MISSING if pd.api.types.is_float_dtype(column) else ""
    return Column(name, cells, True)


def too_small(values: np.ndarray, name: str, *within: str) -> np.ndarray:
    """Where a value needs an exponent, since a column with no listed decimals would show it as nothing."""
    return (values != 0) & (np.abs(values) < 1e-5) & (_listed(name, within) is None)


def texts(column: pd.Series, language: Language | None) -> list[str]:
    """A column of text, with each distinct label translated once. A missing cell is blank."""
    codes, distinct = pd.factorize(column)
    name, said = str(column.name), [str(value) for value in distinct]
    if language:
        said = [language.value(name, text) for text in said]
    return np.array([*said, ""], object)[codes].tolist()


def main_frames(result: AnyResult) -> list[str]:
    """What to show of a result at a glance: the summary, under the table where that is of one population."""
    single = len(result.summary) == 1 and has_table(result)
    return ["table", "summary"] if single else ["summary"]


def has_table(result: AnyResult) -> bool:
    """Whether the table says anything that the summary does not."""
    table, summary = (frame.drop(columns="warnings", errors="ignore") for frame in (result.table, result.summary))
    return not table.empty and not table.equals(summary)
