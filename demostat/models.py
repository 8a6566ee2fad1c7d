"""A read-only mapped class for each kind of input, over its current rows.

`Population`, `Marriage`, `Death`, `Birth` and the others are named for their kinds, in the singular. Each has the tidy
columns, `age_start` and `age_end` where there are ages, `period_start` and `period_end` where there are periods, and
`vintage`. Use them in any SQLAlchemy session on the store's database, also beside an office's own classes.
"""

import re
from functools import cache
from types import SimpleNamespace
from typing import Any

import sqlalchemy as sa
from sqlalchemy import orm

from demostat.inputs.kinds import STORED_KINDS, Kind
from demostat.inputs.spans import SPAN_COLUMNS
from demostat.messages import Problem
from demostat.messages.errors import StoreError
from demostat.store.spellings import LOAD

_WHOLE_NUMBERS = (*SPAN_COLUMNS, "cohort", "marriage_cohort", "vintage")


class InputRow:
    """A current row of an input."""

    kind: Kind

    def __repr__(self) -> str:
        values = ", ".join(f"{name}={getattr(self, name)!r}" for name in self.kind.columns)
        return f"{type(self).__name__}({values})"


@cache
def in_schema(schema: str | None) -> SimpleNamespace:
    """The same classes for a store in a schema of its own: `in_schema("demography").Death`."""
    registry = orm.registry(metadata=sa.MetaData(schema=schema))
    classes = [_mapped(registry, kind) for kind in STORED_KINDS.values()]
    return SimpleNamespace(**{mapped.__name__: mapped for mapped in classes})


def _mapped(registry: orm.registry, kind: Kind) -> type[InputRow]:
    spans = [name for name in SPAN_COLUMNS if name.partition("_")[0] in kind.columns]
    names = [*kind.columns, *spans, "vintage"]
    values = {value.name: value.sql_name for value in kind.values}
    columns = [
        sa.Column(
            values.get(name, name), sa.Double if name in values else sa.Integer if name in _WHOLE_NUMBERS else sa.String
        )
        for name in names
    ]
    view = sa.Table(f"demostat_{kind.name}", sa.MetaData(schema=registry.metadata.schema), *columns)
    # MariaDB would let an UPDATE through the view itself, and lets none through a subquery.
    rows = view.select().subquery(kind.name)
    attributes = dict(zip(names, rows.c, strict=True))
    singular = [re.sub("s$", "", re.sub("ies$", "y", word)) for word in kind.name.split("_")]
    members = {"kind": kind, "__doc__": f"A current row of `{kind.name}`: {kind.meaning}.", "__module__": __name__}
    mapped = type("".join(map(str.title, singular)), (InputRow,), members)
    key = [attributes[name] for name in kind.columns if name not in (*values, "flag")]
    registry.map_imperatively(mapped, rows, properties=attributes, primary_key=[*key, attributes["vintage"]])
    for change in ("before_insert", "before_update", "before_delete"):
        sa.event.listen(mapped, change, _refuse_change)
    return mapped


def _refuse_change(_mapper: object, _connection: object, row: InputRow) -> None:
    raise StoreError(
        Problem(
            "model-read-only",
            "A {name} can only be read. Revise the figures with {load}, so that their history is kept.",
            name=type(row).__name__,
            load=LOAD,
        )
    )


__all__ = ["in_schema"]
__all__ += list(vars(in_schema(None)))


def __getattr__(name: str) -> Any:
    if name not in __all__:
        raise AttributeError(f"module 'demostat.models' has no attribute {name!r}")
    return getattr(in_schema(None), name)


def __dir__() -> list[str]:
    return sorted(__all__)
