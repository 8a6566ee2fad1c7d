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
from demostat.readers.formats.cubes import Dimension, Places, cube, cube_size, places_kept
from demostat.readers.formats.flags import flagged_figures
from demostat.readers.formats.frames import table_of
from demostat.readers.tables.table import REFERENCE_PERIOD, Request, Table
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
                select=Option("select", {"dataset": "NAME"}),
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
    given = dataset["value"]
    places = places_kept(dimensions, _places(given, size, Phrase("values"), request), request)
    values = {"value": _cells(given, places, size, Phrase("values"), request)}
    extension = _part(dataset, "extension")
    status = dataset.get("status")
    if isinstance(status, list) and len(status) == 1:
        status = status[0]
    if status:
        flags = (
            np.full(len(places), status, object)
            if isinstance(status, str)
            else _cells(status, places, size, Phrase("statuses"), request)
        )
        meanings = _part(extension, "status", "label")
        values = {"value": flagged_figures(values["value"], flags, meanings, request), "flag": flags}
    table = cube(dimensions, places, values, request)
    table.about.append(text(dataset.get("label")))
    # Eurostat's code for the data set, and PxWeb's.
    codes = (extension.get("id"), extension.get("datasetId"), _part(extension, "px").get("matrix"))
    table.names += [code for code in codes if isinstance(code, str)]
    return table


def _part(described: Any, *path: str) -> dict[str, Any]:
    """An object within others, or an empty one: what an extension holds is up to its publisher."""
    for name in path:
        described = described.get(name) if isinstance(described, dict) else None
    return described if isinstance(described, dict) else {}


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
    if periods := _part(described, "extension", "refperiod"):
        dimension.units[REFERENCE_PERIOD] = [text(periods.get(code)) for code in codes]
    if (total := _part(described, "extension").get("eliminationValueCode")) in codes:
        dimension.total = labels[codes.index(total)]
    return dimension


def _places(given: Any, size: int, what: Phrase, request: Request) -> Places:
    """Where the cells of a list lie, or those of a sparse object, which are keyed by position."""
    if isinstance(given, list):
        if len(given) != size:
            raise request.refuse(
                Problem(
                    "jsonstat-length",
                    "it has {count} {what}, but its dimensions call for {size}: download it again.",
                    count=len(given),
                    what=what,
                    size=size,
                )
            )
        return np.arange(size)
    places = np.fromiter(map(int, given.keys()), np.int64)
    for place in places[(places < 0) | (places >= size)].tolist():
        raise request.refuse(
            Problem(
                "jsonstat-position",
                "one of its {what} is at position {place}, in a cube of {size}: download it again.",
                what=what,
                place=place,
                size=size,
            )
        )
    return places


def _cells(given: Any, places: Places, size: int, what: Phrase, request: Request) -> NDArray[np.object_]:
    """The cells at `places`. One that is absent is missing."""
    listed_cells = given if isinstance(given, list) else given.values()
    cells = [cell if cell is None or type(cell) is float else str(cell) for cell in listed_cells]
    return np.array([*cells, None], object)[pd.Index(_places(given, size, what, request)).get_indexer(pd.Index(places))]
