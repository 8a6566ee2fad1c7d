import pandas as pd
import pytest

import demostat as ds
from tests.results.cases import AWKWARD, rates


@pytest.fixture(scope="session")
def awkward(tmp_path_factory):
    """The path of a store whose areas look like markup and formulas."""
    path = tmp_path_factory.mktemp("awkward") / "awkward.db"
    with ds.Store(path) as store:
        for kind, frame in rates(AWKWARD).items():
            store.load(kind, frame, note="<script>document.title = 'ran'</script>")
    return path


@pytest.fixture(scope="session")
def france(shared):
    folder = shared / "data" / "france2012"
    with ds.Store("sqlite://") as store:
        store.load("population", sorted(folder.glob("population*.csv")), note="INSEE")
        for kind, name in (("marriages", "marriages"), ("deaths", "deaths"), ("life_tables", "life_table")):
            store.load(kind, folder / f"{name}.csv", note="INSEE")
        yield store


@pytest.fixture(scope="session")
def world(shared):
    kinds = ("death_rates", "fertility_rates", "sex_ratio_at_birth")
    return {kind: pd.read_csv(shared / "data" / "wpp2019" / f"{kind}.csv") for kind in kinds}
