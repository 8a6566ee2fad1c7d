"""DataFrames that are not yet tidy."""

import pandas as pd

from demostat.inputs.labels import text
from demostat.readers.tables.table import Request, Table
from demostat.readers.tables.words import role_named


def table_of(frame: pd.DataFrame, request: Request) -> Table:
    """A frame's columns, with the levels of its index that are named as keys."""
    keys = [
        name
        for name in frame.index.names
        if name not in frame.columns and (role_named(text(name)) or text(name) in request.options.columns)
    ]
    frame = frame.reset_index(keys) if keys else frame
    headings = {
        number: tuple(map(text, name if isinstance(name, tuple) else [name]))
        for number, name in enumerate(frame.columns)
    }
    body = frame.set_axis(range(len(headings)), axis=1)
    if not body.index.is_unique:
        body = body.reset_index(drop=True)
    for number in headings:
        if body[number].dtype == object and not all(map(pd.api.types.is_hashable, body[number])):
            body[number] = body[number].map(str)
    return Table(headings, body)
