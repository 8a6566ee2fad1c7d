"""A first run, on the synthetic country."""

from pathlib import Path
from typing import TYPE_CHECKING

import click

from demostat.cli import common
from demostat.cli.common import tell
from demostat.messages import Option, Problem
from demostat.messages.errors import OptionError

if TYPE_CHECKING:
    import pandas as pd

    from demostat.results.result import Result

# Russia, 1986-1987 to 1996: the two R0 as published, and the two with a standard life table.
RUSSIA = 1.038, 0.603, 1.067, 0.621
# Enough, over twelve years, for a table that chance does not roughen.
_PERSONS = 800_000
_BY_AGE = "area", "period", "sex", "age", "marriage_probability", "death_probability", "single", "marriages", "deaths"
_INDICES = "r0_base", "r0_target", "ratio", "fertility_index", "mortality_index"
_PARTIAL = "mortality_index_base", "mortality_index_target"


@click.command()
@click.option(
    "--folder",
    type=click.Path(file_okay=False, path_type=Path),
    default="demostat-demo",
    show_default=True,
    help="Where to leave the example's files.",
)
@click.option(
    "--db",
    envvar="DEMOSTAT_DB",
    show_envvar=True,
    help="The store to fill; by default demo.db in the folder.",
)
def demo(folder: Path, db: str | None) -> None:
    """Fill a store with a synthetic country, work some examples and write a report."""
    import demostat as ds
    from demostat.results.provenance import SYNTHETIC

    country = ds.synthetic_country(_PERSONS)
    data = {**country.data, "areas": country.areas}
    folder.mkdir(parents=True, exist_ok=True)
    store = common.open_store(db or str(folder / "demo.db"), None, create=True)
    areas = sorted(data["population"]["area"].unique())
    if foreign := set(store.catalogue()["area"]) - set(areas):
        raise OptionError(
            Problem(
                "demo-in-real-store",
                "The store holds data of its own ({area}), and the demo would add synthetic figures to them "
                "for good. Give it a new file with {db}.",
                area=min(foreign),
                db=Option("db"),
            )
        )
    for kind, frame in data.items():
        store.load(kind, _left_for_users(frame, folder / f"{kind}.csv"), note=SYNTHETIC)

    nuptiality = ds.nuptiality_table(store, area=data["areas"]["parent"][0], period="2000-2011", sex="female")
    decomposition = ds.decompose(store, base="2000-2001", target="2010-2011")
    if store.results().empty:
        for result in (nuptiality, decomposition):
            store.save(result, note=SYNTHETIC)
    page = folder / "report.html"
    ds.report([nuptiality, decomposition, ds.reproduction(store)], page, title="The synthetic country")

    click.echo("The first two examples are synthetic: they come from a simulated country.\n")
    _show(nuptiality, f"{nuptiality.title}, every fifth age", nuptiality.table.iloc[::5], *_BY_AGE)
    _show(nuptiality, "", nuptiality.summary, "ever_married", "died_single", "still_single", "mean_age")
    _show(decomposition, decomposition.title, decomposition.summary, "area", "base", "target", *_INDICES)
    russia = ds.three_index(*RUSSIA)
    _show(russia, "A published example: Russia, 1986-1987 to 1996", russia.summary, *_INDICES, *_PARTIAL)
    option = Option("db", "YOUR_STORE" if db else (folder / "demo.db").as_posix()).terminal
    tell(f"Open {page} for the plots, whole tables and assumptions.")
    tell(f"The CSV files in {folder} show the layout for your own data. Next, try:")
    tell(f"  demostat life-table {option} --period 2005 --summary")


def _show(result: "Result", title: str, frame: "pd.DataFrame", *columns: str) -> None:
    from demostat.results.text import frame_text, screen_width

    click.echo(frame_text(frame[list(columns)], result.analysis, title=title, width=screen_width()) + "\n")


def _left_for_users(frame: "pd.DataFrame", path: Path) -> "Path | pd.DataFrame":
    """The frame's CSV file. A file of that name with other content is the user's, and is left alone."""
    content = frame.to_csv(index=False, lineterminator="\n").encode()
    if path.exists() and path.read_bytes() != content:
        tell(f"{path} differs from the example, so it was neither overwritten nor loaded.")
        return frame
    path.write_bytes(content)
    return path
