"""What the hazards imply, worked out without chance and without the package's estimators."""

import numpy as np
import pandas as pd
from scipy.linalg import expm

from demostat.inputs import labels
from demostat.inputs.time_labels import parse_period
from demostat.messages import Problem
from demostat.messages.errors import OptionError
from demostat.synthetic import hazards as laws
from demostat.synthetic.hazards import AREAS, END, OPEN_AGE, SEXES, SHAPE, SINGLE, START, Event, Floats
from demostat.synthetic.tabulation import AGES, tidy

STEPS_A_YEAR = 12
MARRIAGE_AGES = slice(15, 51)


def expected_exposure(rates: Floats) -> Floats:
    """Expected person-years by area, sex, year, age and status, per person of the first population.

    Monthly cohorts are carried forward by the Kolmogorov equations, half a month at a time, so that no
    step crosses a birthday or a new year.
    """
    step = 0.5 / STEPS_A_YEAR
    transition = expm(_generator(rates) * step)
    # Cohorts not yet born have negative ages.
    age = (np.arange(-(END - START) * STEPS_A_YEAR, (OPEN_AGE + 1) * STEPS_A_YEAR) + 0.5) / STEPS_A_YEAR
    alive = _first_cohorts(rates, age)
    exposure = np.zeros(SHAPE)
    sexes = np.array([laws.SHARE_OF_GIRLS, 1 - laws.SHARE_OF_GIRLS])
    for index in range(2 * STEPS_A_YEAR * (END - START)):
        year = index // (2 * STEPS_A_YEAR)
        middle = age + (index + 0.5) * step
        completed = np.clip(middle, 0, OPEN_AGE).astype(int)
        if index % 2:
            births = (alive * rates[:, :, year, :, :, Event.BIRTH][:, :, completed]).sum(axis=(1, 2, 3))
            alive[:, :, np.argmax(middle > 0), SINGLE] = np.outer(births / STEPS_A_YEAR, sexes)
        after = np.einsum("asci,ascij->ascj", alive, transition[:, :, year][:, :, completed])
        firsts = np.searchsorted(completed, np.arange(OPEN_AGE + 1))
        exposure[:, :, year] += np.add.reduceat((alive + after) * step / 2, firsts, axis=2)
        alive = after
    return exposure


def _generator(rates: Floats) -> Floats:
    """The rates of moving from one status (rows) to another; the diagonal holds the net rate of growth."""
    generator = np.zeros((*rates.shape[:-1], SHAPE[-1]))
    for event, status in laws.NEW_STATUS.items():
        generator[..., status] = rates[..., event]
    leaving = generator.sum(axis=-1) + rates[..., Event.DEATH] + rates[..., Event.EMIGRATION]
    return generator + np.eye(SHAPE[-1]) * (rates[..., Event.IMMIGRATION] - leaving)[..., None]


def _first_cohorts(rates: Floats, age: Floats) -> Floats:
    completed = np.maximum(age, 0).astype(int)
    past = laws.past_marriage(rates)
    single = np.exp(-past[..., completed] - np.diff(past)[..., completed] * (age % 1))
    widowed, divorced = laws.first_statuses(np.arange(len(SEXES))[:, None], age)
    shares = [single, *((1 - single) * share for share in (1 - widowed - divorced, widowed, divorced))]
    size = laws.first_pyramid(rates)[..., completed] * (age > 0) / STEPS_A_YEAR
    return np.stack(shares, axis=-1) * size[..., None]


