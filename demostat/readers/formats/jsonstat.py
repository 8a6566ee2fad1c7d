"""JSON-stat, versions 1 and 2, and JSON lists of rows."""

import json
import re
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from demostat.inputs.labels import text
from demostat.messages import Note, Option, Phrase, Problem, listed
from demostat.messages.errors import DemostatError
from demostat.readers.formats.frames import table_of
from demostat.readers.tables.table import Dimension, Request, Table, cube, cube_size
from demostat.readers.tables.units import MULTIPLIER

_ROLES = {"time": "time", "geo": "area"}


def recognises(start: str) -> bool:
    return bool(re.match(r'\{\s*["}]|\[\s*[\[\]{]', start))


def read(content: str, request: Request) -> list[Table]:
    try:
        document = json.loads(content)
    except (ValueError, RecursionError) as error:
        raise request.refuse(
            Problem("not-json", "it is not valid JSON ({reason}): download it again.", reason=str(error))
        ) from None
    if isinstance(document, list) and document and all(isinstance(row, dict) for row in document):
        return [table_of(pd.DataFrame(document, index=range(1, len(document) + 1), dtype=object), request)]
    request.notes.append(Note("read-as-jsonstat", "Read as JSON-stat."))
    try:
        return [_table(_dataset(document, request), request)]
    except DemostatError:
        raise
    except (KeyError, TypeError, AttributeError, ValueError, IndexError, OverflowError) as error:
        fault = (
            Phrase("it lacks {part}", part=str(error))
            if isinstance(error, KeyError)
            else Phrase("a part of it has the wrong form")
        )
        raise request.refuse(
            Problem("not-jsonstat", "it is not valid JSON-stat: {fault}. Download it again.", fault=fault)
        ) from None


def _dataset(document: Any, request: Request) -> dict[str, Any]:
    """The data set itself, or the chosen one of a bundle or a collection."""
    if not isinstance(document, dict):
        document = {}
    if "value" in document and "dimension" in document:
        return document
    items = document.get("link", {}).get("item", []) if document.get("class") == "collection" else []
    members = {item.get("label", str(number)): item for number, item in enumerate(items, 1)} or document
    datasets = {name: item for name, item in members.items() if isinstance(item, dict) and "dimension" in item}
    if not datasets:
        raise request.refuse(Problem("other-json", "this JSON is neither a JSON-stat data set nor a list of rows."))
    chosen = request.options.select.get("dataset", list(datasets))
    request.settled.add("dataset")
    if len(chosen) != 1 or chosen[0] not in datasets:
        raise request.refuse(
            Problem(
                "several-datasets",
                "choose one of its data sets, like {select}: {names}.",
                select=Option("select", {"dataset": next(iter(datasets))}),
                names=listed(datasets),
            )
        )
    return datasets[chosen[0]]


def _table(dataset: dict[str, Any], request: Request) -> Table:
    described = dataset["dimension"]
    # Version 1 keeps id, size and role among the dimensions.
    frame = dataset if "id" in dataset else described
    roles = {name: _ROLES.get(role) for role, names in (frame.get("role") or {}).items() for name in names or ()}
    dimensions = [_dimension(name, described[name], roles.get(name)) for name in frame["id"]]
    sizes = [len(dimension.labels) for dimension in dimensions]
    size = cube_size(dimensions, request)
    if sizes != [*map(int, frame["size"])]:
        raise request.refuse(
            Problem(
                "jsonstat-size",
                "its size is {stated}, but its categories number {found}: download it again.",
                stated=str(frame["size"]),
                found=str(sizes),
            )
        )
    values = {"value": _cells(dataset["value"], size, Phrase("values"), request)}
    status = dataset.get("status")
    if isinstance(status, list) and len(status) == 1:
        status = status[0]
    if status:
        values["flag"] = (
            np.full(size, status, object)
            if isinstance(status, str)
            else _cells(status, size, Phrase("statuses"), request)
        )
    table = cube(dimensions, values, [text(dataset.get("label"))])
    if isinstance(extension := dataset.get("extension"), dict) and extension.get("id"):
        table.names.append(text(extension["id"]))
    return table


def _dimension(name: str, described: dict[str, Any], role: str | None) -> Dimension:
    category = described["category"]
    names = category.get("label") or {}
    index = category["index"] if "index" in category or len(names) != 1 else names
    codes = list(index)
    if isinstance(index, dict) and "index" in category:
        codes.sort(key=lambda code: int(index[code]))
        if [int(index[code]) for code in codes] != list(range(len(codes))):
            raise ValueError("an index must number its categories from 0")
    labels = [text(names.get(code, code)) for code in codes]
    dimension = Dimension((text(name), text(described.get("label"))), labels, [*map(text, codes)], role)
    if isinstance(units := category.get("unit"), dict):
        units = [unit if isinstance(unit := units.get(code), dict) else {} for code in codes]
        dimension.units["unit"] = [text(unit.get("label", unit.get("base"))) for unit in units]
        if any(isinstance(unit.get("multiplier"), int) and unit["multiplier"] for unit in units):
            dimension.units[MULTIPLIER] = [text(unit.get("multiplier")) for unit in units]
    return dimension


def _cells(given: Any, size: int, what: Phrase, request: Request) -> NDArray[np.object_]:
    """A list, or a sparse object by position, where an absent cell is missing."""
    if isinstance(given, list) and len(given) != size:
        raise request.refuse(
            Problem(
                "jsonstat-length",
                "it has {count} {what}, but its dimensions call for {size}: download it again.",
                count=len(given),
                what=what,
                size=size,
            )
        )
    cells = np.full(size, None, object)
    for place, cell in enumerate(given) if isinstance(given, list) else given.items():
        if not 0 <= int(place) < size:
            raise request.refuse(
                Problem(
                    "jsonstat-position",
                    "one of its {what} is at position {place}, in a cube of {size}: download it again.",
                    what=what,
                    place=place,
                    size=size,
                )
            )
        cells[int(place)] = cell if cell is None or type(cell) is float else str(cell)
    return cells
