"""The frames of a fitted model: its table with the residuals, and its parameters."""

import numpy as np
import pandas as pd

from demostat.batch.age_grid import YEARS
from demostat.batch.batch import Batch
from demostat.batch.redrawing import Resampling
from demostat.estimates.marriage.model_fitting import Fits
from demostat.estimates.marriage.probabilities import spans
from demostat.messages import Caveat, Note
from demostat.methods import nuptiality as kernel
from demostat.methods.arrays import ratio
from demostat.methods.first_marriage import rms_difference

# A standard error above this leaves the share that ever marries little more than a guess.
_VAGUE = 0.05


def model_frames(batch: Batch, model: str, fits: Fits, radix: float, resampling: Resampling) -> dict[str, pd.DataFrame]:
    observations = fits.observations
    g, q = observations.probabilities()
    fitted, used = fits.probabilities(fits.parameters, g, q, observations.married_before)
    observed, counted, net = (
        np.where(observations.observed, g, np.nan),
        observations.counted,
        kernel.table(used, q, radix),
    )
    residuals = np.where(counted[:, None], fits.residuals(), np.nan)
    error = np.where(counted, fits.standard_error(), np.nan)
    batch.note(
        Caveat(
            "model-vague",
            "The share that ever marries has a standard error above {limit}: it is poorly known.",
            limit=_VAGUE,
        ),
        error > _VAGUE,
    )
    batch.note(
        Note("model-without-counts", "Probabilities have no counts, so no deviance or standard error."), ~counted
    )
    deviance, freedom = (residuals**2).sum(axis=-1), (fits.weight > 0).sum(axis=-1) - 3
    batch.note(
        Note(
            "model-approximate",
            "The residuals are larger than chance explains, so the model is only an approximation here.",
        ),
        deviance > freedom + 4 * np.sqrt(2 * freedom),
    )
    extrapolated = ratio(np.where(observations.observed, 0, net.marriages).sum(axis=-1), net.marriages_after[:, 0])
    batch.note(
        Caveat("mostly-extrapolated", "Most of the table's marriages are at ages that were not observed."),
        extrapolated > 0.5,
    )
    summary = {
        "model": np.full(len(g), model),
        **fits.figures(),
        "ultimate_share_error": error,
        "rms_residual": rms_difference(g, fitted, observations.observed),
        "deviance": deviance,
        "degrees_of_freedom": freedom,
        "method": observations.found.method,
        "observed_ages": spans(observations.found.grid, len(g)),
        "extrapolated_share": extrapolated,
        **resampling.bounds(batch, len(YEARS), fits.figures),
        **observations.found.observed_in_all,
        "ages": spans(observations.grid, len(g)),
    }
    table = {
        "observed_probability": observed,
        "fitted_probability": fitted,
        "residual": observed - fitted,
        "deviance_residual": np.where(observations.observed, residuals[:, 1:], np.nan),
        "marriage_probability": used,
        "death_probability": q,
        **net._asdict(),
        **{name: observations.on_grid(counts) for name, counts in observations.found.observed.items()},
    }
    return {"table": batch.table(observations.grid, table), "summary": batch.summary(summary)}
