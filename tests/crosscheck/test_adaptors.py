"""Each adaptor passes our figures and finds a spoiled one."""

import pandas as pd
import pytest

import demostat as ds
from tests.crosscheck.support import NORTH, check_passed, having, need, spoiled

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
        ("DemoDecomp", "decompose", "table", "fertility_contribution", 15, FINE),
        ("demogR", "life_table", "table", "lx", 40, COARSE),
        ("demogR", "life_table", "table", "ax", 40, COARSE),
        ("demogR", "reproduction", "summary", "intrinsic_rate", 0, COARSE),
        ("demogR", "decompose", "summary", "r0_base", 0, FINE),
        ("popbio", "reproduction", "summary", "intrinsic_rate", 0, FINE),
        ("popbio", "reproduction", "summary", "generation_length", 0, FINE),
        ("popbio", "decompose", "summary", "r0_base", 0, FINE),
        ("MortalityLaws", "life_table", "table", "Tx", 40, FINE),
    ],
)
def test_a_spoiled_value_fails_the_check(demo, package, analysis, frame, column, row, factor):
    need(package)
    result = computed(demo, analysis)
    check_passed(ds.crosscheck(demo, result, packages=package))
    found = ds.crosscheck(demo, spoiled(result, frame, column, factor, row), packages=package)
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
        ("nuptiality_table", "marriages", "survival"),
        ("nuptiality_table", "deaths", "etm"),
        ("nuptiality_table", "population", "survival"),
        ("life_table", "deaths", "survival"),
        ("life_table", "population", "Epi"),
        ("reproduction", "births", "Epi"),
        ("decompose", "births", "DemoDecomp"),
    ],
)
def test_the_peers_start_from_the_inputs(demo, analysis, kind, package):
    """A result that is sound in itself, but of other inputs, passes alone and fails against these."""
    need(package)
    data = {name: demo.read(name, area=NORTH) for name in ("population", "marriages", "deaths", "births")}
    result = computed(data | {kind: data[kind].assign(count=data[kind]["count"] * 1.01)}, analysis)
    if package != "Epi":
        assert ds.crosscheck(result, packages=package).passed
    assert len(having(ds.crosscheck(data, result, packages=package), "disagrees"))


@pytest.mark.parametrize(
    ("analysis", "options", "fed_with"),
    [
        ("life_table", {"sex": "total", "radix": 1}, "stored counts"),
        ("life_table", {"closure": "kannisto"}, "stored counts"),
        ("life_table", {"open_rate": 0.5}, "stored counts"),
        ("life_table", {"abridged": True}, "our mx"),
        ("nuptiality_table", {"rounded": True, "radix": 1000}, "stored counts"),
        ("nuptiality_table", {"method": "share"}, "our g, q"),
        ("nuptiality_table", {"method": "parallelogram", "period": 2001}, "stored counts"),
        ("nuptiality_table", {"method": "parallelogram", "period": 2002}, "our g, q"),
        ("nuptiality_table", {"method": "parallelogram", "period": 2002, "carry": False}, "stored counts"),
        ("decompose", {"standard": "base", "sex_ratio": 1.02}, "stored counts"),
        ("decompose", {"standard": "2005", "base_area": "Synthetic South"}, "stored counts"),
    ],
)
def test_options_agree(demo, analysis, options, fed_with):
    assert fed_with in set(check_passed(ds.crosscheck(demo, computed(demo, analysis, **options)))["fed_with"])


def test_a_cohorts_table_agrees(demo):
    result = ds.cohort_nuptiality(demo, area=NORTH, sex="female", cohort=[1950, 1980])
    assert set(check_passed(ds.crosscheck(demo, result))["package"]) == {"survival", "etm"}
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
    assert set(check_passed(found)["fed_with"]) == {"stored marriages, our q"}


def test_a_published_r0_is_not_reported_as_checked(wpp, shared):
    need("DemoDecomp")
    models = pd.read_csv(shared / "reference" / "coale_demeny_west_female.csv")
    periods = ["1985-1989", "1995-1999"]
    data = {
        "fertility_rates": wpp.read("fertility_rates", area="Bulgaria"),
        "reproduction_rates": pd.DataFrame({"area": "Bulgaria", "period": periods, "r0": [0.92, 0.57]}),
    }
    standard = models[models["area"] == "Coale-Demeny West 22"]
    checked = set(check_passed(ds.crosscheck(data, base=periods[0], target=periods[1], standard=standard))["quantity"])
    assert "fertility_index" in checked
    assert "r0_base" not in checked
