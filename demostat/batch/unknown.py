"""What is said of those whose age or marital status is not known."""

import numpy as np

from demostat.batch.scope import Scope
from demostat.messages import Caveat, Message, Note, Option, Phrase, either
from demostat.methods.arrays import Floats, Mask

# The shares left out that can move a total fertility rate by 0.5%, or a mean age or e0 by 0.1, in events and stocks
# together. The status of the dead counts for little at the ages of marriage.
_AGE_MATTERS, _STATUS_MATTERS, _STATUS_OF_DEAD_MATTERS = 0.0025, 0.005, 0.05
_SPREAD = Option("spread_unknown", True)


def report_age(scope: Scope, kind: str, unknown: Floats, known: Floats, spread: bool) -> None:
    def wording(row: int) -> Message:
        figures = {"count": unknown[row], "what": _units(kind)}
        if spread:
            return Note(
                "unknown-age",
                "{count:amount} {what} of unknown age were spread over the ages in proportion.",
                **figures,
            )
        if unknown[row] <= _AGE_MATTERS * known[row]:
            return Note(
                "unknown-age",
                "{count:amount} {what} of unknown age were left out[[ ({option} spreads them)]].",
                option=_SPREAD,
                **figures,
            )
        return Caveat(
            "unknown-age-left-out",
            "{count:amount} {what} of unknown age were left out, which is {share:.1%} of all"
            "[[ ({option} spreads them)]].",
            share=unknown[row] / (unknown[row] + known[row]),
            option=_SPREAD,
            **figures,
        )

    scope.note(wording, unknown > 0)


def report_status(scope: Scope, kind: str, unknown: Floats, share: Floats, can_spread: Mask, spread: bool) -> None:
    """`share` is the part that they are of everybody at the ages of marriage."""
    matters = share > (_STATUS_OF_DEAD_MATTERS if kind == "deaths" else _STATUS_MATTERS)

    def wording(row: int) -> Message:
        figures = {"count": unknown[row], "what": _units(kind)}
        if spread and can_spread[row]:
            return Note(
                "unknown-status",
                "{count:amount} {what} of unknown marital status were spread over the statuses in proportion.",
                **figures,
            )
        advice = (
            Phrase("{option} spreads them", option=_SPREAD)
            if can_spread[row]
            else Phrase("load the other statuses to spread them")
        )
        if matters[row]:
            return Caveat(
                "unknown-status-left-out",
                "{count:amount} {what} of unknown marital status count in none of the statuses, which are too few "
                "by that much[[ ({advice})]].",
                advice=advice,
                **figures,
            )
        return Note(
            "unknown-status",
            "{count:amount} {what} of unknown marital status count in none of the statuses[[ ({advice})]].",
            advice=advice,
            **figures,
        )

    scope.note(wording, np.asarray(unknown > 0))


def _units(kind: str) -> Phrase:
    return {"population": Phrase("persons"), "exposure": Phrase("person-years")}.get(kind) or either([kind])
