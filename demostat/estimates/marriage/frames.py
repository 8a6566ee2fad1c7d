"""The frames of a nuptiality table, from the probabilities of marrying and of dying single."""

import numpy as np
import pandas as pd

from demostat.batch import plausibility
from demostat.batch.batch import Batch
from demostat.batch.redrawing import Draws, Resampling
from demostat.batch.scope import Scope
from demostat.estimates.marriage import age_groups, census_method, graduation
from demostat.estimates.marriage.probabilities import Probabilities, single_years, spans
from demostat.messages import Note
from demostat.methods import nuptiality as kernel
from demostat.methods.arrays import Floats, Ints, previous, ratio


def table_frames(
    batch: Batch, scope: Scope, found: Probabilities, radix: float, rounded: bool, resampling: Resampling
) -> dict[str, pd.DataFrame]:
    """Settle the batch, and give the three tables and the summary from each population's g and q."""
    if resampling:
        found.need_counts(scope)
    grid, g, q = found.grid, found.g, found.q
    net = kernel.table(g, q, radix, rounded)
    alone = kernel.gross_probability(g, q)
    gross = kernel.table(alone, np.zeros(g.shape), radix, rounded)
    cohort = kernel.marriage_cohort(net, found.start, found.middle, radix)
    fates = kernel.fates(net, found.middle)
    plausibility.doubt_nuptiality(scope, grid, fates)
    age_groups.doubt(scope, found)
    batch.settle({"ever_married": fates["ever_married"]})
    batch.note(Note("nobody-marries", "Nobody marries, so there is no mean age."), fates["ever_married"] == 0)
    if rounded:
        batch.note(Note("rounded", "Marriages and deaths were rounded to whole numbers at every age."))
    summary = {
        **fates,
        "method": found.method,
        "ever_married_gross": gross.marriages_after[:, 0] / radix,
        **_quartiles(net, found),
        "ages": spans(grid, len(g)),
        **resampling.bounds(batch, found.work, lambda draws: _redrawn(found, draws)),
    }
    table = {
        "marriage_probability": g,
        "death_probability": q,
        **net._asdict(),
        "married_before": previous(np.cumsum(net.marriages, axis=-1), 0) / radix,
        "died_single_before": previous(np.cumsum(net.deaths, axis=-1), 0) / radix,
        "single_share": net.single / radix,
        "will_marry": ratio(net.marriages_after, net.single),
    }
    unmarried = {name: values for name, values in gross._asdict().items() if name != "deaths"}
    return {
        "table": batch.table(grid, table),
        "summary": batch.summary(summary),
        "gross": batch.table(grid, {"marriage_probability": alone, **unmarried}),
        "marriage_cohort": batch.table(grid, cohort._asdict(), net.marriages_after > 0),
    }


def with_counts(batch: Batch, frames: dict[str, pd.DataFrame], found: Probabilities) -> dict[str, pd.DataFrame]:
    """The frames, with the counts behind them as the last columns of the table and the summary."""
    by_age, in_all = batch.table(found.grid, found.observed), batch.summary(found.observed_in_all)
    return frames | {
        name: frames[name].assign(**{column: counts[column] for column in found.observed})
        for name, counts in (("table", by_age), ("summary", in_all))
    }


def method_frames(batch: Batch, found: Probabilities) -> dict[str, pd.DataFrame]:
    """Both census methods' figures, for the populations where one was chosen by them."""
    if not found.comparison:
        return {}
    grid = found.grid
    by_age = {name: np.where(grid.real, values, 0) for name, values in found.comparison.items()}
    compared = ~np.isnan(by_age["share"]).any(axis=-1) & grid.real[:, 0]
    figures = {"taken": found.method, **census_method.differences(by_age, grid.real)}
    for name in ("classical", "share"):
        fates = kernel.fates(kernel.table(by_age[name], found.q), found.middle)
        figures |= {f"{figure}_{name}": fates[figure] for figure in ("ever_married", "mean_age")}
    return {
        "methods": batch.summary(figures, compared),
        "methods_by_age": batch.table(grid, by_age, compared[:, None]),
    }


def _quartiles(
    net: kernel.NuptialityTable, found: Probabilities, rows: Ints | slice = slice(None)
) -> dict[str, Floats]:
    """Of the table's marriages. Those of an age group follow the curve that graduates them."""
    marriages, start, width = net.marriages, found.start[rows], found.width[rows]
    if (width > 1).any():
        groups = found.grid.take(rows)
        years = single_years(groups.first, groups.stop)
        marriages = graduation.marriages(groups, years, net)
        start, width = years.age + start[:, :1] - groups.age[:, :1], years.width
    shares = {"first_quartile_age": 0.25, "median_age": 0.5, "third_quartile_age": 0.75}
    return {name: kernel.age_at_share(marriages, start, width, share) for name, share in shares.items()}


def _redrawn(found: Probabilities, draws: Draws) -> dict[str, Floats]:
    net = kernel.table(*found.redrawn(draws))
    return kernel.fates(net, found.middle[draws.rows]) | _quartiles(net, found, draws.rows)
