"""The life expectancies of a summary: at birth, and at the ages asked for."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from demostat.batch.age_grid import AgeGrid
from demostat.batch.scope import Scope
from demostat.inputs.labels import OLDEST
from demostat.messages import Option, Phrase, Problem
from demostat.messages.errors import refused_option
from demostat.methods.arrays import Floats


def ages_of(at: int | Sequence[int] | None) -> list[int]:
    """0 and the ages in the argument `at`, in order."""
    ages: list[Any] = [] if at is None else list(at) if isinstance(at, list | tuple) else [at]
    if not all(type(age) is int and 0 <= age <= OLDEST for age in ages):
        raise refused_option("at", at, Phrase("give a whole age, such as 85"))
    return sorted({0, *ages})


def at_ages(grid: AgeGrid, ex: Floats, ages: Sequence[int]) -> dict[str, Floats]:
    """`e0`, `e65` and so on; NaN where no interval begins at the age."""
    rows = np.arange(ex.shape[-2])
    begins = {f"e{age}": grid.start == age for age in ages}
    return {name: np.where(at.any(axis=-1), ex[..., rows, at.argmax(axis=-1)], np.nan) for name, at in begins.items()}


def refuse_inside_groups(scope: Scope, grid: AgeGrid, ages: Sequence[int]) -> None:
    if asked := ages[1:]:
        scope.fail_at(
            ~(grid.start[:, None, :] == np.array(asked)[:, None]).any(axis=-1),
            lambda i, x: Problem(
                "no-interval-at-age",
                "no interval of the table (ages {ages}) begins at {age}[[: give {option} an age at which one does]].",
                ages=grid.span(i),
                age=asked[x],
                option=Option("at"),
            ),
        )