def period_truth(rates: Floats, exposure: Floats, period: str | int) -> tuple[pd.DataFrame, pd.DataFrame]:
    """The period's summary, and its schedules by age."""
    label = parse_period(period)
    first, end = (int(year) for year in labels.time_span(label))
    if first < START or end > END:
        raise OptionError(
            Problem(
                "no-such-period",
                "the synthetic country has no period {period}[[: choose within {years}]].",
                period=label,
                years=f"{START}-{END - 1}",
            )
        )
    years = slice(first - START, end - START)

    def rate(event: Event, statuses: slice = slice(None)) -> Floats:
        weight = exposure[:, :, years, :, statuses]
        return (rates[:, :, years, :, statuses, event] * weight).sum(axis=(2, 4)) / weight.sum(axis=(2, 4))

    marrying, dying_single = (rate(e, slice(SINGLE, SINGLE + 1)) for e in (Event.MARRIAGE, Event.DEATH))
    leaving = marrying + dying_single
    single_years = _person_years(leaving[..., MARRIAGE_AGES])
    marriages = single_years * marrying[..., MARRIAGE_AGES]
    dying, fertility = rate(Event.DEATH), rate(Event.BIRTH)
    lived = _person_years(dying)
    lived[..., -1] = np.exp(-dying[..., :-1].sum(axis=-1)) / dying[..., -1]
    fertility[:, SEXES.index(labels.MALE)] = np.nan

    axes = {"area": AREAS, "period": (label,), "sex": SEXES}
    summary = tidy(
        axes,
        ever_married=marriages.sum(axis=-1),
        died_single=(single_years * dying_single[..., MARRIAGE_AGES]).sum(axis=-1),
        still_single=np.exp(-leaving[..., MARRIAGE_AGES].sum(axis=-1)),
        mean_age=marriages @ (np.arange(OPEN_AGE)[MARRIAGE_AGES] + 0.5) / marriages.sum(axis=-1),
        e0=lived.sum(axis=-1),
        r0=(fertility * lived).sum(axis=-1) * laws.SHARE_OF_GIRLS,
        **_life_cycle(rates[:, :, years], exposure[:, :, years]),
    )
    schedules = tidy(
        axes | {"age": AGES},
        marriage_rate=marrying,
        single_death_rate=dying_single,
        marriage_probability=-np.expm1(-leaving) * marrying / leaving,
        death_probability=-np.expm1(-leaving) * dying_single / leaving,
        death_rate=dying,
        fertility_rate=fertility,
    )
    return summary, schedules


def _life_cycle(rates: Floats, exposure: Floats) -> dict[str, Floats]:
    """From 15, under each status's hazards averaged over the years. The open group is followed for a century."""
    weight = exposure[..., None] + 1e-300
    mean = (rates * weight).sum(axis=2) / weight.sum(axis=2)
    mean[..., [Event.EMIGRATION, Event.IMMIGRATION]] = 0
    # Four more states add up the time that is spent in the first four.
    extended = np.tile(np.eye(8, k=4), (*mean.shape[:3], 1, 1))
    extended[..., :4, :4] = _generator(mean)
    extended[:, :, -1] *= 100
    steps = expm(extended)
    alive, years, events = np.eye(4)[SINGLE], np.zeros((*mean.shape[:2], 4)), np.zeros((*mean.shape[:2], len(Event)))
    for age in range(MARRIAGE_AGES.start, OPEN_AGE + 1):
        alive, lived = np.split(np.einsum("...i,...ij->...j", alive, steps[:, :, age, :4]), 2, axis=-1)
        years += lived
        events += (lived[..., None] * mean[:, :, age]).sum(axis=-2)
    marriages = events[..., Event.MARRIAGE]
    return {
        **{f"years_{status.replace(' ', '_')}": years[..., place] for place, status in enumerate(laws.STATUSES)},
        "marriages_per_person": marriages,
        "share_ending_in_divorce": events[..., Event.DIVORCE] / marriages,
        "share_ending_in_widowhood": events[..., Event.WIDOWHOOD] / marriages,
    }


def _person_years(hazard: Floats) -> Floats:
    """Years lived in each year of age by one person at the first age."""
    return np.exp(hazard - hazard.cumsum(axis=-1)) * -np.expm1(-hazard) / hazard
