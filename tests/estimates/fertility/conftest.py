import pandas as pd
import pytest

import demostat as ds

WPP_KINDS = ("death_rates", "fertility_rates", "sex_ratio_at_birth")


@pytest.fixture(scope="session")
def wpp(shared):
    return {kind: pd.read_csv(shared / "data" / "wpp2019" / f"{kind}.csv") for kind in WPP_KINDS}


@pytest.fixture(scope="session")
def west(shared):
    """The 25 Coale-Demeny West tables for women."""
    return pd.read_csv(shared / "reference" / "coale_demeny_west_female.csv")


@pytest.fixture(scope="session")
def wpp_db(shared, tmp_path_factory):
    path = tmp_path_factory.mktemp("wpp") / "wpp.db"
    with ds.Store(path) as store:
        for kind in WPP_KINDS:
            store.load(kind, shared / "data" / "wpp2019" / f"{kind}.csv")
        store.load("life_tables", shared / "reference" / "coale_demeny_west_female.csv")
    return path


@pytest.fixture(scope="session")
def synthetic():
    return ds.synthetic_country(size=150_000, seed=3)


@pytest.fixture(scope="session")
def counts(synthetic):
    return {kind: rows for kind, rows in synthetic.data.items() if kind != "marriages"}
