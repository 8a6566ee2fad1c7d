"""The nation's true figures, from its hazards by month of age. Nothing here comes from demostat.

A span of time or of exact ages is a pair of decimal years, and a sex is 0 for women or 1 for men.
"""

from functools import cache
from itertools import permutations

import numpy as np
from scipy.optimize import brentq

from tests.tabulations.population import (
    BORN,
    DIVORCED,
    MARRIED,
    OLDEST,
    SINGLE,
    START,
    STATUSES,
    WIDOWED,
    live_a_month,
    nation,
    share_of_girls,
    ultimate_share,
)

AGE = (np.arange(12 * OLDEST) + 0.5) / 12


@cache
def counts(span, sex):
    """Each kind of event, and `person_years`, by status and month of age."""
    land = nation()
    months = slice(*(round((time - START) * 12) for time in span))
    age = land.age_in_months[months].ravel()
    inside = (age >= 0) & (age < len(AGE))
    return {
        kind: np.array([np.bincount(age[inside], part.ravel()[inside], len(AGE)) for part in array[sex, :, months]])
        for kind, array in (land.events | {"person_years": land.person_years}).items()
    }


def rate(kind, span, sex, statuses=slice(None)):
    """Events per person-year of those statuses, by month of age."""
    events, years = (np.atleast_2d(counts(span, sex)[name][statuses]).sum(axis=0) for name in (kind, "person_years"))
    return np.divide(events, years, out=np.zeros_like(events), where=years > 0)


def years_lived(leaving):
    """In each month of age, by one person at the first."""
    hazard = np.maximum(leaving / 12, 1e-12)
    return np.exp(hazard - hazard.cumsum()) * -np.expm1(-hazard) / hazard / 12


def between(ages):
    return (ages[0] < AGE) & (ages[1] > AGE)


def life_table(span, sex):
    return {"e0": years_lived(rate("deaths", span, sex)).sum()}


def _maternity(span):
    """Fertility, the share of girls and the years lived by a newborn girl."""
    return rate("births", span, 0), share_of_girls(sum(span) / 2), years_lived(rate("deaths", span, 0))


def reproduction(span):
    fertility, girls, lived = _maternity(span)
    daughters = fertility * girls * lived
    growth = brentq(lambda r: daughters @ np.exp(-r * AGE) - 1, -0.1, 0.1)
    return {
        "tfr": fertility.sum() / 12,
        "grr": fertility.sum() / 12 * girls,
        "r0": daughters.sum(),
        "mean_age_childbearing": fertility @ AGE / fertility.sum(),
        "intrinsic_rate": growth,
        "generation_length": np.log(daughters.sum()) / growth,
    }


def decompose(base, target):
    (before, lived_before), (after, lived_after) = ((f * g, lived) for f, g, lived in map(_maternity, (base, target)))
    ratio = after @ lived_after / (before @ lived_before)
    indices = [after @ lived / (before @ lived) for lived in (lived_before + lived_after, lived_before, lived_after)]
    return {
        "ratio": ratio,
        "fertility_index": indices[0],
        "mortality_index": ratio / indices[0],
        "fertility_index_min": min(indices),
        "fertility_index_max": max(indices),
    }


def _mean_steps(function, before, after):
    """Each argument's step in the function as it goes from before to after, averaged over all orders."""
    steps = dict.fromkeys(before, 0.0)
    orders = list(permutations(before))
    for order in orders:
        now = dict(before)
        for name in order:
            earlier, now[name] = function(**now), after[name]
            steps[name] += (function(**now) - earlier) / len(orders)
    return steps


@cache
def decompose_mortality(base, target):
    bands = {"infant": (0, 1), "child": (1, 15), "adult": (15, OLDEST)}

    def factors(span):
        fertility, girls, _ = _maternity(span)
        dying = rate("deaths", span, 0)
        return {"fertility": fertility * girls} | {name: dying * between(ages) for name, ages in bands.items()}

    steps = _mean_steps(
        lambda fertility, **dying: fertility @ years_lived(sum(dying.values())), factors(base), factors(target)
    )
    steps["mortality"] = sum(steps[name] for name in bands)
    change = steps["fertility"] + steps["mortality"]
    return {f"{name}_contribution": step for name, step in steps.items()} | {"change": change}


@cache
def decompose_factors(base, target, by_status):
    def factors(span):
        fertility, girls, lived = _maternity(span)
        if not by_status:
            return {"sex_ratio": girls, "mortality": lived, "fertility": fertility}
        years = counts(span, 0)["person_years"]
        return {
            "sex_ratio": girls,
            "mortality": lived,
            "share_married": years[MARRIED] / years.sum(axis=0),
            "marital_fertility": rate("births", span, 0, MARRIED),
            "nonmarital_fertility": rate("births", span, 0, np.arange(4) != MARRIED),
        }

    def r0(sex_ratio, mortality, fertility=0, share_married=0, marital_fertility=0, nonmarital_fertility=0):
        births = fertility + share_married * marital_fertility + (1 - share_married) * nonmarital_fertility
        return sex_ratio * births @ mortality

    steps = _mean_steps(r0, factors(base), factors(target))
    return {f"{name}_contribution": step for name, step in steps.items()} | {"change": sum(steps.values())}


