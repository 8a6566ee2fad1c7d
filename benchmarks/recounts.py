"""How tightly R's recount binds each analysis, on tabulations of the synthetic nation. The table is in Markdown."""

import sys
import warnings

import click

from tests.crosscheck.tabulated import EVENTS, crosschecked
from tests.tabulations.questions import QUESTIONS
from tests.tabulations.sampling import covering

_BY_SEX = ("life_table", "first_marriage_rates", "singulate_mean_age")


@click.command()
@click.option("--every", default=1, help="Take every so many of the tabulations that cover all pairs of levels.")
@click.argument("names", nargs=-1, type=click.Choice(list(EVENTS)))
def main(every: int, names: tuple[str, ...]) -> None:
    warnings.simplefilter("ignore")
    print(
        "| Analysis | Tabulations | Like for like | Too loose for 5% | No route | Disagree | Most of a tolerance used |"
    )
    print("|---|---|---|---|---|---|---|")
    for name in names or EVENTS:
        axes = {axis: levels for axis, levels in QUESTIONS[name].axes.items() if axis != "cut"}
        options = {"sex": "female"} if name in _BY_SEX or "nuptiality" in name else {}
        options |= {"cohort": "1979"} if name == "cohort_nuptiality" else {}
        details = crosschecked(name, covering(axes)[::every], **options)
        details = details[details["reach"] != "arithmetic"].assign(used=details["difference"] / details["tolerance"])
        left = details[details["verdict"] == "not checked"]
        loose = left["reason"].str.contains("5% off")
        wrong = details[details["verdict"].isin(["disagrees", "error"])]
        inexact = details[~details["reason"].str.startswith("Like for like")]
        tried, *counts = (rows["tabulation"].nunique() for rows in (details, inexact, left[loose], left[~loose], wrong))
        cells = [f"`{name}`", tried, tried - counts[0], *counts[1:], f"{details['used'].max():.0%}"]
        print(f"| {' | '.join(map(str, cells))} |", flush=True)
        for row in (*left.itertuples(), *wrong.sort_values("used").groupby("tabulation").tail(2).itertuples()):
            place = f"{row.quantity} {row.age} {row.ours:.6g} {row.theirs:.6g} {row.tolerance:.1e}"
            print(f"{row.tabulation}: {place if row.verdict == 'disagrees' else row.reason}", file=sys.stderr)


if __name__ == "__main__":
    main()
