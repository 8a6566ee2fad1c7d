"""Statuses that depend on the labels beside them, or that several labels make up together."""

from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from demostat.inputs import labels
from demostat.inputs.columns import Coded, Parser
from demostat.inputs.findings import Findings
from demostat.inputs.kinds import Kind
from demostat.inputs.labels import EVER_MARRIED, NEVER_MARRIED, OTHER, status_in, text
from demostat.inputs.vocabulary import fold
from demostat.messages import Note

Marks = NDArray[np.bool_]
_OF_ORDER = {"first": NEVER_MARRIED, "repeated": EVER_MARRIED, "later": EVER_MARRIED}
# The `part` of a label such as `married or in registered partnership`.
_SUBTOTAL = "+"


class Status(NamedTuple):
    """`part` tells apart the labels that add up to one status. A partnership is `like` a status of marriage."""

    stored: str
    part: str = ""
    like: str = ""


def all_statuses(kind: Kind) -> str:
    """The status of a total. Marriages with no status are taken for first marriages, which a total is not."""
    return labels.TOTAL if kind.name == "marriages" else labels.NO_STATUS


def marriage_order(kind: Kind, label: str) -> str | None:
    """`first`, `repeated` or `later`, where a label of marriages gives their order."""
    order = status_in(label, "marriage_order") if kind.name == "marriages" else None
    return order if order in _OF_ORDER else None


def status_parser(kind: Kind, findings: Findings, cells: list[Any]) -> Parser:
    present = {status_in(text(cell), table) for cell in cells for table in ("status", "with_partnership")}
    orders = {marriage_order(kind, text(cell)) for cell in cells}
    whole = EVER_MARRIED in present or "repeated" in orders

    def parse(cell: Any) -> Status:
        label = text(cell)
        if order := marriage_order(kind, label):
            return Status(_OF_ORDER[order], fold(label) if order == "later" and not whole else "")
        if labels.is_unmarried(label) and {"widowed", "divorced"} <= present and NEVER_MARRIED not in present:
            findings.notes.append(
                Note(
                    "unmarried-as-single",
                    "Beside the widowed and the divorced, {label!r} was read as never married.",
                    label=label,
                )
            )
            return Status(NEVER_MARRIED)
        status = labels.parse_status(cell)
        if status == labels.TOTAL:
            return Status(all_statuses(kind))
        if status == OTHER:
            if like := status_in(label, "partnership"):
                findings.notes.append(
                    Note(
                        "partnerships-as-other",
                        "Registered partnerships, present or ended, were read as the status other.",
                    )
                )
            return Status(OTHER, like or fold(label), like or "")
        return Status(status, _SUBTOTAL if status != "unknown" and status_in(label, "with_partnership") else "")

    return parse


def stored_statuses(statuses: Coded) -> Coded:
    return Coded.of(statuses.codes, [status.stored for status in statuses.meanings])


def has_parts(statuses: Coded) -> bool:
    """Whether several labels are stored as one status."""
    return len({status.stored for status in statuses.meanings}) < len(statuses.meanings)


def counted_twice(statuses: Coded, keys: list[Coded], figures: NDArray[np.float64], findings: Findings) -> Marks:
    """The rows of a subtotal such as MAR_REP where both its parts have figures, or else the rows of those parts.

    `keys` are those that a subtotal shares with its parts.
    """
    twice = np.zeros(len(figures), bool)
    subtotals = [status for status in statuses.meanings if status.part == _SUBTOTAL]
    if not subtotals:
        return twice
    shared = pd.DataFrame(dict(enumerate(key.codes for key in keys)))
    family = shared.groupby(list(shared.columns)).ngroup().to_numpy()

    def rows_of(status: Status) -> Marks:
        return statuses.numbers(lambda other: other == status) == 1

    def beside(rows: Marks) -> Marks:
        return np.isin(family, family[rows])

    valued = ~np.isnan(figures)
    for subtotal in subtotals:
        name = subtotal.stored
        whole, main, partners = map(rows_of, (subtotal, Status(name), Status(OTHER, name, name)))
        in_parts = beside(main & valued) & beside(partners & valued) | beside(main) & ~beside(whole & valued)
        twice |= whole & in_parts | (main | partners) & ~in_parts & beside(whole)
        if (whole & in_parts).any():
            findings.notes.append(
                Note(
                    "partnership-subtotals",
                    "Subtotals of the {status:term} with partnerships were left out for their parts.",
                    status=name,
                )
            )
        if (whole & ~in_parts).any():
            findings.notes.append(
                Note(
                    "partnerships-joined",
                    "The {status:term} include registered partnerships where the input joins them.",
                    status=name,
                )
            )
    return twice


def add_parts(
    cells: pd.DataFrame, rows: NDArray[np.intp], name: str, stored: Coded, findings: Findings
) -> tuple[pd.DataFrame, NDArray[np.intp]]:
    """Add up the sorted cells that differ only by a label's part. A missing part makes the sum missing."""
    again = cells.duplicated(["series", "age_start", "age_end", "cohort"]).to_numpy()
    if not again.any():
        return cells, rows
    added = [stored.meanings[code] for code in np.unique(stored.codes[rows[again]])]
    findings.notes.append(
        Note("statuses-added", "Labels that mean one status were added up: {statuses:term}.", statuses=added)
    )
    firsts = np.flatnonzero(~again)
    flags = cells["flag"].cat
    # A sum takes a flag from its parts if any has one.
    flag = pd.Categorical.from_codes(np.maximum.reduceat(flags.codes.to_numpy(), firsts), flags.categories)
    sums: dict[str, Any] = {name: np.add.reduceat(cells[name].to_numpy(), firsts), "flag": flag}
    return cells[~again].reset_index(drop=True).assign(**sums), rows[firsts]
