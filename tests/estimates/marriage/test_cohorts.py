"""Tables of real birth cohorts."""

import numpy as np
import pandas as pd
import pytest

import demostat as ds
from tests.estimates.marriage.cases import column, figure, in_groups, renamed, says, together


@pytest.mark.parametrize(
    ("cohort", "born", "first", "stop"),
    [(1975, [1975], 25, 36), (1990, [1990], 15, 21), ("1980-1982", [1980, 1981, 1982], 20, 29)],
)
def test_a_cohort_is_its_persons(north, northern_women, cohort, born, first, stop):
    result = ds.cohort_nuptiality(north, cohort=cohort)
    assert (figure(result, "ages"), figure(result, "complete")) == (f"{first}-{stop - 1}", False)
    assert not result.table["complete"].any()
    assert says(result, "An incomplete cohort's figures")
    women = northern_women[np.floor(northern_women["birth"]).isin(born)]
    married, died = (women[name] - women["birth"] for name in ("first_marriage", "death"))
    single = np.minimum(married, died) >= first
    assert figure(result, "ever_married") == pytest.approx((married < stop)[single].mean())
    assert figure(result, "died_single") == pytest.approx(((died < stop) & (died < married))[single].mean())
    assert figure(result, "single_at_start") == pytest.approx(single[died >= first].mean(), abs=0.002)


def test_only_cohorts_seen_at_every_age_are_complete(north):
    result = ds.cohort_nuptiality(north, ages=(20, 28))
    assert result.summary["cohort"].tolist() == [str(year) for year in range(1972, 1991)]
    assert result.summary.query("complete")["cohort"].tolist() == ["1980", "1981", "1982"]
    assert result.skipped.empty


def test_events_by_cohort_give_ages_reached(north, northern_women):
    keys = ["area", "period", "sex", "cohort", "previous_status"]
    data = north | {"marriages": north["marriages"].groupby(keys, as_index=False)["count"].sum()}
    result = ds.cohort_nuptiality(data, cohort=1975)
    women = northern_women.query("1975 <= birth < 1976 and first_marriage >= 2000")
    assert (figure(result, "method"), figure(result, "ages")) == ("parallelogram", "25-36")
    assert figure(result, "ever_married") == pytest.approx((women["first_marriage"] < 2012).mean())


def test_without_deaths_by_status_each_year_has_its_life_table(north):
    tables = [
        pd.DataFrame({"area": "Synthetic North", "sex": "female", "period": year, "age": range(60), "qx": risk})
        for year, risk in ((2000, 0.19), (2001, 0.0), (2002, 0.36))
    ]
    data = north | {"life_tables": pd.concat(tables)}
    result = ds.cohort_nuptiality(data, cohort=1975, ages=(25, 26), mortality="life_tables")
    assert column(result, "death_probability") == pytest.approx([0.1, 0.2])


def test_a_missing_year_ends_the_table(north):
    result = ds.cohort_nuptiality(north | {"marriages": north["marriages"].query("period != '2005'")}, cohort=1975)
    assert figure(result, "ages") == "25-28"
    assert says(result, "A year is missing")


def test_a_batch_equals_its_cohorts_one_by_one(north):
    shorter = renamed(north | {"marriages": north["marriages"].query("period < '2006'")}, "A")
    options = {"cohort": [1970, 1985], "interval": 0.9, "replicates": 100}
    whole = ds.cohort_nuptiality(together(shorter, north), **options)
    alone = [ds.cohort_nuptiality(data, **options) for data in (shorter, north)]
    pd.testing.assert_frame_equal(whole.table, pd.concat([part.table for part in alone], ignore_index=True))
    assert (whole.summary["ever_married_lower"] < whole.summary["ever_married"]).all()


def test_groups_need_graduation(north):
    data = {kind: in_groups(part) for kind, part in north.items()}
    with pytest.raises(ds.AnalysisError, match=r"ages are in groups.*graduate=True"):
        ds.cohort_nuptiality(data, cohort="1978-1982")
    coarse, fine = (
        ds.cohort_nuptiality(data, cohort="1978-1982", graduate=True),
        ds.cohort_nuptiality(north, cohort="1978-1982"),
    )
    assert figure(coarse, "ever_married") == pytest.approx(figure(fine, "ever_married"), abs=0.02)


def test_a_cohort_that_was_never_seen(north):
    with pytest.raises(ds.AnalysisError, match="1900, female: it is not observed at any age from 15 to 50"):
        ds.cohort_nuptiality(north, cohort=1900)
    with pytest.raises(ds.AnalysisError, match="not observed at any age"):
        ds.cohort_nuptiality({"marriages": north["marriages"]})


def test_command(french_command):
    done = french_command("cohort-nuptiality", "--cohort", "1982", "--sex", "female", "--format", "csv")
    assert "Metropolitan France,1982,female,30,0.05108" in done.stdout
