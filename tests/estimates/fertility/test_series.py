"""Which populations are compared: areas, fixed-base series and chains."""

import pandas as pd
import pytest

import demostat as ds
from tests.estimates.fertility.cases import DEATH_RATES, RATES, frame, joined, printed, rates, row, says, without


def series(*periods, area="A"):
    steps = enumerate(periods, start=1)
    return joined(*(rates(period, area, RATES / step, DEATH_RATES / step) for step, period in steps))


def links(result, frame="summary"):
    return list(result.frames[frame][["base", "target"]].itertuples(index=False, name=None))


def test_a_fixed_base_series_has_every_other_period():
    result = ds.decompose(series("2000", "2001", "2002"), base=2001)
    assert links(result) == [("2001", "2000"), ("2001", "2002")]
    assert "cumulative_ratio" not in result.summary


def test_the_uns_chains_multiply_to_the_change_since_their_start(wpp):
    result = ds.decompose(wpp, chained=True)
    chain, fixed = result.summary, ds.decompose(wpp, base="1950-1954").summary
    assert len(chain) == 2613
    assert set(chain["chain_start"]) == {"1950-1954"}
    assert chain["cumulative_ratio"].to_numpy() == pytest.approx(fixed["ratio"], rel=1e-12)
    assert (chain["cumulative_fertility_index"] * chain["cumulative_mortality_index"]).to_numpy() == pytest.approx(
        fixed["ratio"]
    )
    last = chain.query("area == 'Bulgaria'")
    assert last["cumulative_mortality_index"].iloc[-1] == pytest.approx(last["mortality_index"].prod())
    assert not says(result, "chain")


def test_a_chain_may_start_later_and_take_chosen_periods():
    data = series("2000", "2001", "2002", "2003")
    assert links(ds.decompose(data, chained=True, base=2001)) == [("2001", "2002"), ("2002", "2003")]
    assert links(ds.decompose(data, chained=True, target=[2000, 2003])) == [("2000", "2003")]


def test_a_chain_names_the_years_that_it_passes_over():
    result = ds.decompose(series("1990-1994", "1995-1999", "2005-2009"), chained=True)
    notes = result.notes[~result.notes["note"].isin(result.warnings["warning"])]
    assert notes.values.tolist() == [["A", "1995-1999", "2005-2009", "The chain passes over 2000-2004."]]


def test_a_chain_starts_again_after_skipped_links():
    data = without(series(*map(str, range(2000, 2006))), "death_rates", period="2002")
    result = ds.decompose(data, chained=True)
    assert links(result, "skipped") == [("2001", "2002"), ("2002", "2003")]
    assert result.summary["chain_start"].tolist() == ["2000", "2003", "2003"]
    assert result.summary["cumulative_ratio"].iloc[-1] == pytest.approx(
        row(ds.decompose(data, base=2003, target=2005))["ratio"]
    )
    assert says(result, "A link was skipped, so the cumulative indices start from 2003.")


def test_overlapping_periods_are_noted_and_nested_ones_refused():
    assert says(ds.decompose(series("2000-2002", "2001-2003"), chained=True), "years in common")
    with pytest.raises(ds.AnalysisError, match="A, 2000, 2000-2004: one period lies inside the other"):
        ds.decompose(series("2000", "2000-2004", "2005-2009"), chained=True)


def test_links_that_do_not_meet_are_pointed_out():
    data = series("2000", "2001", "2002")
    data = joined(
        without(data, "fertility_rates", period="2002"),
        {"fertility_rates": frame(["15-29", "30-49"], period="2002", rate=0.05)},
    )
    assert says(ds.decompose(data, chained=True), "R0 of 2001 differs between its two links")


@pytest.mark.parametrize("options", [{"chained": True}, {"base": 2000}])
def test_an_area_with_one_period_is_listed_and_not_lost(options):
    data = joined(series("2000", "2001"), series("2000", area="B"))
    assert ds.decompose(data, **options).skipped["area"].tolist() == ["B"]
    with pytest.raises(ds.AnalysisError, match=r"B, .*no second period"):
        ds.decompose(data, area=["A", "B"], **options)


def test_two_areas_are_compared_as_two_periods_are():
    by_area = joined(rates(), rates(area="B", fertility=RATES / 2, mortality=DEATH_RATES / 2))
    found, expected = row(ds.decompose(by_area, base_area="A")), row(ds.decompose(series("2000", "2001"), base=2000))
    assert found == expected | {"area": "B", "base_area": "A", "target": "2000"}


def test_areas_and_chains_through_the_command(wpp_db):
    areas = printed(wpp_db, "decompose", "--base-area", "Bulgaria", "--target", "1995-1999", "--summary")
    assert len(areas) == 200
    assert areas["r0_base"].to_numpy() == pytest.approx(0.5691, abs=5e-5)
    assert len(printed(wpp_db, "decompose", "--area", "Japan", "--chained", "--summary")["cumulative_ratio"]) == 13


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({}, "Give one base period"),
        ({"base": [2000, 2001]}, "Give one base period"),
        ({"chained": True, "base_area": "A"}, "within one area"),
        ({"chained": True, "base": 2001}, "nothing to compare"),
        ({"chained": True, "base": 2001, "target": 2000}, "runs forward from its base, 2001"),
        ({"base_area": "AA"}, "for the base area, 'AA'. .*'A'"),
        ({"base": 1990}, "in the base, there are no births or fertility_rates for 1990"),
        ({"base": 2000, "target": [2001, 2002]}, "in the target, there are no births or fertility_rates for 2002"),
    ],
)
def test_a_comparison_that_cannot_be_made_is_refused(options, message):
    with pytest.raises(ds.DemostatError, match=message):
        ds.decompose(series("2000", "2001"), **options)


@pytest.mark.parametrize("name", ["decompose", "decompose_mortality", "decompose_factors", "compare_standards"])
def test_a_shuffled_mixed_batch_equals_its_pairs_one_by_one(counts, name):
    published = without(series("2000", "2001", area="B"), "death_rates", period="2001")
    published["life_tables"] = frame(range(10, 60), "B", "2001", sex="female", lx=range(95_000, 90_000, -100))
    data, analysis = joined(series("2000", "2001"), published, counts), getattr(ds, name)
    batch = analysis({kind: rows.sample(frac=1, random_state=1) for kind, rows in data.items()}, base=2000, target=2001)
    assert len(batch.summary) == 5
    alone = [analysis(data, base=2000, target=2001, area=area) for area in batch.summary["area"]]
    for part in ("summary", "table"):
        expected = pd.concat([result.frames[part] for result in alone], ignore_index=True)
        pd.testing.assert_frame_equal(batch.frames[part], expected, rtol=1e-12, atol=1e-15)
