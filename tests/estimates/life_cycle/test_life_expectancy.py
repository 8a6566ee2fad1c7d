"""The split of a difference in life expectancy by age."""

import numpy as np
import pandas as pd
import pytest

import demostat as ds

AGES = ["0", "1-4", *(f"{x}-{x + 4}" for x in range(5, 85, 5)), "85+"]
DYING = 2e-4 + 3e-5 * np.exp(0.1 * np.array([50, 3, *range(7, 90, 5)]))


def rates(factor=1.0, area="A", period=2000, sex="female"):
    return pd.DataFrame({"area": area, "period": period, "sex": sex, "age": AGES, "rate": DYING * factor})


def split(*frames, **options):
    return ds.decompose_life_expectancy({"death_rates": pd.concat(frames)}, **options)


def test_american_women_from_1935_to_1995(shared):
    book = pd.read_csv(shared / "reference" / "published" / "arriaga_us_women.csv")
    tables = [
        pd.DataFrame({"area": "US", "period": year, "sex": "female", "age": AGES, "lx": book[f"l{side}x"]}).assign(
            Lx=-np.diff(book[f"l{side}x"] * book[f"e{side}x"], append=0)
        )
        for side, year in ((1, 1935), (2, 1995))
    ]
    result = ds.decompose_life_expectancy({"life_tables": pd.concat(tables)}, base=1935, direction="forward")
    parts = result.table.set_index("age")["contribution"]
    assert parts[["0", "1-4", "85+"]].tolist() == pytest.approx([3.06, 1.11, 0.26], abs=0.005)
    assert parts.sum() == pytest.approx(15.68, abs=0.005) == result.summary["change"].item()


def test_the_parts_add_up_and_swapping_flips_their_signs():
    frames = rates(), rates(np.linspace(0.5, 1.1, len(AGES)), period=2010)
    there, back = split(*frames, base=2000), split(*frames, base=2010)
    assert there.table["contribution"].tolist() == pytest.approx((-back.table["contribution"]).tolist())
    change = ds.life_table({"death_rates": pd.concat(frames)}).summary["e0"].diff()[1]
    assert there.table["contribution"].sum() == pytest.approx(change)
    assert there.summary.filter(like="contribution").sum(axis=1).item() == pytest.approx(change)


@pytest.mark.parametrize(
    ("other", "options"),
    [({"period": 2010}, {"base": 2000}), ({"area": "B"}, {"base_area": "A"}), ({"sex": "male"}, {"base_sex": "F"})],
)
def test_a_difference_at_one_age_is_credited_to_it(other, options):
    result = split(rates(), rates(np.where(np.array(AGES) == "85+", 0.5, 1), **other), **options)
    (row,) = result.summary.to_dict("records")
    gain = result.table["survivors_base"].iloc[-1] / DYING[-1]
    assert row["contribution_from_65"] == pytest.approx(gain, rel=1e-4)
    # The sexes have rules of their own for the years lived by infants who die.
    assert result.table["contribution"][:-1].abs().max() < 1e-3


def test_tables_of_different_ages_are_compared_on_the_common_groups():
    shorter = rates(0.8, period=2010)[:-1].replace({"age": {"80-84": "80+"}})
    result = split(rates(), shorter, base=2000)
    assert result.table["age"].iloc[-1] == "80+"
    assert result.table["contribution"].sum() == pytest.approx(result.summary["change"].item())


def test_a_table_that_is_cut_off_is_refused_with_a_closure_that_works():
    frames = rates()[:-1], rates(0.8, period=2010)[:-1]
    with pytest.raises(ds.AnalysisError, match="in the base, the life table is cut off") as refusal:
        split(*frames, base=2000)
    (option,) = refusal.value.reasons[0].remedy
    assert split(*frames, base=2000, **{option.name: option.value}).summary["change"].item() > 1
