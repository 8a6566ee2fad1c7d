"""Charts of a marital-status table."""

import numpy as np
from matplotlib.axes import Axes

from demostat.methods.marital_status import STATUSES
from demostat.results.plots import canvas, changes
from demostat.results.plots.canvas import COLOURS, PALE
from demostat.results.plots.charts import age_axis
from demostat.results.plots.view import View


def statuses(axes: Axes, view: View) -> None:
    """One population's survivors by status and age, stacked. Several have the years lived in each status."""
    names = [view.language.value("status", status.replace("_", " ")) for status in STATUSES]
    if len(view) > 1:
        columns = {f"years_{status}": name for status, name in zip(STATUSES, names, strict=True)}
        changes.parts(axes, view, columns, view.language.say("years_by_status"))
        return
    ages = view.by_age()
    alive = np.array([ages[status] for status in STATUSES])
    drawn = axes.stackplot(ages.start, alive / alive[0, 0], colors=[PALE, *COLOURS[:3]], linewidth=0)
    age_axis(axes, view)
    canvas.in_percent(axes.yaxis, view.language)
    axes.margins(0)
    canvas.legend(axes, dict(zip(names, drawn, strict=True)), below=True)
    canvas.title(axes, view.language.say("alive_by_status"))
