"""The batch path against its peers: DataFrames in and out, validation included, answers compared."""

import resource
import shutil
import subprocess
import sys
import tempfile
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context
from pathlib import Path

import numpy as np
import pandas as pd

import demostat as ds
from benchmarks.timing import best_seconds, peak_megabytes

UN = Path(__file__).resolve().parents[2] / "shared" / "data" / "wpp2019"


class AbsentError(Exception):
    """A peer or the data are not on this machine."""


def un(kind: str) -> pd.DataFrame:
    if not UN.is_dir():
        raise AbsentError("the UN's data are not in ../shared")
    return pd.read_csv(UN / f"{kind}.csv")


def in_r(package: str, work: str, frames: dict[str, pd.DataFrame]) -> tuple[float, pd.DataFrame]:
    """The peer's best time and its answers."""
    probe = ["Rscript", "-e", f"library({package})"]
    if not shutil.which("Rscript") or subprocess.run(probe, capture_output=True).returncode:
        raise AbsentError(f"R's {package} is not installed")
    with tempfile.TemporaryDirectory() as folder:
        for kind, frame in frames.items():
            frame.to_csv(Path(folder, f"{kind}.csv"), index=False)
        command = ["Rscript", str(Path(__file__).with_name("peers.R")), work, folder, "5"]
        seconds = float(subprocess.run(command, stdout=subprocess.PIPE, check=True).stdout)
        return seconds, pd.read_csv(Path(folder, "answers.csv"))


def verdict(ours: float, peer: str, theirs: float) -> str:
    return f"ours {ours:.3f} s, {peer} {theirs:.2f} s: {theirs / ours:.1f} times faster"


def abridged_life_tables() -> str:
    data = {"death_rates": un("death_rates")}
    theirs, answers = in_r("demogR", "life_tables", data)

    def work() -> pd.DataFrame:
        return ds.life_table(data, infant_rule="coale-demeny").table

    ours = best_seconds(work, 25)
    both = work().merge(answers, on=["area", "period", "sex", "age"], suffixes=("", "_r"))
    children = both[both["age"].isin(["5-9", "10-14"])]
    e0 = both[both["age"] == "0"]
    gap = (e0["ex"] - e0["ex_r"]).abs()
    return (
        f"{len(e0):,} abridged life tables: {verdict(ours, 'demogR', theirs)}. Where the methods agree, at ages 5 "
        f"to 14, q differs by {(children['qx'] - children['nqx']).abs().max():.1e} at most (demogR rounds to 4 "
        f"decimals). Above, it takes a = n/2, so e0 differs by {gap.median():.2f} in the median and "
        f"{gap.max():.2f} at most."
    )


def decompositions() -> str:
    women = ds.life_table({"death_rates": un("death_rates")}, sex="female").table
    data = {
        "fertility_rates": un("fertility_rates"),
        "sex_ratio_at_birth": un("sex_ratio_at_birth"),
        "life_tables": women[["area", "period", "sex", "age", "lx", "Lx"]],
    }
    theirs, answers = in_r("DemoDecomp", "decompositions", data)
    ours = best_seconds(lambda: ds.decompose(data, chained=True).table, 25)
    result = ds.decompose(data, chained=True)
    both = result.table.merge(answers.rename(columns={"period": "target"}), on=["area", "target", "age"])
    gap = max((both[f"{name}_contribution"] - both[name]).abs().max() for name in ("fertility", "mortality"))
    return (
        f"{len(result.summary):,} decompositions by age: {verdict(ours, 'DemoDecomp', theirs)}. "
        f"The {2 * len(both):,} effects differ by {gap:.1e} at most."
    )


