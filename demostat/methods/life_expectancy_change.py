"""Arriaga's split of a difference in life expectancy by age."""

from demostat.methods.arrays import Floats, following


def forward(survivors: Floats, expectancy_base: Floats, expectancy_target: Floats) -> Floats:
    """l(x) (e'(x) - e(x)), less the same at the next age. `survivors` are the base's, from a radix of 1."""
    gained = survivors * (expectancy_target - expectancy_base)
    return gained - following(gained, 0)


def both_ways(
    survivors_base: Floats, survivors_target: Floats, expectancy_base: Floats, expectancy_target: Floats
) -> Floats:
    """The mean of the forward form and the negated reverse one, so that swapping the two flips the signs."""
    return forward((survivors_base + survivors_target) / 2, expectancy_base, expectancy_target)
