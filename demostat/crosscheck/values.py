"""Values on their way to R and back, as (type, names, items) in Python's own types, with None for NA."""

from collections.abc import Mapping
from typing import Any, TypeAlias

import pandas as pd

from demostat.messages import Message, storing

Packed: TypeAlias = tuple[str, list[str] | None, list[Any]] | None

_DTYPES = {"logical": "boolean", "integer": "Int64", "double": "float64", "character": "str"}
_LARGEST_INTEGER = 2**31 - 1


def packed(value: Any) -> Packed:
    """A DataFrame becomes a data frame, a Series or a scalar a vector, and any other collection a list."""
    if value is None:
        return None
    if isinstance(value, pd.DataFrame | Mapping):
        kind = "list" if isinstance(value, Mapping) else "frame"
        return kind, [str(name) for name in value], [packed(item) for _, item in value.items()]
    if isinstance(value, list | tuple):
        return "list", None, [packed(item) for item in value]
    column = value if isinstance(value, pd.Series) else pd.Series([value])
    return _type_of(column), None, column.astype(object).where(column.notna(), None).tolist()


def _type_of(column: pd.Series) -> str:
    if pd.api.types.is_bool_dtype(column):
        return "logical"
    if pd.api.types.is_integer_dtype(column) and column.dropna().between(-_LARGEST_INTEGER, _LARGEST_INTEGER).all():
        return "integer"
    return "double" if pd.api.types.is_numeric_dtype(column) else "character"


def unpacked(value: Packed) -> Any:
    """A data frame becomes a DataFrame, a list with names a dict, and any other list or vector a list."""
    if value is None:
        return None
    kind, names, items = value
    if kind == "frame":
        columns = (pd.Series(values, dtype=_DTYPES[own]) for own, _, values in items)
        return pd.DataFrame(dict(zip(names or [], columns, strict=True)))
    if kind != "list":
        return items
    return dict(zip(names, map(unpacked, items), strict=True)) if names else [unpacked(item) for item in items]


def message_from(value: Any) -> Message:
    """A message that R made, from what its `for_python` gives."""

    def stored(said: Any) -> Any:
        if not isinstance(said, dict):
            return said[0]
        fields = {name: said.get(name, [otherwise])[0] for name, otherwise in (("level", "phrase"), ("code", ""))}
        figures = {name: stored(figure) for name, figure in dict(said["figures"]).items()}
        return fields | {"template": said["template"][0], "figures": figures}

    message: Message = storing.unpacked(stored(value))
    return message
