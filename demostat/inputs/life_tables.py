"""What the columns of a life table must satisfy from row to row."""

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from demostat.inputs.columns import Coded
from demostat.inputs.findings import Findings
from demostat.inputs.labels import OPEN, age_label
from demostat.messages import Caveat, Note, Option, Problem

# Room for the last digit of a float, no more.
_EXACT = 1e-12
_ROUNDING = 0.01


def is_cut_off(ages: Coded, qx: NDArray[np.float64]) -> bool:
    """Whether some live through the last age."""
    return bool((qx[ages.codes == len(ages.meanings) - 1] < 1 - _EXACT).any())


def with_open_ends(cells: pd.DataFrame, findings: Findings) -> pd.DataFrame:
    """Open a last age whose Lx is more than its survivors could live in it, as that of all later ages is."""
    owner, width = cells["series"], cells["age_end"] - cells["age_start"]
    most = cells["lx"] * width
    # Rounding may give an Lx of 1 to no survivors.
    over = cells["Lx"] > most * (1 + _ROUNDING) + (cells["Lx"] % 1 == 0)
    last = ~owner[cells["lx"].notna()].duplicated(keep="last").reindex(cells.index, fill_value=True)
    ends = over & last & (cells["age_end"] < OPEN) & (over.groupby(owner).transform("sum") == 1)
    if not ends.any():
        return cells
    findings.notes.append(
        Note(
            "last-age-opened",
            "The last age's Lx is that of all the remaining ages, so it was read as an open group, with a qx of 1 "
            "and no mx or ax[[ ({closed} if not)]].",
            closed=Option("last_age", "closed"),
        )
    )
    cells = cells.copy()
    cells.loc[ends, "age_end"], cells.loc[ends, ["mx", "ax"]] = OPEN, np.nan
    cells.loc[ends & cells["qx"].notna(), "qx"] = 1.0
    return cells[ends | (ends.groupby(owner).cumsum() == 0)]


def check_life_tables(cells: pd.DataFrame, rows: NDArray[np.intp], findings: Findings) -> None:
    """Refuse survivors that rise, an ax beyond its interval, and an open group that some outlive."""
    owner, start, end, qx, ax, lx = (
        cells[name].to_numpy() for name in ("series", "age_start", "age_end", "qx", "ax", "lx")
    )
    findings.add(
        (end < OPEN) & (ax > end - start) & ~((qx == 1) & np.append(owner[1:] != owner[:-1], True)),
        lambda i: Problem(
            "ax-too-long",
            "ax {ax:.10g} is longer than age {age} lasts: correct it, or the ages ({options}).",
            ax=ax[i],
            age=age_label(start[i], end[i]),
            options=[Option("age_labels", "lower-bounds"), Option("last_age", "open")],
        ),
        rows,
    )
    findings.add(
        (end == OPEN) & (qx < 1 - _EXACT),
        lambda i: Problem(
            "open-group-outlived",
            "qx {qx:.10g} at age {age}+ must be 1, since all die in an open group: correct it, or give a closed age if "
            "the table is cut off ({code}).",
            qx=qx[i],
            age=start[i],
            code=Option("codes", {"age": {f"{start[i]}+": str(start[i])}}),
        ),
        rows,
    )
    radix = lx[(start == 0) & (lx > 0)]
    if (odd := radix[np.log10(radix) % 1 != 0]).size:
        findings.notes.append(
            Caveat(
                "unusual-radix",
                "lx begins at {radix:.10g}, an unusual radix.[[ If it is person-years, name it Lx.]]",
                radix=odd[0],
            )
        )
    known = np.flatnonzero(~np.isnan(lx))
    before, after = known[:-1], known[1:]
    findings.add(
        (owner[before] == owner[after]) & (lx[after] > lx[before] * (1 + _EXACT)),
        lambda i: Problem(
            "survivors-rise",
            "lx rises from {low:.10g} at age {younger} to {high:.10g} at age {older}, but survivors cannot: correct "
            "it, or name the column Lx if it holds person-years.",
            low=lx[before[i]],
            younger=start[before[i]],
            high=lx[after[i]],
            older=start[after[i]],
        ),
        rows[after],
    )
