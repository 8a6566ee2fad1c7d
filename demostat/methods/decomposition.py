"""A change in the net reproduction rate, split into fertility and mortality."""

from demostat.methods.arrays import Floats, ratio


def three_index(
    r0_base: Floats, r0_target: Floats, standardised_base: Floats, standardised_target: Floats
) -> dict[str, Floats]:
    """The multiplicative and the additive scheme, from the two R0 and the two sums R(F, L standard).

    The effects are relative to the base, and add up to `ratio - 1`; the absolute ones to the change in R0.
    """
    undefined = float("nan")
    fertility = ratio(standardised_target, standardised_base, undefined)
    base, target = (
        ratio(r0_base, standardised_base, undefined),
        ratio(r0_target, standardised_target, undefined),
    )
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
