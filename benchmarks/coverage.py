"""How often the 95% intervals cover the truth, in simulated populations with known hazards.

Each population is one synthetic year, simulated afresh. Cohorts of women enter every year of age and leave it
at exponential times, by death or by first marriage, so that both the events and the person-years are
random. The truth comes from the hazards in closed form, and not from the package.
"""

import numpy as np
import pandas as pd
from numpy.typing import NDArray

import demostat as ds

Floats = NDArray[np.float64]

AGES = np.arange(101)
DEATH = 1 / (1 + np.exp(3 - 0.1 * (AGES - 80))) + 0.008 * np.exp(-2.0 * AGES) + 3e-4
MARRIAGE = 0.12 * np.exp(-(((AGES - 27) / 7.0) ** 2)) + 0.005
FERTILITY = {
    "2000": 0.13 * np.exp(-(((AGES - 26) / 8.0) ** 2)) * ((AGES >= 15) & (AGES < 50)),
    "2010": 0.10 * np.exp(-(((AGES - 30) / 8.0) ** 2)) * ((AGES >= 15) & (AGES < 50)),
}
ADULT = slice(15, 51)
SEX_RATIO = 1.05


def lived_and_left(hazard: Floats) -> tuple[Floats, Floats]:
    """Under constant hazards in each year of age: the years lived in it, and the survivors to its start."""
    start = np.exp(hazard - np.cumsum(hazard, axis=-1))
    return start * -np.expm1(-hazard) / hazard, start


def truth() -> dict[str, float]:
    lived, survivors = lived_and_left(DEATH)
    married = lived_and_left((MARRIAGE + DEATH)[ADULT])[0] * MARRIAGE[ADULT]
    r0 = {period: (rates * lived).sum() / (1 + SEX_RATIO) for period, rates in FERTILITY.items()}
    return {
        "ever_married": married.sum(),
        "mean_age": (married * (AGES[ADULT] + 0.5)).sum() / married.sum(),
        "e0": lived[:-1].sum() + survivors[-1] / DEATH[-1],
        "r0": r0["2000"],
        "fertility_index": r0["2010"] / r0["2000"],
    }


def follow(rng: np.random.Generator, entrants: Floats, hazard: Floats) -> tuple[NDArray[np.int64], Floats]:
    """How many of the entrants leave within the year, and the years that all of them live in it."""
    chance = np.broadcast_to(-np.expm1(-hazard), entrants.shape)
    leavers = rng.binomial(np.rint(entrants).astype(int), chance)
    cell = np.repeat(np.arange(leavers.size), leavers.ravel())
    time = -np.log1p(-rng.random(len(cell)) * chance.ravel()[cell]) / hazard[cell % len(hazard)]
    return leavers, np.rint(entrants) - leavers + np.bincount(cell, time, leavers.size).reshape(leavers.shape)


def tidy(values: NDArray[np.generic], ages: slice, column: str, period: str = "2000", **more: str) -> pd.DataFrame:
    areas = [f"Synthetic {number:04}" for number in range(len(values))]
    labels = [f"{age}+" if age == AGES[-1] else str(age) for age in AGES[ages]]
    keys = pd.MultiIndex.from_product([areas, labels]).to_frame(index=False, name=["area", "age"])
    return keys.assign(period=period, **more, **{column: values.ravel()})


def simulated(populations: int, cohort: int, seed: int) -> tuple[dict[str, pd.DataFrame], dict[str, pd.DataFrame]]:
    """The inputs of the nuptiality table, and those of the life table and reproduction."""
    rng, each, everyone = np.random.default_rng(seed), np.ones((populations, 1)), slice(None)
    leaving = (MARRIAGE + DEATH)[ADULT]
    left, years = follow(rng, each * cohort * lived_and_left(leaving)[1], leaving)
    married = rng.binomial(left, MARRIAGE[ADULT] / leaving)
    single = {"sex": "female", "marital_status": "never married"}
    nuptiality = {
        "marriages": tidy(married, ADULT, "count", sex="female"),
        "deaths": tidy(left - married, ADULT, "count", **single),
        "exposure": tidy(years, ADULT, "person_years", **single),
    }
    parts: dict[str, list[pd.DataFrame]] = {"deaths": [], "exposure": [], "births": []}
    for period, rates in FERTILITY.items():
        died, years = follow(rng, each * cohort * lived_and_left(DEATH)[1], DEATH)
        parts["deaths"].append(tidy(died, everyone, "count", period, sex="female"))
        parts["exposure"].append(tidy(years, everyone, "person_years", period, sex="female"))
        parts["births"].append(tidy(rng.poisson(rates * years)[:, ADULT], ADULT, "count", period))
    return nuptiality, {kind: pd.concat(frames, ignore_index=True) for kind, frames in parts.items()}


def coverage(populations: int, replicates: int, cohort: int = 2000, seed: int = 1) -> dict[str, float]:
    """The share of the populations whose interval holds the truth, for each figure."""
    single, everybody = simulated(populations, cohort, seed)
    options = {"interval": 0.95, "replicates": replicates}
    nuptiality = ds.nuptiality_table(single, **options).summary
    summaries = {
        "ever_married": nuptiality,
        "mean_age": nuptiality,
        "e0": ds.life_table(everybody, period="2000", **options).summary,
        "r0": ds.reproduction(everybody, period="2000", sex_ratio=SEX_RATIO, **options).summary,
        "fertility_index": ds.decompose(everybody, base="2000", target="2010", sex_ratio=SEX_RATIO, **options).summary,
    }
    assert all(len(summary) == populations for summary in summaries.values())
    return {
        name: float(((summaries[name][f"{name}_lower"] <= true) & (true <= summaries[name][f"{name}_upper"])).mean())
        for name, true in truth().items()
    }


def main() -> None:
    print("Of 1,000 synthetic populations, with birth cohorts of 2,000 women, the 95% interval covers the truth in:")
    shares = coverage(1000, 1000)
    for name, share in shares.items():
        print(f"- {name}: {share:.1%}")
    if not all(0.93 <= share <= 0.97 for share in shares.values()):
        raise SystemExit("Coverage is outside 93-97%.")


if __name__ == "__main__":
    main()
