"""The Coale-McNeil and the Hernes model, against curves integrated from their definitions."""

import io

import numpy as np
import pandas as pd
import pytest
from scipy.integrate import quad, solve_ivp

import demostat as ds
from tests.estimates.marriage.cases import (
    census,
    column,
    figure,
    frame,
    from_rates,
    given,
    joined,
    renamed,
    says,
    together,
)

EDGES = np.arange(15, 52)


def coale_mcneil(ages, ultimate_share, origin, scale):
    def density(age):
        z = (age - origin) / scale - 6.06
        return np.exp(-0.174 * z - np.exp(-0.2881 * z))

    return ultimate_share * np.array([quad(density, 0, age)[0] for age in ages]) / quad(density, 0, 300, limit=200)[0]


def hernes(ages, ultimate_share, pressure, decay):
    def slope(age, share):
        return pressure * decay ** (age - 15) * share * (1 - share)

    path = solve_ivp(slope, (300, ages[0]), [ultimate_share], t_eval=ages[::-1], rtol=1e-11, atol=1e-14)
    return path.y[0, ::-1]


CASES = [
    ("coale-mcneil", coale_mcneil, {"ultimate_share": 0.9, "origin": 14, "scale": 0.7}),
    ("coale-mcneil", coale_mcneil, {"ultimate_share": 0.55, "origin": 19, "scale": 1.3}),
    ("hernes", hernes, {"ultimate_share": 0.93, "pressure": 1.1, "decay": 0.85}),
    ("hernes", hernes, {"ultimate_share": 0.6, "pressure": 1.6, "decay": 0.88}),
]


def probabilities(married):
    return np.diff(married) / (1 - married[:-1])


@pytest.mark.parametrize("width", [1, 5])
@pytest.mark.parametrize(("model", "curve", "parameters"), CASES)
def test_known_parameters_are_recovered(model, curve, parameters, width):
    edges = EDGES[::width]
    g = probabilities(curve(edges, **parameters))
    labels = [f"{age}-{age + width - 1}" for age in edges[:-1]]
    data = given(dict(zip(labels, g * (1 - 0.01 / 2), strict=True)), dict.fromkeys(labels, 0.01))
    result = ds.nuptiality_model(data, model=model)
    assert {name: figure(result, name) for name in parameters} == pytest.approx(parameters, rel=1e-5)
    assert column(result, "residual") == pytest.approx([0] * len(g), abs=1e-6)


def observed_cohort(married, first, stop):
    """Those born in 1980, counted at the ages reached from `first` up to `stop`."""
    people = dict(zip(EDGES, 1e5 * (1 - married), strict=True))
    years = [(age, str(1980 + age)) for age in range(first, stop)]
    return {
        "population": joined(*(census(f"{y}-01-01", {age - 1: people[age]}, {age - 1: 1e5}) for age, y in years)),
        "marriages": joined(*(frame({1980: people[age] - people[age + 1]}, by="cohort", period=y) for age, y in years)),
    }


@pytest.mark.parametrize("first", [15, 24])
@pytest.mark.parametrize(("model", "curve", "parameters"), CASES[1::2])
def test_a_cohort_is_completed(model, curve, parameters, first):
    married = curve(EDGES - 0.5, **parameters)
    result = ds.nuptiality_model(observed_cohort(married, first, 33), model=model, cohort=1980, mortality="none")
    assert figure(result, "observed_ages") == f"{first}-32"
    assert column(result, "marriage_probability") == pytest.approx(probabilities(married), abs=1e-5)
    assert result.table["observed_probability"].notna().sum() == 33 - first
    unseen = 1 - (married[33 - 15] - married[first - 15]) / married[-1]
    assert figure(result, "extrapolated_share") == pytest.approx(unseen, abs=1e-4)


def test_a_completed_table_may_begin_at_a_later_age():
    married = coale_mcneil(EDGES - 0.5, 0.9, 16, 0.7)
    result = ds.nuptiality_model(observed_cohort(married, 26, 36), cohort=1980, ages=(22, 50), mortality="none")
    assert column(result, "marriage_probability") == pytest.approx(probabilities(married)[22 - 15 :], abs=1e-4)


