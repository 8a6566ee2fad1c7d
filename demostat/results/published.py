"""The frames of a result as a page or a workbook has them."""

import pandas as pd

from demostat.results import layout, remarks
from demostat.results.layout import AnyResult

_CLASSIC = ("age", "single", "marriage_probability", "marriages", "death_probability", "deaths", "marriages_after")
_HAVE_CLASSIC = ("nuptiality_table", "cohort_nuptiality")


def frame_names(result: AnyResult) -> list[str]:
    """Those that have rows, the summary first. A nuptiality table is there in its classic layout too."""
    tables = ["classic"] * (result.analysis in _HAVE_CLASSIC) + ["table"]
    main = ["summary", *tables * layout.has_table(result)]
    return main + [name for name, frame in result.frames.items() if len(frame) and name not in ("summary", "table")]


def frame(result: AnyResult, name: str, language: str) -> pd.DataFrame:
    """One of `frame_names`, worded for a publication."""
    whole = remarks.frame_for(result, "table" if name == "classic" else name, "publication", language)
    whole = layout.without_spans(remarks.to_read(whole))
    if name != "classic":
        return whole
    return whole[
        [column for column in (*layout.keys_of(whole), *_CLASSIC, "will_marry", "warnings") if column in whole]
    ]
