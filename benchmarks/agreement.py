"""The table of agreement with R packages, in Markdown: France in 2012, and every tenth of the UN's 201 countries."""

from typing import Any

import pandas as pd

import demostat as ds
from tests.support import ROOT

DATA = ROOT.parent / "shared" / "data"
FRANCE = {
    "marriages": "marriages",
    "deaths": "deaths",
    "population_by_status": "population",
    "population_totals": "population",
    "life_table": "life_tables",
}
WORLD = {kind: kind for kind in ("death_rates", "fertility_rates", "sex_ratio_at_birth")}
_LISTED = 3


def checked(folder: str, files: dict[str, str], **options: Any) -> pd.DataFrame:
    with ds.Store(":memory:") as store:
        for name, kind in files.items():
            store.load(kind, DATA / folder / f"{name}.csv")
        found = ds.crosscheck(store, strict=True, **options)
    if not found.passed:
        raise SystemExit(found.text)
    print(f"{folder}: {found.outcome}")
    return found.details.assign(data=folder)


def main() -> None:
    areas = sorted(set(pd.read_csv(DATA / "wpp2019" / "sex_ratio_at_birth.csv")["area"]))[::10]
    world = checked("wpp2019", WORLD, area=areas, base="1950-1954", target="2015-2019", infant_rule="coale-demeny")
    details = pd.concat([checked("france2012", FRANCE), world], ignore_index=True)
    for package, reason in details.loc[details["verdict"] != "agrees", ["package", "reason"]].drop_duplicates().values:
        print(f"Not checked, {package}: {reason}")
    details = details[details["verdict"] == "agrees"]
    reasons = {reason: number for number, reason in enumerate(details["reason"].unique(), 1)}
    # Across a difference of method, each quantity has its own unit and so its own row.
    like = details["reason"].str.startswith("Like for like")
    details["unit"] = details["quantity"].str.replace("_(base|target)$", "", regex=True).mask(like, "")

    print("\n| Data | Analysis | Peer | Quantities | Populations | Largest difference | Tolerance there | Reason |")
    print("|---" * 8 + "|")
    checks = details.groupby(["data", "analysis", "package", "version", "function", "reason", "unit"], sort=False)
    for (data, analysis, package, version, function, reason, _), rows in checks:
        worst, quantities = rows.iloc[rows["difference"].argmax()], rows["quantity"].unique()
        more = f" and {len(quantities) - _LISTED} more" if len(quantities) > _LISTED else ""
        print(
            f"| {data} | {analysis} | {package} {version} `{function}` | {', '.join(quantities[:_LISTED])}{more} "
            f"| {rows['population'].nunique()} | {worst['difference']:.1e} | {worst['tolerance']:.1e} "
            f"| {reasons[reason]} |"
        )
    print()
    for reason, number in reasons.items():
        print(f"{number}. {reason}")


if __name__ == "__main__":
    main()
