"""A figure that hardly any population has gets its warning in every analysis that gives it."""

import pytest

import demostat as ds
from tests.tabulations.offices import KINDS, Tabulation

PERIOD, PAIR = {"period": 2009}, {"base": 2001, "target": 2009}


@pytest.fixture(scope="module")
def nation():
    """Two years of the synthetic nation, too far apart for a wrong unit in one to show as a jump."""
    return Tabulation().data((*KINDS, "divorces", "widowings"), years=[2001, 2009])


def scaled(data, kind, factor):
    return data | {kind: data[kind].assign(count=data[kind]["count"] * factor)}


@pytest.mark.parametrize(
    ("analysis", "options", "kind", "figure"),
    [
        ("life_table", PERIOD, "deaths", "e0"),
        ("decompose_life_expectancy", PAIR, "deaths", "e0"),
        ("marital_status_table", PERIOD, "deaths", "life_expectancy"),
        ("marital_status_table", PERIOD, "marriages", "ever_married"),
        ("nuptiality_table", PERIOD, "marriages", "ever_married"),
        ("nuptiality_model", PERIOD, "marriages", "ever_married"),
        ("decompose_nuptiality", PAIR, "marriages", "ever_married"),
        ("first_marriage_rates", PERIOD, "marriages", "total_first_marriage_rate"),
    ],
)
def test_a_tenth_of_the_events_is_warned_of(nation, analysis, options, kind, figure):
    def unusual(data):
        warnings = getattr(ds, analysis)(data, sex="female", **options).warnings
        return " ".join(warnings.loc[warnings["code"] == "unusual-figure", "warning"])

    assert unusual(nation) == ""
    assert f"{figure} is " in unusual(scaled(nation, kind, 0.1))


def test_swapped_sexes_are_warned_of_in_their_difference(nation):
    swap = {"female": "male", "male": "female"}
    swapped = {kind: nation[kind].assign(sex=nation[kind]["sex"].map(swap)) for kind in ("deaths", "population")}
    sound, wrong = (ds.decompose_life_expectancy(data, base_sex="male", target=2009) for data in (nation, swapped))
    assert sound.warnings.empty
    assert wrong.summary["warnings"].tolist() == ["men-outlive-women"]
