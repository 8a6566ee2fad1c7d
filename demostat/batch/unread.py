"""Series of other years, which a large store gives as one cell each, since only warnings look at them."""

import numpy as np

from demostat.inputs.records import Records
from demostat.methods.arrays import Ints


class NotReadError(Exception):
    """An analysis needs the cells of these `times` after all. It is run again with them, so no user sees this."""

    def __init__(self, times: list[str]) -> None:
        self.times = times


def require_read(records: Records, series: Ints) -> None:
    if "unread" in records.series and (unread := series[records.series["unread"].to_numpy()[series]]).size:
        raise NotReadError(records.series["time"].take(np.unique(unread)).unique().tolist())
