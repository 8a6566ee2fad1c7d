"""Plots: that each analysis has one, and that they draw the result's own figures."""

import os
import subprocess
import sys
from dataclasses import replace

import matplotlib
import numpy as np
import pandas as pd
import pytest
from matplotlib.figure import Figure
from matplotlib.text import Text

import demostat as ds
from demostat.results.ranking import ranked
from tests.results.cases import AWKWARD, CAPITAL, analyses, country, rates, results


def texts(figure):
    figure.draw_without_rendering()
    return [text.get_text() for text in figure.findobj(Text) if text.get_text()]


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("analysis", analyses())
def test_every_analysis_has_a_plot_with_data_in_it(analysis):
    for result in results(analysis):
        figure = result.plot(language="bg")
        assert isinstance(figure, Figure)
        assert figure.axes
        for axes in figure.axes:
            assert axes.has_data()
            assert np.isfinite(axes.dataLim.get_points()).all()
            assert not axes.get_title("left").isascii()
    figure.draw_without_rendering()


def test_the_nuptiality_plot_draws_the_table(france):
    result = ds.nuptiality_table(france, period=2012, sex="female")
    figure = result.plot()
    probabilities, fates = figure.axes
    np.testing.assert_array_equal(probabilities.lines[0].get_xdata(), np.arange(15, 51))
    np.testing.assert_array_equal(probabilities.lines[0].get_ydata(), result.table["marriage_probability"])
    tops = [layer.get_paths()[0].vertices[:, 1].max() for layer in fates.collections]
    assert tops == pytest.approx([0.566728, 0.566728 + 0.016166, 1], abs=1e-6)
    assert {"Ever married: 56.7%", "Nuptiality table: Metropolitan France, 2012, women"} <= set(texts(figure))


def test_each_line_keeps_its_name_when_the_summary_is_ranked():
    constant = pd.DataFrame({"area": ["A", "B", "C"], "rate": [0.02, 0.03, 0.01]})
    ages = pd.DataFrame({"period": 2000, "sex": "male", "age": ["0-39", "40-79", "80+"]})
    result = ds.life_table({"death_rates": constant.merge(ages, how="cross")})
    (axes,) = replace(result, frames={**result.frames, "summary": ranked(result, "e0")}).plot("death_rates").axes
    names = [text.get_text() for text in axes.get_legend().get_texts()]
    assert names == ["C", "A", "B"]
    np.testing.assert_allclose([line.get_ydata() for line in axes.lines], [[0.01] * 3, [0.02] * 3, [0.03] * 3])


def test_the_waterfall_leads_from_one_r0_to_the_other():
    first, last, *steps = ds.three_index(1.038, 0.603, 1.067, 0.621).plot().axes[0].patches
    levels = [first.get_height(), *(step.get_y() + step.get_height() for step in steps)]
    assert [step.get_y() for step in steps] == pytest.approx(levels[:-1])
    assert (levels[0], levels[-1], last.get_height()) == pytest.approx((1.038, 0.603, 0.603))


def test_a_series_has_its_interval_as_a_band():
    result = ds.reproduction(country(), area=CAPITAL, interval=0.9, replicates=100)
    (axes,) = result.plot("r0").axes
    np.testing.assert_array_equal(axes.lines[0].get_xydata(), np.c_[2000:2012, result.summary["r0"]])
    band = set(axes.collections[0].get_paths()[0].vertices[:, 1])
    assert band == {*result.summary["r0_lower"], *result.summary["r0_upper"]}
    assert axes.get_title("left") == "Net reproduction rate, with the 90% interval"


def test_chiangs_interval_has_its_level_though_none_was_asked_for():
    result = ds.life_table(country(), area=CAPITAL, period=2005, interval_method="chiang")
    assert result.plot("e0").axes[0].get_title("left").endswith("with the 95% interval")


def test_incomplete_cohorts_stay_out_of_the_series():
    result = ds.cohort_nuptiality(country(), area=CAPITAL, sex="female", ages="20-23")
    complete = result.summary.query("complete")
    assert 2 < len(complete) < len(result.summary)
    drawn = result.plot("ever_married").axes[0].lines[0].get_ydata()
    np.testing.assert_array_equal(drawn, complete["ever_married"])


def test_hundreds_of_populations_make_a_crowd_with_its_median(world):
    result = ds.reproduction(world, period="2015-2019")
    assert {"201 populations", "Median", "Niger", "Republic of Korea"} <= set(texts(result.plot()))
    assert len(result.plot("fertility", area=["Bulgaria", "France"]).axes[0].lines) == 2
    cloud = ds.decompose(world, base="1985-1989", target="1995-1999").plot("effects").axes[0].lines[0]
    assert len(cloud.get_xdata()) == 201


def test_names_stay_text():
    result = ds.decompose(rates(AWKWARD), base=2000)
    figure = result.plot()
    assert set(AWKWARD) <= {text.get_text() for text in figure.axes[1].get_legend().get_texts()}
    # As mathematics, "$a_$" is an error.
    assert "$a_$ or $5" in texts(figure)
    assert any("$a_$ or $5" in text for text in texts(ds.life_table(rates(["$a_$ or $5"])).plot()))
    with pytest.raises(ValueError, match="a_"):
        texts(Figure().add_subplot(title="$a_$").figure)


def test_bulgarian_has_the_decimal_comma():
    found = texts(ds.decompose(rates(["A"]), base=2000).plot(language="bg"))
    assert "Плодовитост" in found
    assert any("0,2" in text for text in found)
    assert not [text for text in found if "." in text]


def test_a_plot_is_repeatable_and_leaves_the_settings_alone():
    result, before = ds.three_index(1, 2, 1, 2), dict(dict.items(matplotlib.rcParams))
    assert result.plot().content("svg") == result.plot().content("svg")
    assert dict(dict.items(matplotlib.rcParams)) == before


def test_a_plot_needs_no_pyplot_and_shows_in_a_notebook():
    code = (
        "import sys, demostat as ds; picture = ds.three_index(1, 2, 1, 2).plot()._repr_png_(); "
        "print(picture[1:4], 'matplotlib.pyplot' in sys.modules)"
    )
    environment = {name: value for name, value in os.environ.items() if name != "DISPLAY"}
    done = subprocess.run([sys.executable, "-c", code], env=environment, capture_output=True, text=True, check=True)
    assert done.stdout.strip() == "b'PNG' False"


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"kind": "pie"}, "kind cannot be 'pie': choose from survival, death_rates, e0"),
        ({"language": "fr"}, "language cannot be 'fr': choose from en, bg"),
        ({"area": "B"}, "no area 'B' among"),
        ({"colour": "red"}, "no 'colour' to choose by"),
    ],
)
def test_a_wrong_choice_is_named(arguments, message):
    with pytest.raises(ds.OptionError, match=message):
        ds.life_table(rates(["A"])).plot(**arguments)
