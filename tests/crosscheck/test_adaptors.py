"""Each adaptor passes our figures and finds a spoiled one."""

from functools import cache

import pandas as pd
import pytest

import demostat as ds
from tests.crosscheck.support import NORTH, check_passed, check_reached, having, need, spoiled
from tests.crosscheck.tabulated import spoiled_counts
from tests.estimates.fertility.test_without_mortality import partly

pytestmark = pytest.mark.usefixtures("r")

ARGUMENTS = {
    "life_table": {"period": "2000-2001", "sex": "female"},
    "nuptiality_table": {"period": "2000-2001", "sex": "female"},
    "reproduction": {"period": "2000-2001"},
    "decompose": {"base": "2000-2001", "target": "2010-2011"},
}
# Like for like, a millionth must show. Across a difference of method it takes a hundredth.
FINE, COARSE = 1 + 1e-6, 1.01


def computed(demo, analysis, **options):
    return getattr(ds, analysis)(demo, **{"area": NORTH} | ARGUMENTS[analysis] | options)


@pytest.fixture(scope="module")
def north(demo):
    """Only the years that are needed, since each check reads them again."""
    years = {
        kind: demo.read(kind, area=NORTH, period=[2000, 2001, 2010, 2011]) for kind in ("marriages", "deaths", "births")
    }
    return years | {"population": demo.read("population", area=NORTH)}


@pytest.fixture(scope="module")
def sound(north):
    @cache
    def result_of(analysis):
        result = computed(north, analysis)
        check_reached(ds.crosscheck(north, result))
        return result

    return result_of


@pytest.mark.parametrize(
    ("package", "analysis", "frame", "column", "row", "factor"),
    [
        ("survival", "nuptiality_table", "summary", "died_single", 0, FINE),
        ("survival", "nuptiality_table", "table", "marriage_probability", 10, FINE),
        ("survival", "life_table", "table", "Lx", 40, FINE),
        ("survival", "life_table", "summary", "e0", 0, FINE),
        ("etm", "nuptiality_table", "summary", "ever_married", 0, FINE),
        ("etm", "nuptiality_table", "table", "single", 20, FINE),
        ("Epi", "life_table", "table", "lx", 40, COARSE),
        ("Epi", "life_table", "table", "ex", 40, COARSE),
        ("Epi", "life_table", "table", "mx", 80, FINE),
        ("Epi", "reproduction", "table", "person_years", 5, COARSE),
        ("Epi", "decompose", "summary", "r0_target", 0, COARSE),
        ("DemoDecomp", "reproduction", "summary", "r0", 0, FINE),
        ("DemoDecomp", "decompose", "summary", "mortality_index", 0, FINE),
        ("DemoDecomp", "decompose", "summary", "standardised_base", 0, FINE),
        ("DemoDecomp", "decompose", "table", "fertility_contribution", 7, FINE),
        ("demogR", "life_table", "table", "lx", 40, COARSE),
        ("demogR", "life_table", "table", "ax", 40, COARSE),
        ("demogR", "reproduction", "summary", "intrinsic_rate", 0, COARSE),
        ("demogR", "decompose", "summary", "r0_base", 0, FINE),
        ("popbio", "reproduction", "summary", "intrinsic_rate", 0, FINE),
        ("popbio", "reproduction", "summary", "generation_length", 0, FINE),
        ("popbio", "decompose", "summary", "r0_base", 0, FINE),
        ("MortalityLaws", "life_table", "table", "Tx", 40, FINE),
        ("survival", "reproduction", "table", "person_years", 5, FINE),
        ("stats", "reproduction", "summary", "generation_length", 0, FINE),
        ("stats", "decompose", "summary", "mortality_index", 0, FINE),
    ],
)
def test_a_spoiled_value_fails_the_check(north, sound, package, analysis, frame, column, row, factor):
    need(package)
    result = sound(analysis)
    found = ds.crosscheck(north, spoiled(result, frame, column, factor, row), packages=package)
    assert not found.passed
    assert not found
    wrong = having(found, "disagrees")
    assert set(wrong["quantity"]) == {column}
    assert wrong["population"].str.startswith(NORTH).all()
    if frame == "table":
        assert set(wrong["age"]) == {result.table["age"][row]}
    assert f"our {column} is" in repr(found)