def _fates(marrying, dying, age):
    lived = years_lived(marrying + dying)
    marriages = lived * marrying
    quartiles = np.interp([0.25, 0.5, 0.75], marriages.cumsum() / marriages.sum(), age + 1 / 24)
    return {
        "ever_married": marriages.sum(),
        "died_single": lived @ dying,
        "still_single": np.exp(-(marrying + dying).sum() / 12),
        "ever_married_gross": -np.expm1(-marrying.sum() / 12),
        "mean_age": marriages @ age / marriages.sum(),
        **dict(zip(("first_quartile_age", "median_age", "third_quartile_age"), quartiles, strict=True)),
    }


def _risks_of_single(span, sex, ages):
    kinds = {"marrying": "marriages", "dying": "deaths"}
    return {name: rate(kind, span, sex, SINGLE)[between(ages)] for name, kind in kinds.items()}


def nuptiality(span, sex, ages):
    return _fates(**_risks_of_single(span, sex, ages), age=AGE[between(ages)])


def nuptiality_model(span, sex, ages):
    return nuptiality(span, sex, ages) | {"ultimate_share": ultimate_share(sex, sum(span) / 2)}


@cache
def decompose_nuptiality(base, target, sex, ages):
    figures = {}
    for name in ("ever_married", "mean_age"):
        steps = _mean_steps(
            lambda name=name, **risks: _fates(**risks, age=AGE[between(ages)])[name],
            *(_risks_of_single(span, sex, ages) for span in (base, target)),
        )
        figures[f"{name}_marriage_effect"], figures[f"{name}_mortality_effect"] = steps["marrying"], steps["dying"]
        figures[f"{name}_change"] = sum(steps.values())
    return figures


@cache
def cohort_nuptiality(cohort, sex, first, last, reached):
    """From one birthday to another or, for ages reached, from the start of one year to the end of another."""
    land = nation()
    members = np.flatnonzero(cohort == START + BORN // 12)
    entering = (cohort + first - START) * 12 + (0 if reached else BORN[members] % 12)
    months = np.broadcast_to(entering, members.shape) + np.arange(12 * (last + 1 - first))[:, None]
    years, marriages, deaths = (
        array[sex, SINGLE, months, members].sum(axis=1)
        for array in (land.person_years, land.events["marriages"], land.events["deaths"])
    )
    return _fates(marriages / years, deaths / years, (land.age_in_months[months, members].mean(axis=1) + 0.5) / 12)


@cache
def marital_status(span, sex, ages):
    """One person who is never married at the first age, followed month by month."""
    tally = counts(span, sex)
    kinds = ("marriages", "divorces", "widowings", "deaths")
    rates = {kind: np.array([rate(kind, span, sex, status) for status in range(4)]) for kind in kinds}
    alive, lived = np.eye(1, 4), np.zeros(tally["person_years"].shape)
    for month in np.flatnonzero(between(ages)):
        (lived[:, month],), alive = live_a_month(alive, {kind: rates[kind][None, :, month] for kind in kinds})
    marriages, divorces, widowings, deaths = (lived * rates[kind] for kind in kinds)
    timed = {"first_marriage": marriages[SINGLE], "remarriage": marriages[1:].sum(axis=0)}
    timed |= {"divorce": divorces[MARRIED], "widowhood": widowings[MARRIED]}
    ends = {"divorce": divorces, "widowhood": widowings, "death": deaths[MARRIED]}
    return {
        **{f"years_{status.replace(' ', '_')}": years.sum() for status, years in zip(STATUSES, lived, strict=True)},
        **{f"share_ending_in_{end}": events.sum() / marriages.sum() for end, events in ends.items()},
        **{f"mean_age_{name}": events @ AGE / events.sum() for name, events in timed.items()},
        "marriages_per_person": marriages.sum(),
        "ever_married": marriages[SINGLE].sum(),
        "share_widowed_remarrying": marriages[WIDOWED].sum() / widowings.sum(),
        "share_divorced_remarrying": marriages[DIVORCED].sum() / divorces.sum(),
    }


@cache
def decompose_life_expectancy(base, target, sex):
    """Arriaga's split in both directions, from survivors and life expectancy at the ends of each span."""
    spans = {"under_15": 0, "15_to_64": 15, "from_65": 65}
    months = [12 * age for age in spans.values()]
    dying = np.array([rate("deaths", span, sex) for span in (base, target)])
    alive = np.exp(-(dying.cumsum(axis=1) - dying)[:, months] / 12)
    before, after = np.array([[years_lived(hazard[month:]).sum() for month in months] for hazard in dying])
    parts = -np.diff(alive.mean(axis=0) * (after - before), append=0)
    return {f"contribution_{name}": part for name, part in zip(spans, parts, strict=True)} | {
        "e0_base": before[0],
        "e0_target": after[0],
    }


def first_marriage_rates(span, sex, ages):
    tally = counts(span, sex)
    rates = (tally["marriages"][SINGLE] / tally["person_years"].sum(axis=0))[between(ages)]
    return {
        "total_first_marriage_rate": rates.sum() / 12,
        "mean_age_of_rates": rates @ AGE[between(ages)] / rates.sum(),
    }


def singulate_mean_age(time, sex, ages):
    alive, age = nation().alive_at(time)
    born = age > 1
    share = (alive[sex, SINGLE, born] / alive[sex].sum(axis=0)[born])[::-1]
    single, at_end = (np.interp(x, age[born][::-1], share) for x in (AGE[between(ages)], ages[1]))
    return {
        "singulate_mean_age": (ages[0] + single.sum() / 12 - ages[1] * at_end) / (1 - at_end),
        "never_married_at_end": at_end,
    }