def test_a_completed_cohort_keeps_what_was_observed(north):
    seen = ds.cohort_nuptiality(north, cohort=1975)
    table = ds.nuptiality_model(north, cohort=1975, radix=1).table.set_index("age")
    assert table.loc["25":"35", "marriage_probability"].tolist() == column(seen, "marriage_probability")
    assert table.loc["25", "single"] == pytest.approx(figure(seen, "single_at_start"))


@pytest.mark.parametrize(("model", "curve", "parameters"), CASES[1::2])
def test_small_areas_are_smoothed_and_their_errors_known(model, curve, parameters):
    g, rng = probabilities(curve(EDGES, **parameters)), np.random.default_rng(1)
    areas = []
    for area in range(100):
        married = rng.binomial(300, g)
        counts = (dict(zip(EDGES, values, strict=False)) for values in (married, 300 - married / 2))
        areas.append(renamed(from_rates(*counts), str(area)))
    result = ds.nuptiality_model(together(*areas), model=model, interval=0.95, replicates=200)
    summary, table = result.summary, result.table
    fitted, observed = (table[f"{name}_probability"] - np.tile(g, 100) for name in ("fitted", "observed"))
    assert fitted.std() < observed.std() / 2
    assert summary["ultimate_share"].std() == pytest.approx(summary["ultimate_share_error"].mean(), rel=0.2)
    for name, value in parameters.items():
        assert ((summary[f"{name}_lower"] < value) & (value < summary[f"{name}_upper"])).mean() >= 0.88


@pytest.mark.parametrize("model", ["coale-mcneil", "hernes"])
def test_france_with_its_residuals(french_command, french_data, model):
    done = french_command("nuptiality-model", "--model", model, "--sex", "female", "--format", "csv")
    table, net = pd.read_csv(io.StringIO(done.stdout)), ds.nuptiality_table(french_data, sex="female")
    assert (table["fitted_probability"] + table["residual"]).tolist() == pytest.approx(
        column(net, "marriage_probability")
    )
    assert table["residual"].abs().max() < 0.01
    assert table["marriages_after"][0] / 100_000 == pytest.approx(figure(net, "ever_married"), abs=0.005)
    assert "residuals are larger than chance explains" in done.stderr


@pytest.mark.parametrize("model", ["coale-mcneil", "hernes"])
def test_a_fit_that_does_not_converge_says_so(model):
    spike = given({age: 0.9 if age == 30 else 1e-9 * (30 < age < 34) for age in range(15, 51)})
    with pytest.raises(ds.AnalysisError, match="A, 2010, female: the fit did not converge"):
        ds.nuptiality_model(spike, model=model)
    good = renamed(given(dict(zip(EDGES, probabilities(hernes(EDGES, 0.9, 1, 0.86)), strict=False))), "B")
    result = ds.nuptiality_model(together(spike, good), model=model, errors="skip")
    assert (figure(result, "area"), result.skipped["area"].item()) == ("B", "A")
    assert says(result, "no deviance or standard error")


def test_too_few_ages():
    with pytest.raises(ds.AnalysisError, match="needs marriages at 4 ages or more"):
        ds.nuptiality_model(given({20: 0.1, 21: 0.2, 22: 0.1}))


def test_a_period_and_a_cohort_exclude_each_other(north):
    with pytest.raises(ds.OptionError, match="A cohort has no period"):
        ds.nuptiality_model(north, period=2005, cohort=1975)


def test_published_colombia(shared):
    """Rodriguez and Trussell (1980) give the mean, the standard deviation and the share that ever marries."""
    counts = pd.read_csv(shared / "reference" / "published" / "colombia_first_marriages.csv", index_col="age")
    lived = counts["at_risk"] - counts["marriages"] / 2
    result = ds.nuptiality_model(from_rates(counts["marriages"].to_dict(), lived.to_dict()), ages="10-38")
    origin, scale = figure(result, "origin"), figure(result, "scale")
    assert (origin + 11.36 * scale, 6.583 * scale) == pytest.approx((20.436, 5.377), abs=0.006)
    assert figure(result, "ultimate_share") == pytest.approx(0.885, abs=5e-4)