@pytest.mark.parametrize(
    ("analysis", "kind", "package"),
    [
        ("nuptiality_table", "deaths", "etm"),
        ("life_table", "population", "Epi"),
        ("reproduction", "deaths", "survival"),
        ("decompose", "births", "DemoDecomp"),
    ],
)
def test_one_peer_alone_starts_from_the_inputs(north, analysis, kind, package):
    need(package)
    result = computed(spoiled_counts(north, kind, 1.01), analysis)
    assert set(having(ds.crosscheck(north, result, packages=package), "disagrees")["reach"]) == {"inputs"}


@pytest.mark.parametrize(
    ("analysis", "options"),
    [
        ("life_table", {"sex": "total", "radix": 1}),
        ("life_table", {"closure": "kannisto"}),
        ("life_table", {"open_rate": 0.5}),
        ("life_table", {"abridged": True, "open_age": 85}),
        ("nuptiality_table", {"rounded": True, "radix": 1000}),
        ("nuptiality_table", {"method": "parallelogram", "period": 2002, "carry": False}),
        ("decompose", {"standard": "base", "sex_ratio": 1.02}),
        ("decompose", {"standard": "2005", "base_area": "Synthetic South"}),
    ],
)
def test_options_agree_from_the_inputs(demo, analysis, options):
    check_reached(ds.crosscheck(demo, computed(demo, analysis, **options)))


def test_a_cohorts_table_agrees(demo):
    result = ds.cohort_nuptiality(demo, area=NORTH, sex="female", cohort=[1950, 1980])
    assert set(check_reached(ds.crosscheck(demo, result))["package"]) == {"survival", "etm"}
    assert not ds.crosscheck(demo, spoiled(result, "summary", "mean_age", FINE, 1)).passed


def frame(**columns):
    return pd.DataFrame({"area": "Synthetic", "period": 2000, "sex": "female"} | columns)


@pytest.mark.parametrize(
    ("ages", "rates"),
    [
        (["20-24", "25-29", "30+"], [0.001, 0.002, 0.02]),
        (["0-1", "2-4", "5+"], [0.02, 0, 0.02]),
        (["0", "1-4", "5-9", "10-14", "15+"], [0.2, 0.001, 0, 0, 0.02]),
        (["0+"], [0.02]),
    ],
)
def test_unusual_ages_agree(ages, rates):
    found = ds.crosscheck({"death_rates": frame(age=ages, rate=rates)})
    assert "stored rates" in set(check_passed(found)["fed_with"])


def test_person_years_single_and_given_probabilities_agree():
    single = {"age": [20, 21, 22], "marital_status": "never married"}
    counts = {
        "marriages": frame(age=[20, 21], count=[10, 200]),
        "deaths": frame(**single, count=[1, 0, 2]),
        "exposure": frame(**single, person_years=[1000, 800.5, 600]),
    }
    assert set(check_passed(ds.crosscheck(counts, analysis="nuptiality"))["fed_with"]) == {"stored counts"}
    given = {"marriage_probabilities": frame(age=range(20, 24), probability=[0, 0.5, 1, 0.2])}
    found = ds.crosscheck(given, analysis="nuptiality", mortality="none")
    assert set(check_passed(found)["fed_with"]) == {"stored probabilities"}


def test_a_published_r0_is_not_reported_as_checked(wpp, shared):
    need("DemoDecomp")
    models = pd.read_csv(shared / "reference" / "coale_demeny_west_female.csv")
    periods = ["1985-1989", "1995-1999"]
    data = {
        "fertility_rates": wpp.read("fertility_rates", area="Bulgaria"),
        "reproduction_rates": pd.DataFrame({"area": "Bulgaria", "period": periods, "r0": [0.92, 0.57]}),
    }
    standard = models[models["area"] == "Coale-Demeny West 22"]
    checked = set(check_reached(ds.crosscheck(data, base=periods[0], target=periods[1], standard=standard))["quantity"])
    assert "fertility_index" in checked
    assert "r0_base" not in checked


def test_fertility_with_no_mortality_is_checked_by_itself():
    found = ds.crosscheck(partly(), analysis="reproduction")
    assert "tfr" in set(check_reached(found)["quantity"])
