"""The reading of a decomposition says what its numbers say."""

import pytest
from hypothesis import given
from hypothesis import strategies as st

import demostat as ds
from demostat.results.language import Language
from demostat.results.reading import decomposition, readings
from tests.results.cases import rates

ENGLISH = Language("en")


def read(fertility, mortality, base=1.0, language=ENGLISH, **more):
    """The reading of a change with these two indices."""
    summary = ds.three_index(base, base * fertility * mortality, 1, fertility).summary
    return decomposition(summary.iloc[0].to_dict() | more, language)


def test_the_published_additive_example_in_full():
    assert read(0.655, 1.006) == (
        "The net reproduction rate fell by 34.1%, from 1.000 to 0.659 daughters per newborn girl. "
        "Lower fertility alone would have lowered it by 34.5%. Lower mortality alone would have raised it by 0.6%. "
        "The two worked against each other, and fertility prevailed. "
        "Their joint effect takes away 0.2% of the base value. "
        "At 0.659, a generation of women does not replace itself."
    )


@pytest.mark.parametrize(
    ("indices", "said", "unsaid"),
    [
        ((1.2, 1.05), ["rose by 26.0%", "same direction, and fertility", "adds 1.0%", "more than replaces"], "lowered"),
        ((0.98, 0.9), ["fell by 11.8%", "Higher mortality alone", "same direction, and mortality"], "raised"),
        ((1.1, 1.1), ["about equally"], "counted for more"),
        ((0.95, 1.2), ["rose by 14.0%", "mortality prevailed"], "same direction"),
        ((1.6, 0.5), ["fell by 20.0%", "mortality prevailed"], "fertility prevailed"),
        ((0.8, 1.25), ["hardly changed", "all but cancelled out"], "prevailed"),
        ((0.7, 1.0001), ["Mortality had a negligible effect"], "The two"),
        ((1, 1), ["hardly changed", "Fertility had a negligible", "just replaces itself"], "%"),
    ],
)
def test_each_kind_of_change(indices, said, unsaid):
    text = read(*indices)
    assert [part for part in said if part not in text] == []
    assert unsaid not in text


@given(st.floats(0.2, 3), st.floats(0.5, 2))
def test_no_reading_contradicts_its_numbers(fertility, mortality):
    text, ratio = read(fertility, mortality), fertility * mortality
    claims = {
        "rose": ratio > 1,
        "fell": ratio < 1,
        "Higher fertility": fertility > 1,
        "Lower fertility": fertility < 1,
        "Lower mortality": mortality > 1,
        "Higher mortality": mortality < 1,
        "same direction": (fertility > 1) == (mortality > 1),
        "fertility prevailed": (fertility > 1) == (ratio > 1) != (mortality > 1),
        "mortality prevailed": (mortality > 1) == (ratio > 1) != (fertility > 1),
    }
    assert [claim for claim, true in claims.items() if claim in text and not true] == []
    assert " 0.0%" not in text


def test_areas_differ_and_do_not_rise():
    text = read(1.2, 1, area="A", base_area="B")
    assert "is 20.0% higher than in the base area" in text
    assert "rose" not in text


def test_chance_is_mentioned_only_where_the_interval_includes_one():
    assert "0.950 to 1.100, includes 1" in read(1.02, 1, ratio_lower=0.95, ratio_upper=1.1)
    assert "chance" not in read(1.2, 1, ratio_lower=1.05, ratio_upper=1.3)


def test_bulgarian():
    assert "намалява с 34,1%: от 1,000 на 0,659" in read(0.655, 1.006, language=Language("bg"))


def test_many_comparisons_get_one_overview():
    ((_, text),) = readings(ds.decompose(rates(list("ABCDEFGHIJ")), base=2000), ENGLISH)
    assert "higher than its base in 0, lower in 10 and almost the same in 0" in text
    assert "more than mortality in 10 of them" in text
