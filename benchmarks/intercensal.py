"""How near the tables between two censuses come to the truth, in the synthetic country with migration.

The counts of many independent countries are added up, which makes chance small in little memory.
"""

from dataclasses import replace

import pandas as pd

import demostat as ds
from demostat.synthetic.country import SyntheticCountry

YEARS = range(2001, 2011)
LIMITS = {"ever_married": 0.005, "mean_age": 0.1}
SIZE, COUNTRIES = 1_000_000, 60
CENSUS_DAYS = ("01-01", "03-01")

Data = dict[str, pd.DataFrame]


def added(total: Data, country: SyntheticCountry, census_day: str) -> Data:
    """`total` with the counts of this country added to it, its censuses taken on that day."""
    data, sums = replace(country, censuses=(f"2001-{census_day}", f"2011-{census_day}")).data, {}
    for kind in ("population", "marriages", "deaths"):
        both = pd.concat([total.get(kind), data[kind]])
        keys = list(both.columns.drop("count"))
        sums[kind] = both.groupby(keys, dropna=False, as_index=False)[["count"]].sum()
    return sums


def errors(data: Data, truth: pd.DataFrame) -> pd.DataFrame:
    """Estimate minus truth, for every region, year and sex."""
    keys = ["area", "period", "sex"]
    found = ds.nuptiality_table(data, period=YEARS).summary
    return found.set_index(keys)[list(LIMITS)] - truth.set_index(keys)[list(LIMITS)]


def main() -> None:
    totals: dict[str, Data] = {day: {} for day in CENSUS_DAYS}
    for seed in range(COUNTRIES):
        country = ds.synthetic_country(SIZE, seed, migration=True)
        for day in CENSUS_DAYS:
            totals[day] = added(totals[day], country, day)
    truth = pd.concat([country.truth(year) for year in YEARS])
    print(f"{SIZE * COUNTRIES:,} persons; {len(truth)} tables, {YEARS[0]} to {YEARS[-1]}")
    within = True
    for day, data in totals.items():
        for name, error in errors(data, truth).items():
            largest, limit = error.abs().max(skipna=False), LIMITS[str(name)]
            print(f"censuses on {day}, {name}: mean error {error.mean():+.4f}, largest {largest:.4f}, limit {limit}")
            within &= largest <= limit
    if not within:
        raise SystemExit("A table is further from the truth than its limit.")


if __name__ == "__main__":
    main()
