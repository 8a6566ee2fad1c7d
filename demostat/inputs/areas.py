"""The kind `areas`, validated. An area's series holds its name and a cell for each of its parents."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd

from demostat.inputs import labels
from demostat.inputs.columns import read_labels
from demostat.inputs.findings import Findings
from demostat.inputs.hierarchy import Hierarchy
from demostat.inputs.keys import area_parser, plain_spelling
from demostat.inputs.kinds import AREAS
from demostat.inputs.records import SERIES_KEYS, Records, Source
from demostat.messages import Caveat, Message, Problem, listed
from demostat.messages.errors import Fault, InputError


def validate_areas(frame: pd.DataFrame, findings: Findings) -> Records:
    """From the columns area, parent and, if there is one, name. An area at the top has no parent."""

    def read(name: str) -> Any:
        cells = frame.get(name, pd.Series("", frame.index))
        column = read_labels(
            cells, lambda c: area_parser(findings, c) if name == "area" else labels.parse_text, findings
        )
        findings.stop_on_faults()
        return pd.array(column.meanings, dtype="str").take(column.codes)

    rows = pd.DataFrame({name: read(name) for name in AREAS.columns})
    name = rows["name"].mask(rows["name"] == "").groupby(rows["area"]).transform("first").fillna("")
    findings.add(
        ((rows["name"] != "") & (rows["name"] != name)).to_numpy(),
        lambda i: Problem(
            "area-named-twice",
            "{area!r} is named {name!r} here and {other!r} above: give it one name.",
            area=rows["area"][i],
            name=rows["name"][i],
            other=name[i],
        ),
    )
    findings.stop_on_faults()
    has_parent = (rows["parent"] != "").groupby(rows["area"]).transform("any")
    rows = rows.assign(name=name)[(rows["parent"] != "") | ~has_parent]
    rows = rows.drop_duplicates().sort_values(["area", "parent"], ignore_index=True)
    owner, areas = pd.factorize(rows["area"])
    series = pd.DataFrame(dict.fromkeys(SERIES_KEYS, "") | {"area": areas}, dtype="str").assign(vintage=0)
    cells = pd.DataFrame({"series": owner, **dict.fromkeys(("age_start", "age_end", "cohort"), labels.ABSENT)})
    cells = cells.assign(parent=rows["parent"], name=rows["name"], flag=pd.Categorical(np.full(len(rows), "")))
    records = Records(AREAS, series, cells, {})
    try:
        hierarchy = Hierarchy.of(records)
    except InputError as error:
        raise InputError([Fault(findings.source, None, error.message)]) from None
    _doubt_twins(hierarchy, findings)
    source = Source(AREAS.name, findings.source, notes=tuple(dict.fromkeys(findings.notes)))
    return Records(AREAS, series, cells, {0: source})


def _doubt_twins(hierarchy: Hierarchy, findings: Findings) -> None:
    """A parent typed in two ways would be two areas, each short of some members."""
    spellings: dict[str, str] = {}
    for area in [*hierarchy.members, *(area for area in hierarchy.parents if area not in hierarchy.members)]:
        other = spellings.setdefault(plain_spelling(area), area)
        if other != area and other in hierarchy.members and area not in hierarchy.within([other]):
            findings.notes.append(
                Caveat(
                    "parents-alike",
                    "{area!r} and {other!r} were kept apart[[: if they are one area, spell it one way]].",
                    area=area,
                    other=other,
                )
            )


def changes(stored: Records, given: Sequence[Records]) -> list[Message]:
    """What a load does to the stored areas that its file does not show. With them it must make no circle."""
    old, new = stored.tidy().fillna(""), pd.concat([records.tidy().fillna("") for records in given])
    kept = old[~old["area"].isin(new["area"])]
    Hierarchy.of(stored.where(~stored.series["area"].isin(new["area"]).to_numpy()), *given)
    links = ["area", "parent"]
    both = old[old["area"].isin(new["area"]) & (old["parent"] != "")].merge(new[links], how="left", indicator=True)
    left, staying = both[both["_merge"] == "left_only"], kept[kept["parent"].isin(set(new["parent"]) - {""})]
    said: list[Message] = []
    if len(left):
        said.append(
            Caveat(
                "members-leave",
                "These areas are no longer within their former parents: {links}."
                "[[ If they are to stay there too, load them with all their parents in one file.]]",
                links=listed(left["area"] + " < " + left["parent"]),
            )
        )
    if len(staying):
        said.append(
            Caveat(
                "members-stay",
                "These areas are not in the load, and stay within their parents: {links}."
                "[[ To take one out, load it with an empty parent.]]",
                links=listed(staying["area"] + " < " + staying["parent"]),
            )
        )
    return said
