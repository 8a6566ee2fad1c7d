"""Real data against the peers, run live, and against numbers that they once returned."""

import numpy as np
import pandas as pd
import pytest

import demostat as ds
from demostat.crosscheck import session
from tests.crosscheck.support import check_reached, live, need

BULGARIA = {"area": "Bulgaria", "period": "1995-1999", "infant_rule": "coale-demeny"}
# What demogR 0.6.0 and popbio 2.8 returned for it.
LESLIE_R0, LESLIE_RATE = 0.5690166, -0.0226833


def test_france_agrees_from_its_stored_counts(r, shared):
    folder = shared / "data" / "france2012"
    data = {
        "marriages": folder / "marriages.csv",
        "deaths": folder / "deaths.csv",
        "life_tables": folder / "life_table.csv",
        "population": pd.concat([pd.read_csv(folder / f"population_{part}.csv") for part in ("by_status", "totals")]),
    }
    found = ds.crosscheck(data, sex="female")
    agreed = check_reached(found)
    assert set(agreed["package"]) == live() - {"msm", "DemoDecomp", "popbio", "stats"}
    married = agreed[agreed["quantity"] == "ever_married"]
    assert married["package"].tolist() == ["survival", "etm"]
    assert married["theirs"].tolist() == pytest.approx([0.566728] * 2, abs=5e-7)
    assert set(married["fed_with"]) == {"stored counts"}
    assert "mx" in set(agreed.loc[agreed["function"] == "N2Y", "quantity"])


def test_england_and_wales_agree_from_age_groups_and_from_districts(r, shared):
    folder = shared / "data" / "england_wales"
    data = {"marriages": folder / "marriages_by_status.csv", "population": folder / "population_by_status.csv"}
    data = {kind: pd.read_csv(path) for kind, path in data.items()}
    check_reached(ds.crosscheck(data, analysis="nuptiality", period=2012, ages="16-49", mortality="none"))
    files = {"areas": "areas", "deaths": "deaths_2014", "population": "population_2014"}
    data = {kind: pd.read_csv(folder / f"{name}.csv") for kind, name in files.items()}
    agreed = check_reached(
        ds.crosscheck(data, analysis="life_table", area="E12000007", sex="male", packages="survival")
    )
    assert agreed.loc[agreed["quantity"] == "e0", "theirs"].item() == pytest.approx(80.576, abs=5e-4)


def test_the_decompositions_of_every_tenth_country_agree(r, wpp):
    areas = sorted(set(wpp.read("sex_ratio_at_birth")["area"]))[::10]
    found = ds.crosscheck(wpp, analysis="decompose", area=areas, base="1950-1954", target="2015-2019")
    agreed = check_reached(found)
    assert set(agreed["package"]) == live() - {"etm", "msm", "MortalityLaws"}
    assert set(agreed["populations"]) == {21}
    assert set(agreed["fed_with"]) == {"stored rates"}


@pytest.mark.parametrize("infant_rule", ["andreev-kingkade", "coale-demeny"])
def test_abridged_tables_agree_at_high_and_low_mortality(r, wpp, infant_rule):
    found = ds.crosscheck(
        wpp, area=["Rwanda", "Japan", "Mali"], period=["1950-1954", "1990-1994"], infant_rule=infant_rule
    )
    assert set(check_reached(found)["package"]) == live() - {"etm", "msm"}


def test_counts_that_run_out_at_old_ages_agree(r, shared):
    folder = shared / "data" / "files"
    with ds.Store(":memory:") as store:
        store.load("deaths", folder / "hmd" / "BGR.Deaths_1x1.txt", area="BGR")
        store.load("exposure", folder / "hmd" / "BGR.Exposures_1x1.txt", area="BGR")
        store.load("fertility_rates", folder / "hfd" / "asfrRR.BGR_RUS.cut.txt")
        for closure in ("auto", "kannisto"):
            agreed = check_reached(ds.crosscheck(store, area="BGR", period=2010, closure=closure))
            assert "stored counts" in set(agreed.loc[agreed["package"] == "Epi", "fed_with"])


def leslie_inputs(wpp):
    """L(x) at 0, 1-4, 5-9 and so on to 45-49, and the daughters' rates at those ages."""
    lived = ds.life_table(wpp, sex="female", radix=1, **BULGARIA).table["Lx"].to_numpy()[:11]
    return lived, np.append(np.zeros(4), ds.reproduction(wpp, **BULGARIA).table["daughters_rate"])


def test_our_schedules_give_the_recorded_leslie_figures_without_r(wpp):
    ours = ds.reproduction(wpp, **BULGARIA).summary.iloc[0]
    assert ours["r0"] == pytest.approx(0.5690643, abs=5e-8)
    assert ours["intrinsic_rate"] == pytest.approx(-0.02274135, abs=5e-9)

    lived, rates = leslie_inputs(wpp)
    lived, rates = np.append(lived[:2].sum(), lived[2:]), rates[1:]
    surviving = lived[1:] / lived[:-1]
    leslie = np.diag(surviving, -1)
    # demogR puts the bare rate in its last class. That is the whole of the gap between its R0 and ours.
    leslie[0] = np.append(lived[0] * (rates[:-1] + surviving * rates[1:]) / 2, rates[-1])
    r0 = leslie[0] @ (lived / lived[0])
    assert r0 == pytest.approx(LESLIE_R0, abs=5e-8)
    assert np.log(np.linalg.eigvals(leslie).real.max()) / 5 == pytest.approx(LESLIE_RATE, abs=5e-8)
    assert ours["r0"] - r0 == pytest.approx(rates[-1] * lived[-1] * (1 / 2 - 1 / lived[0]), abs=1e-14)


def test_demogr_and_popbio_still_give_the_recorded_leslie_figures(r, wpp):
    need("demogR", "popbio")
    code = """function(lived, rates) {
      A <- unclass(demogR::leslie.matrix(lived, rates, one.sex = FALSE))
      c(Re(demogR::calc.ro(A)), popbio::net.reproductive.rate(A), log(popbio::lambda(A)) / 5)
    }"""
    theirs = session.call(code, *map(pd.Series, leslie_inputs(wpp)))
    assert theirs == pytest.approx([LESLIE_R0, LESLIE_R0, LESLIE_RATE], abs=5e-8)
