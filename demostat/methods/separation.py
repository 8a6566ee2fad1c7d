"""a(x), the years lived in an interval by those who die in it: the empirical rules."""

import numpy as np

from demostat.methods.arrays import Floats, Mask, following, previous

# Each rule is piecewise linear in the infant death rate: (up to this rate, intercept, slope).
Pieces = tuple[tuple[float, float, float], ...]
INFANT_RULES: dict[str, tuple[Pieces, Pieces]] = {
    "andreev-kingkade": (
        ((0.01724, 0.14903, -2.05527), (0.06891, 0.04667, 3.88089), (np.inf, 0.31411, 0)),
        ((0.0230, 0.14929, -1.99545), (0.08307, 0.02832, 3.26021), (np.inf, 0.29915, 0)),
    ),
    "coale-demeny": (
        ((0.107, 0.053, 2.8), (np.inf, 0.35, 0)),
        ((0.107, 0.045, 2.684), (np.inf, 0.33, 0)),
    ),
}
_AGES_1_TO_4: tuple[Pieces, Pieces] = (
    ((0.107, 1.522, -1.518), (np.inf, 1.361, 0)),
    ((0.107, 1.651, -2.816), (np.inf, 1.352, 0)),
)


def by_rule(mx: Floats, start: Floats, width: Floats, female: Floats, infant_rule: str) -> Floats:
    """a(x) by the rule for each kind of interval, and NaN where no rule applies.

    `female` is 1 for women, 0 for men and 0.5 for both, with one value a population. Age 0 follows
    `infant_rule` and ages 1-4 Coale and Demeny. Single years, 5-9 and 10-14 take half the width, and
    five-year groups from 15 follow Greville.
    """
    ax = np.empty(mx.shape)
    ax[...] = np.where((width <= 1) | ((width == 5) & (start >= 5)), width / 2, np.nan)
    fives = (width == 5) & (start >= 15)
    if fives.any():
        np.copyto(ax, _greville(mx, start, width), where=fives)
    infant = (start[..., 0] == 0) & (width[..., 0] == 1)
    np.copyto(ax[..., 0], _by_sex(INFANT_RULES[infant_rule], mx[..., 0], female), where=infant)
    if mx.shape[-1] > 1:
        child = infant & (width[..., 1] == 4)
        np.copyto(ax[..., 1], _by_sex(_AGES_1_TO_4, mx[..., 0], female), where=child)
    return ax


def is_usable(ax: Floats, mx: Floats, width: Floats) -> Mask:
    """Whether a(x) lies inside the interval and gives q below 1."""
    with np.errstate(invalid="ignore"):
        return (ax > 0) & (ax < width) & (ax * mx < 1)


def constant_hazard(mx: Floats, width: Floats) -> Floats:
    """The a(x) that gives q = 1 - exp(-n m); 1/m in an open interval."""
    with np.errstate(all="ignore"):
        hazard = width * mx
        exact = 1 / mx - np.where(np.isinf(width), 0, width / np.expm1(hazard))
        return np.where(hazard < 1e-4, width * (0.5 - hazard / 12), exact)


def _by_sex(rule: tuple[Pieces, Pieces], m0: Floats, female: Floats) -> Floats:
    def value(pieces: Pieces) -> Floats:
        limits, intercepts, slopes = np.array(pieces).T
        piece = np.searchsorted(limits[:-1], m0, side="right")
        return intercepts[piece] + slopes[piece] * m0

    return female * value(rule[0]) + (1 - female) * value(rule[1])


def _greville(mx: Floats, start: Floats, width: Floats) -> Floats:
    """n/2 - n^2/12 (m - k), with k the slope of log m between the neighbouring groups."""
    closed = (width > 0) & np.isfinite(width)
    middle = np.where(closed, start + width / 2, np.nan)
    with np.errstate(all="ignore"):
        slope = np.log(following(mx) / previous(mx)) / (following(middle) - previous(middle))
        slope = np.where(following(closed, False), slope, previous(slope))
        return width / 2 - width**2 / 12 * (mx - slope)
