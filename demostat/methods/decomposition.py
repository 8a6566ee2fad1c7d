"""A change in the net reproduction rate, split into its causes."""

from collections.abc import Callable, Mapping
from typing import NamedTuple

import numpy as np

from demostat.methods.arrays import Floats, following, ratio, sum_onward


class Survival(NamedTuple):
    """Per newborn girl, in intervals from age 0: survivors at the start of each, and person-years in it."""

    lx: Floats
    lived: Floats


def three_index(
    r0_base: Floats, r0_target: Floats, standardised_base: Floats, standardised_target: Floats
) -> dict[str, Floats]:
    """The multiplicative and the additive scheme, from the two R0 and the two sums R(F, L standard).

    The effects are relative to the base, and add up to `ratio - 1`; the absolute ones to the change in R0.
    """
    undefined = float("nan")
    fertility = ratio(standardised_target, standardised_base, undefined)
    base, target = ratio(r0_base, standardised_base, undefined), ratio(r0_target, standardised_target, undefined)
    mortality = ratio(target, base, undefined)
    effects = {
        "fertility_effect": fertility - 1,
        "mortality_effect": mortality - 1,
        "joint_effect": (fertility - 1) * (mortality - 1),
    }
    return {
        "r0_base": r0_base,
        "r0_target": r0_target,
        "ratio": ratio(r0_target, r0_base, undefined),
        "fertility_index": fertility,
        "mortality_index": mortality,
        "mortality_index_base": base,
        "mortality_index_target": target,
        **effects,
        **{f"{name}_absolute": effect * r0_base for name, effect in effects.items()},
        "standardised_base": standardised_base,
        "standardised_target": standardised_target,
    }


def by_mothers_age(
    daughters_base: Floats, daughters_target: Floats, lived_base: Floats, lived_target: Floats
) -> tuple[Floats, Floats]:
    """Fertility's and mortality's absolute contributions at each age, which leave no joint term."""
    return (
        (lived_base + lived_target) / 2 * (daughters_target - daughters_base),
        (daughters_base + daughters_target) / 2 * (lived_target - lived_base),
    )


def by_age_at_death(daughters: Floats, base: Survival, target: Survival) -> Floats:
    """What mortality in each interval adds to R(F, L), by stepwise replacement in both directions."""
    return (_replacing(daughters, base, target) - _replacing(daughters, target, base)) / 2


def _replacing(daughters: Floats, old: Survival, new: Survival) -> Floats:
    """The steps in R(F, L) as the old table's intervals give way to the new one's, from birth upwards."""
    # The daughters still to come at x, when girls reach x by the new table and live on by the old one.
    ahead = new.lx * ratio(sum_onward(daughters * old.lived), old.lx)
    return daughters * new.lived + following(ahead, 0) - ahead


def das_gupta(
    function: Callable[..., Floats], base: Mapping[str, Floats], target: Mapping[str, Floats]
) -> dict[str, Floats]:
    """Each factor's effect on a function that is linear in every one of them, averaged over all orders of change.

    That average is the integral of the factor's effect while the others move in a straight line from base to
    target. With k factors the integrand is a polynomial of degree k - 1, so Gauss's rule gives it exactly,
    without going through the 2^k mixtures.
    """
    nodes, weights = np.polynomial.legendre.leggauss((len(base) + 1) // 2)
    effects: dict[str, Floats] = dict.fromkeys(base, np.zeros(()))
    for way, weight in zip((nodes + 1) / 2, weights / 2, strict=True):
        between = {name: base[name] + way * (target[name] - base[name]) for name in base}
        for name in base:
            step = function(**between | {name: target[name]}) - function(**between | {name: base[name]})
            effects[name] = effects[name] + weight * step
    return effects


def net_maternity(fertility: Floats, sex_ratio: Floats, mortality: Floats) -> Floats:
    """F L at each age. The sex ratio enters as the share of girls, and mortality as person-years."""
    return fertility * sex_ratio * mortality


def net_maternity_by_status(
    share_married: Floats, marital_fertility: Floats, nonmarital_fertility: Floats, sex_ratio: Floats, mortality: Floats
) -> Floats:
    fertility = share_married * marital_fertility + (1 - share_married) * nonmarital_fertility
    return net_maternity(fertility, sex_ratio, mortality)
