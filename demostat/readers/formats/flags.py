"""The status that a format gives a figure: nil, missing, a known flag, or one to warn of."""

import re
from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from demostat.inputs.labels import DASHES, MISSING_MARKS, text
from demostat.messages import Caveat, Note, listed
from demostat.readers.tables.table import Request, each

# The codes of SDMX's CL_OBS_STATUS and Eurostat's flags that leave a figure what it is, and a footnote's star.
_KNOWN = re.compile(r"(?:[ABDEFGINPRSUVa]|[bcdefinprsuz]{0,4})(?:[|@ ]?[CNP])?|\*+")
_MISSING = {*MISSING_MARKS, *"HLMOQmx"} - {""}


def flagged_figures(figures: Any, flags: Any, meanings: Mapping[str, str], request: Request) -> NDArray[np.object_]:
    """The figures as their statuses have them. `meanings` are the file's own words for its statuses."""
    figures = np.array(figures, object)
    flags = pd.Series(each(pd.Series(flags), text, object))
    blank = each(pd.Series(figures), lambda cell: text(cell).lower() in MISSING_MARKS)
    zero = each(pd.Series(figures), lambda cell: bool(re.fullmatch(r"0([.,]0*)?", text(cell))))
    nil, missing = flags.isin(DASHES).to_numpy(), flags.isin(_MISSING).to_numpy()
    if (nil & blank).any():
        figures[nil & blank] = 0.0
        request.notes.append(
            Note("status-nil", "A cell with no figure and a dash as its status is nil, and was read as 0.")
        )
    if (missing & zero).any():
        figures[missing & zero] = None
        request.notes.append(
            Note(
                "status-missing",
                "A 0 whose status says that it is missing ({statuses}) was read as missing.",
                statuses=listed(flags[missing & zero]),
            )
        )
    warn_of_unknown(flags[~((nil | missing) & (blank | zero))].unique().tolist(), meanings, request)
    return figures


def warn_of_unknown(flags: list[str], meanings: Mapping[str, str], request: Request) -> None:
    if unknown := [flag for flag in flags if not _KNOWN.fullmatch(flag)]:
        quoted = (f"{flag!r} ({meanings[flag]})" if flag in meanings else repr(flag) for flag in unknown)
        request.notes.append(
            Caveat(
                "status-not-understood",
                "Some cells have a status that is not understood, and were read as they stand: {statuses}.",
                statuses=listed(quoted),
            )
        )
