import pandas as pd
import pytest
from click.testing import CliRunner

import demostat as ds
from demostat.cli import main

FRENCH_FILES = {
    "marriages": ["marriages"],
    "deaths": ["deaths"],
    "population": ["population_by_status", "population_totals"],
    "life_tables": ["life_table"],
}


@pytest.fixture(scope="session")
def closed_country():
    return ds.synthetic_country(size=150_000)


@pytest.fixture(scope="session")
def north(closed_country):
    """The women of one region of the closed country."""
    data = closed_country.data
    chosen = "area == 'Synthetic North' and sex == 'female'"
    return {kind: data[kind].query(chosen) for kind in ("population", "marriages", "deaths")}


@pytest.fixture(scope="session")
def northern_women(closed_country):
    return closed_country.persons.query("area == 'Synthetic North' and sex == 'female'").fillna(
        {"first_marriage": 9999, "death": 9999}
    )


@pytest.fixture(scope="session")
def french_data(shared):
    return {
        kind: pd.concat(
            [pd.read_csv(shared / "data" / "france2012" / f"{name}.csv") for name in names], ignore_index=True
        )
        for kind, names in FRENCH_FILES.items()
    }


@pytest.fixture(scope="session")
def french_command(shared, tmp_path_factory):
    """Runs a command on a store into which the five French files were loaded."""
    db = tmp_path_factory.mktemp("france") / "france.db"

    def run(*arguments):
        return CliRunner().invoke(main, [*arguments, "--db", str(db)], catch_exceptions=False)

    for kind, names in FRENCH_FILES.items():
        assert (
            run("load", kind, *(str(shared / "data" / "france2012" / f"{name}.csv") for name in names)).exit_code == 0
        )
    return run
