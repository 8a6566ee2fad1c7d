"""Coale and McNeil's and Hernes's curves of the share ever married, fitted to probabilities of marriage."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from demostat.methods.arrays import Floats, Mask, previous, ratio

# Coale and McNeil's standard has the density 0.19465 exp(-0.174 (z - 6.06) - exp(-0.2881 (z - 6.06))).
_ALPHA, _LAMBDA, _MU = 0.174, 0.2881, 6.06
_STANDARD_MEAN = 11.36
_HERNES_ORIGIN = 15

_TINY = 1e-12
_STEP = 1e-6
MOST_STEPS = 300
# Beyond this condition number, some mix of the parameters leaves the curve as it is.
_UNDETERMINED = 1e6


def _coale_mcneil(age: Floats, ultimate: Floats, origin: Floats, scale: Floats) -> Floats:
    from scipy.special import gammaincc

    return ultimate * gammaincc(_ALPHA / _LAMBDA, np.exp(-_LAMBDA * ((age - origin) / scale - _MU)))


def _hernes(age: Floats, ultimate: Floats, pressure: Floats, decay: Floats) -> Floats:
    """The solution of dP/dt = pressure decay^t P (1 - P) that tends to `ultimate`."""
    odds = ultimate * np.exp(pressure * decay ** (age - _HERNES_ORIGIN) / np.log(decay))
    return odds / (odds + 1 - ultimate)


class Fit(NamedTuple):
    """`influence` is the parameters' change for a change in each observed probability.

    `problem` is empty, `moving`, `undetermined`, or the name of a parameter that ran to its limit.
    """

    parameters: Floats
    influence: Floats
    problem: str


@dataclass(frozen=True)
class Model:
    """A curve of three parameters, the first of which is the share that ever marries.

    `guess` gives the other two from a mean age. They must end up strictly between `lowest` and `highest`.
    """

    names: tuple[str, str, str]
    married_by: Callable[[Floats, Floats, Floats, Floats], Floats]
    guess: Callable[[float], tuple[float, float]]
    lowest: tuple[float, float, float]
    highest: tuple[float, float, float]

    def probabilities(self, parameters: Floats, start: Floats, end: Floats) -> Floats:
        """The probability of marrying in each interval, if nobody dies. The parameters are on the last axis."""
        columns = np.moveaxis(parameters, -1, 0)[..., None]
        before, after = self.married_by(start, *columns), self.married_by(end, *columns)
        return np.clip(ratio(after - before, 1 - before, 1.0), 0, 1)

    def fit(self, observed: Floats, at_risk: Floats, start: Floats, end: Floats) -> Fit:
        """One population's binomial maximum likelihood, as least squares of the deviance residuals."""
        from scipy.optimize import least_squares

        weight = at_risk / at_risk.sum()
        marriages = observed * previous(np.cumprod(1 - observed), 1)
        mean = float(np.average((start + end) / 2, weights=marriages))
        first = np.clip([marriages.sum(), *self.guess(mean)], np.add(self.lowest, 0.01), np.add(self.highest, -0.01))
        found = least_squares(
            lambda parameters: deviance_residuals(observed, self.probabilities(parameters, start, end), weight),
            first,
            bounds=(self.lowest, self.highest),
            x_scale="jac",
            ftol=_TINY,
            xtol=_TINY,
            gtol=None,
            max_nfev=MOST_STEPS,
        )
        fitted = np.clip(self.probabilities(found.x, start, end), _TINY, 1 - _TINY)
        slopes = (fitted - self.probabilities(found.x - _STEP * np.eye(3), start, end)).T / _STEP
        precision = np.sqrt(weight / (fitted * (1 - fitted)))
        design = slopes * precision[:, None]
        stuck = self.at_limit(found.x) & [found.x[0] < 0.5, True, True]
        if not found.success:
            problem = "moving"
        elif stuck.any():
            problem = self.names[stuck.argmax()]
        elif not np.isfinite(design).all() or np.linalg.cond(design) > _UNDETERMINED:
            problem = "undetermined"
        else:
            return Fit(found.x, np.linalg.pinv(design) * precision, "")
        return Fit(found.x, np.zeros((3, len(observed))), problem)

    def at_limit(self, parameters: Floats) -> Mask:
        return np.minimum(parameters - self.lowest, self.highest - parameters) < 1e-5


MODELS = {
    "coale-mcneil": Model(
        ("ultimate_share", "origin", "scale"),
        _coale_mcneil,
        lambda mean: (14, (mean - 14) / _STANDARD_MEAN),
        (0, -20, 0.05),
        (1, 50, 6),
    ),
    "hernes": Model(
        ("ultimate_share", "pressure", "decay"), _hernes, lambda _: (0.8, 0.87), (0, 0.001, 0.3), (0.9999, 50, 0.999)
    ),
}


def deviance_residuals(observed: Floats, fitted: Floats, at_risk: Floats) -> Floats:
    """Signed roots of each age's binomial deviance: about standard normal where the model is true."""
    from scipy.special import kl_div

    fitted = np.clip(fitted, _TINY, 1 - _TINY)
    deviance = 2 * at_risk * (kl_div(observed, fitted) + kl_div(1 - observed, 1 - fitted))
    return np.sign(observed - fitted) * np.sqrt(np.maximum(deviance, 0))
