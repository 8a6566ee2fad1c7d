"""The change between two nuptiality tables, as the effects of marriage and of mortality."""

import numpy as np

from demostat.batch.scope import Scope
from demostat.estimates.marriage.checks import ages_option
from demostat.estimates.marriage.probabilities import Probabilities
from demostat.messages import Option, Problem
from demostat.methods import first_marriage, nuptiality_change
from demostat.methods import nuptiality as kernel
from demostat.methods.arrays import Floats, Mask
from demostat.methods.nuptiality_change import Pair


def effects(
    base: Pair, target: Pair, middle: Floats, width: Floats, as_rates: Mask
) -> tuple[dict[str, Floats], dict[str, Floats]]:
    """The summary and the effects by age, from both sides' g and q."""

    def either(rates: Pair, others: Pair) -> Pair:
        return np.where(as_rates, rates[0], others[0]), np.where(as_rates, rates[1], others[1])

    def probabilities(marriage: Floats, mortality: Floats) -> Pair:
        return either(first_marriage.from_rates(marriage, mortality, width, width > 1), (marriage, mortality))

    old, new = (either(first_marriage.to_rates(*side, width), side) for side in (base, target))
    by_age = nuptiality_change.effects(old, new, middle, probabilities)
    before, after = (kernel.fates(kernel.table(*side), middle) for side in (base, target))
    summary: dict[str, Floats] = {}
    for name in ("ever_married", "mean_age"):
        summary |= {f"{name}_base": before[name], f"{name}_target": after[name]}
        summary[f"{name}_change"] = after[name] - before[name]
        summary |= {effect: values.sum(axis=-1) for effect, values in by_age.items() if effect.startswith(name)}
    return summary, by_age


def refuse_unlike(scope: Scope, old: Probabilities, new: Probabilities) -> None:
    scope.fail(
        (old.grid.first != new.grid.first) | (old.grid.stop != new.grid.stop),
        lambda i: Problem(
            "ages-differ",
            "the base has ages {base} and the target {target}[[: give both the same with {ages}]].",
            base=old.grid.span(i),
            target=new.grid.span(i),
            ages=ages_option(*_common(old, new, i)),
        ),
    )
    scope.fail(
        (old.grid.inside != new.grid.inside).any(axis=-1),
        Problem(
            "groups-differ", "the two have different age groups[[: use {graduate}]].", graduate=Option("graduate", True)
        ),
    )
    scope.fail(
        old.start[:, 0] != new.start[:, 0],
        Problem(
            "age-definitions-differ",
            "one table is by completed age and the other by age reached[[: build both alike, with {rates}]].",
            rates=Option("method", "rates"),
        ),
    )


def _common(old: Probabilities, new: Probabilities, row: int) -> tuple[int, int]:
    grids = [side.grid.take(slice(row, row + 1)) for side in (old, new)]
    return max(grid.first[0] for grid in grids), min(grid.stop[0] for grid in grids)