def synthetic_rates(tables: int) -> pd.DataFrame:
    """Logistic death rates at ages 0 to 110, at a random level for each table."""
    areas, ages = [f"Area {number:03}" for number in range(tables // 100)], np.arange(111)
    keys = pd.MultiIndex.from_product([areas, range(1971, 2021), ["female", "male"], ages])
    level = np.random.default_rng(1).normal(-3, 0.3, (tables, 1))
    rate = 1 / (1 + np.exp(-level - 0.1 * (ages - 80))) + 0.02 * np.exp(-2.0 * ages) + 2e-4
    return keys.to_frame(index=False, name=["area", "period", "sex", "age"]).assign(rate=rate.ravel())


def _megabytes_for_single_years(tables: int) -> float:
    ds.life_table({"death_rates": synthetic_rates(tables)})
    status = Path("/proc/self/status")
    if status.exists():
        # On Linux, getrusage would count the process that started this one.
        return int(status.read_text().split("VmHWM:")[1].split()[0]) / 1e3
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1e6


def single_year_life_tables(tables: int = 20_000) -> str:
    try:
        import polars as pl
        from lifetables import create_life_table
    except ImportError:
        raise AbsentError("lifetables is not installed") from None
    frame = synthetic_rates(tables)
    their_frame = pl.DataFrame({name: frame[name].tolist() for name in frame})

    def peer() -> "pl.DataFrame":
        return create_life_table(their_frame.lazy(), by=["area", "period", "sex"], m=pl.col("rate")).collect()

    def work() -> pd.DataFrame:
        return ds.life_table({"death_rates": frame}).table

    theirs, ours = best_seconds(peer, 9), best_seconds(work, 9)
    table, answers = work(), peer()
    adults = frame["age"].between(1, 109)
    q = (table["qx"] - answers["q"].to_numpy())[adults].abs().max()
    e0 = (table["ex"] - answers["e"].to_numpy())[frame["age"] == 0].abs().max()
    with ProcessPoolExecutor(1, get_context("spawn")) as pool:
        memory = pool.submit(_megabytes_for_single_years, tables).result()
    return (
        f"{tables:,} life tables of 111 ages: {verdict(ours, 'lifetables', theirs)}; our whole process peaks at "
        f"{memory:.0f} MB. At ages 1 to 109 q differs by {q:.1e} at most; its a(0) and last age differ, "
        f"and e0 by {e0:.3f}."
    )


def triangles(tables: int) -> dict[str, pd.DataFrame]:
    """The synthetic country's census of 2001 and two years of triangles, for one region copied many times."""
    data, areas = ds.synthetic_country().data, pd.DataFrame({"area": [f"Area {n:04}" for n in range(tables // 2)]})
    copies = {}
    for kind in ("population", "marriages", "deaths"):
        frame = data[kind]
        times = frame["date"].astype(str) == "2001-01-01" if "date" in frame else frame["period"].astype(int) <= 2001
        adults = pd.to_numeric(frame["age"], errors="coerce").between(14, 51)
        region = frame[times & adults & (frame["area"] == frame["area"].iloc[0])]
        copies[kind] = areas.merge(region.drop(columns="area"), how="cross")
    return copies


def nuptiality_tables() -> str:
    figures = []
    for tables in (1_000, 10_000):
        data = triangles(tables)

        def work(data: dict[str, pd.DataFrame] = data) -> pd.DataFrame:
            return ds.nuptiality_table(data, period="2000-2001").summary

        assert len(work()) == tables
        figures.append((best_seconds(work, 5), peak_megabytes(work)))
    (few, little), (many, much) = figures
    return (
        f"10,000 nuptiality tables from triangles: {many:.2f} s and {much:.0f} MB, against {few:.2f} s and "
        f"{little:.0f} MB for 1,000: {many / few:.1f} times the time and {much / little:.1f} times the memory."
    )


def start_up() -> str:
    def command(*words: str) -> Callable[[], object]:
        return lambda: subprocess.run([sys.executable, *words], check=True, stdout=subprocess.DEVNULL)

    ours = best_seconds(command("-m", "demostat", "--help"), 9)
    return f"demostat --help: {verdict(ours, 'importing pandas', best_seconds(command('-c', 'import pandas'), 9))}."


def main() -> None:
    for benchmark in (abridged_life_tables, decompositions, single_year_life_tables, nuptiality_tables, start_up):
        try:
            print("-", benchmark(), flush=True)
        except AbsentError as absent:
            print(f"- {benchmark.__name__} was not run: {absent}.")


if __name__ == "__main__":
    main()
