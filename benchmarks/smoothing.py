"""The error of small areas' figures, and their intervals' coverage, with and without smoothing.

Each synthetic area has 2,000 persons, half of them women, and hazards of its own: its mortality differs from the
nation's in level and slope, and its marriages and births in level and timing. The truth is in closed form.
"""

import argparse

import numpy as np
import pandas as pd

import demostat as ds
from benchmarks.coverage import ADULT, AGES, DEATH, Floats, lived_and_left, tidy

WOMEN = 1000
FERTILE = slice(15, 50)
FIGURES = {"e0": ds.life_table, "ever_married": ds.nuptiality_table, "tfr": ds.reproduction}


def hazards(rng: np.random.Generator, areas: int) -> tuple[Floats, Floats, Floats]:
    """Of death, first marriage and birth, by area and age."""

    def varying(spread: float) -> Floats:
        return rng.normal(0, spread, (areas, 1))

    death = DEATH * np.exp(varying(0.15) + varying(0.15) * (70 - AGES) / 70)
    marriage = (0.07 * np.exp(-(((AGES - 28 - varying(1.5)) / 7) ** 2)) + 0.005) * np.exp(varying(0.2))
    birth = 0.11 * np.exp(varying(0.15) - ((AGES - 29 - varying(1.5)) / 8) ** 2)
    return death, marriage, birth


def simulate(areas: int, years: int) -> tuple[dict[str, pd.DataFrame], dict[str, Floats]]:
    rng = np.random.default_rng(1)
    death, marriage, birth = hazards(rng, areas)
    alive, survivors = lived_and_left(death)
    alive[:, -1] = survivors[:, -1] / death[:, -1]
    single = lived_and_left((marriage + death)[:, ADULT])[0]
    truth = {
        "e0": alive.sum(axis=-1),
        "ever_married": (single * marriage[:, ADULT]).sum(axis=-1),
        "tfr": birth[:, FERTILE].sum(axis=-1),
    }
    women = years * WOMEN * alive / alive.sum(axis=-1, keepdims=True)
    single = women[:, ADULT] * single / lived_and_left(death[:, ADULT])[0]
    every, period = slice(None), f"2000-{1999 + years}" if years > 1 else "2000"
    never = {"sex": "female", "marital_status": "never married"}
    data = {
        "deaths": tidy(rng.poisson(women * death), every, "count", period, sex="female"),
        "exposure": pd.concat(
            [
                tidy(women, every, "person_years", period, sex="female"),
                tidy(single, ADULT, "person_years", period, **never),
            ],
            ignore_index=True,
        ),
        "marriages": tidy(rng.poisson(single * marriage[:, ADULT]), ADULT, "count", period, sex="female"),
        "births": tidy(rng.poisson((women * birth)[:, FERTILE]), FERTILE, "count", period),
    }
    return data | {"areas": data["deaths"][["area"]].drop_duplicates().assign(parent="Nation")}, truth


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--areas", type=int, default=1000)
    parser.add_argument("--replicates", type=int, default=200)
    given, _ = parser.parse_known_args()
    print("| Figure | Years | Smoothed | Areas with a figure | Mean error | Root mean square error | Coverage |")
    print("|---|---|---|---|---|---|---|")
    for years in (1, 5):
        data, truth = simulate(given.areas, years)
        for name, analysis in FIGURES.items():
            for smooth in (False, True):
                options = {"interval": 0.95, "replicates": given.replicates, "errors": "skip"}
                found = analysis(data, within="Nation", smooth=smooth, **options).summary
                true = truth[name][found["area"].str[-4:].astype(int)]
                error = found[name] - true
                covered = (found[f"{name}_lower"] <= true) & (true <= found[f"{name}_upper"])
                print(
                    f"| `{name}` | {years} | {'yes' if smooth else 'no'} | {len(found):,} | {error.mean():+.3f} | "
                    f"{np.sqrt((error**2).mean()):.3f} | {covered.mean():.1%} |",
                    flush=True,
                )


if __name__ == "__main__":
    main()
