"""Marital-status tables: how time and memory grow, and the speed beside R's expm on the same rates."""

import time
from collections.abc import Callable

import numpy as np
import pandas as pd

import demostat as ds
from benchmarks.speed import AbsentError, in_r
from benchmarks.timing import peak_megabytes
from demostat.methods import marital_status as method

AGES = [*map(str, range(15, 100)), "100+"]
STATUSES = ["never married", "married", "widowed", "divorced"]
MOST_GROWTH, IN_R = 12, 1000


def counts(areas: int) -> dict[str, pd.DataFrame]:
    """Synthetic person-years and Poisson events in single ages, with a level of its own in each area."""
    random, age = np.random.default_rng(0), np.arange(15.5, 101)
    marrying, dying = 0.1 * np.exp(-0.5 * ((age - 30) / 9) ** 2), 2e-4 + 2e-5 * np.exp(0.1 * age)
    names = pd.array([f"Area {number:05}" for number in range(areas)], dtype="str")

    def frame(rates: dict[str, np.ndarray], status: str | None = None) -> pd.DataFrame:
        expected = 5000 * random.uniform(0.7, 1.3, (areas, len(rates), 1)) * np.array(list(rates.values()))
        area, which, ages = np.indices(expected.shape).reshape(3, -1)
        columns = {"area": names.take(area), "period": 2010, "sex": "female", "age": pd.array(AGES, "str").take(ages)}
        columns |= {status: pd.array(list(rates), "str").take(which)} if status else {}
        return pd.DataFrame(columns | {"count": random.poisson(expected).ravel()})

    exposure = frame(dict.fromkeys(STATUSES, np.ones(len(age))), "marital_status")
    return {
        "exposure": exposure.rename(columns={"count": "person_years"}),
        "marriages": frame({name: marrying for name in STATUSES if name != "married"}, "previous_status"),
        "deaths": frame(dict.fromkeys(STATUSES, dying), "marital_status"),
        "divorces": frame({"": marrying / 6}),
        "widowings": frame({"": dying}),
    }


def cpu_seconds(work: Callable[[], object], runs: int = 3) -> float:
    times = []
    for _ in range(runs):
        start = time.process_time()
        work()
        times.append(time.process_time() - start)
    return min(times)


def measured(areas: int) -> tuple[float, float]:
    data = counts(areas)
    seconds, megabytes = (how(lambda: ds.marital_status_table(data)) for how in (cpu_seconds, peak_megabytes))
    print(f"{areas:,} tables from counts: {seconds:.2f} s of CPU, {megabytes:,.0f} MB", flush=True)
    return seconds, megabytes


def main() -> None:
    small, large = measured(IN_R), measured(10 * IN_R)
    growth = np.divide(large, small)
    print(f"Ten times the tables take {growth[0]:.1f} times the time and {growth[1]:.1f} times the memory")
    table = ds.marital_status_table(counts(IN_R), radix=1).table
    columns = [f"{name}_rate" for name in method.MOVES]
    rates, width = table[columns].to_numpy().T.reshape(-1, IN_R, len(AGES)), np.append(np.ones(len(AGES) - 1), np.inf)
    ours = cpu_seconds(lambda: method.table(rates, width))
    try:
        theirs, answers = in_r("expm", "marital_status_tables", {"rates": table[["area", *columns]]})
    except AbsentError as reason:
        print(f"Not run: {reason}")
    else:
        apart = np.abs(answers.to_numpy() - table.filter(regex="^person_years").to_numpy()).max()
        print(
            f"{IN_R:,} tables from rates: {ours:.3f} s; R's expm {theirs:.2f} s, or {theirs / ours:.0f} times as long"
        )
        print(
            f"R from rates takes {theirs / small[0]:.1f} times our time from counts; person-years differ by {apart:.0e}"
        )
        if apart > 1e-9:
            raise SystemExit("The answers differ.")
    if growth.max() > MOST_GROWTH:
        raise SystemExit(f"Time or memory grew more than {MOST_GROWTH} times.")


if __name__ == "__main__":
    main()
