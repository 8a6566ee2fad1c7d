"""The change between two nuptiality tables, split by age into marriage and mortality."""

from collections.abc import Callable

import numpy as np

from demostat.methods.arrays import Floats, previous, ratio, survivors

Pair = tuple[Floats, Floats]


def effects(base: Pair, target: Pair, middle: Floats, probabilities: Callable[..., Pair]) -> dict[str, Floats]:
    """Stepwise replacement from the youngest age up, averaged over both directions of change.

    Each side is its factor of marriage and its factor of mortality, which `probabilities` turns into g and q.
    """
    there, back = _replaced(base, target, middle, probabilities), _replaced(target, base, middle, probabilities)
    return {name: (there[name] - back[name]) / 2 for name in there}


def _replaced(old: Pair, new: Pair, middle: Floats, probabilities: Callable[..., Pair]) -> dict[str, Floats]:
    """What each factor adds at each age, with younger ages new and older ones old; the mean of both orders."""
    g, q = probabilities(*new)
    single = survivors(1 - g - q)
    weights: dict[str, Floats | float] = {"count": 1.0, "ages": middle}
    younger = {name: previous(np.cumsum(single * g * weight, axis=-1), 0) for name, weight in weights.items()}
    older = {name: _after(*probabilities(*old), weight) for name, weight in weights.items()}

    def figures(marriage: Floats, mortality: Floats) -> Floats:
        g, q = probabilities(marriage, mortality)
        count, ages = (younger[name] + single * (g * w + (1 - g - q) * older[name]) for name, w in weights.items())
        return np.stack([count, ratio(ages, count, np.nan)])

    neither, married, died, both = (figures(a[0], b[1]) for b in (old, new) for a in (old, new))
    parts = {
        "marriage": ((married - neither) + (both - died)) / 2,
        "mortality": ((died - neither) + (both - married)) / 2,
    }
    return {
        f"{figure}_{factor}_effect": part[place]
        for place, figure in enumerate(("ever_married", "mean_age"))
        for factor, part in parts.items()
    }


def _after(g: Floats, q: Floats, weight: Floats | float) -> Floats:
    """The weighted marriages still to come, for one who is single at the end of each interval."""
    marrying, staying = g * weight, 1 - g - q
    after = np.zeros(g.shape)
    for x in range(g.shape[-1] - 1, 0, -1):
        after[..., x - 1] = marrying[..., x] + staying[..., x] * after[..., x]
    return after
