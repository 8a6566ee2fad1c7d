"""Where a life table's inputs are too coarse or too few for its figures to be trusted."""

import numpy as np

from demostat.batch import plausibility
from demostat.batch.age_grid import pick
from demostat.batch.data import Inputs
from demostat.batch.samples import respondent_weight
from demostat.batch.scope import Scope
from demostat.estimates.mortality.life_tables import LifeTables
from demostat.estimates.mortality.schedule import E0_MATTERS, SOURCES, ClosureOptions
from demostat.messages import Caveat
from demostat.methods import life_table as method
from demostat.methods.arrays import Floats, Ints, Mask

# Intervals of e0 cover what they claim from this many person-years.
_FEW_PERSON_YEARS = 5000
# An error in the share that survives to childbearing that is worth a warning.
_SURVIVAL_MATTERS = 0.003
# A group's death rate is off by about this share for each year of its width, as its ages are not the table's.
_ERROR_PER_YEAR = 0.02
# How fast an open group of old people commonly grows in a year. From 90, its rate depends less on that.
_GROWTH, _GROWTH_FROM_90 = 0.04, 0.02


def doubt_life_expectancy(inputs: Inputs, tables: LifeTables, table: method.LifeTable, closing: ClosureOptions) -> None:
    """Warn of few deaths or person-years, of wide groups, and of an open group that many live to."""
    scope, given, grid = tables.scope, tables.schedule, tables.grid
    if given.deaths is not None and given.exposure is not None:
        weight = np.where(tables.counted, respondent_weight(inputs, scope), np.nan)
        plausibility.doubt_few(scope, np.nansum(given.deaths, axis=-1) / weight, "deaths")
        years = np.nansum(given.exposure, axis=-1) / weight
        scope.note(
            lambda i: Caveat(
                "few-person-years",
                "The table rests on {years:,.0f} person-years. Below {least:,}, life expectancy is overstated and "
                "its interval is too narrow[[: pool several years or areas]].",
                years=years[i],
                least=_FEW_PERSON_YEARS,
            ),
            (years < _FEW_PERSON_YEARS) & ~tables.smoothed,
        )
    if (error := _error_of_wide_groups(tables)) is not None:
        _warn_of_groups(tables, error * table.dx / table.lx[:, :1] * np.nan_to_num(table.ex), E0_MATTERS)
    if closing.open_rate is None:
        last = grid.open.argmax(axis=-1)[:, None]
        age, alive, ahead = (pick(values, last)[:, 0] for values in (grid.start, table.lx, table.ex))
        share = alive / table.lx[:, 0]
        # Horiuchi and Coale's correction of 1 / m for the growth of the open group.
        error = share * ahead * -np.expm1(-0.1 * np.where(age < 90, _GROWTH, _GROWTH_FROM_90) * ahead**1.4)
        low = (error > E0_MATTERS) & grid.open.any(axis=-1) & (tables.source != SOURCES.index("life_tables"))
        _warn_of_open_age(scope, np.broadcast_to(age, len(scope)), share, low)


def doubt_survival(tables: LifeTables, stop: Ints) -> None:
    """Warn of wide groups below the end of childbearing."""
    if (error := _error_of_wide_groups(tables)) is not None:
        young = tables.grid.start < np.reshape(stop, (-1, 1)) - 10
        _warn_of_groups(tables, np.where(young, error * tables.intervals.qx, 0), _SURVIVAL_MATTERS)


def _error_of_wide_groups(tables: LifeTables) -> Floats | None:
    """By interval, the share by which its rate may be off; None where no table has a wide group."""
    grid, counted = tables.grid, tables.schedule.group_width
    width = np.where(grid.open | ~grid.wide, 0, grid.width)
    width = width if counted is None else np.fmax(width, counted)
    if not width.any():
        return None
    return np.where(tables.source[:, None] == SOURCES.index("life_tables"), 0, width * _ERROR_PER_YEAR)


def _warn_of_groups(tables: LifeTables, errors: Floats, matters: float) -> None:
    errors = np.nan_to_num(errors)
    tables.scope.note_by(
        pick(tables.grid.start, errors.argmax(axis=-1)[:, None])[:, 0],
        lambda age: Caveat(
            "wide-groups-of-deaths",
            "Deaths or those at risk are in wide age groups, as at age {age}, and mortality depends on how the ages "
            "lie inside them[[: load both by single years, or as 0, 1-4, 5-9 and so on]].",
            age=age,
        ),
        errors.sum(axis=-1) > matters,
    )


def _warn_of_open_age(scope: Scope, age: Ints, share: Floats, where: Mask) -> None:
    scope.note(
        lambda i: Caveat(
            "low-open-age",
            "{share:.0%} live to the open group, {age}+, whose ages are not known apart. Life expectancy comes out "
            "too high if that group is younger than the table's, as in a growing population"
            "[[: use narrower groups up to a higher open age]].",
            share=share[i],
            age=age[i],
        ),
        where,
    )
