"""Tables on the screen, and a result's repr."""

import re

import numpy as np
import pandas as pd
import pytest
from rich.cells import cell_len

import demostat as ds
from demostat.results.text import frame_text
from tests.results.cases import AWKWARD, analyses, rates, results, run


def figures(text):
    return sorted(re.findall(r"-?\d+\.\d+", text))


def test_constant_keys_go_in_the_heading_and_one_summary_stands_upright(france):
    text = repr(ds.nuptiality_table(france, period=2012, sex="female"))
    tables = text.partition("Assumptions:")[0]
    assert text.startswith("Nuptiality table: Metropolitan France, 2012, female\n")
    assert tables.count("Metropolitan France") == 1
    assert re.search(r"^ever_married +0\.566728$", tables, re.MULTILINE)
    assert re.search(r"^mean_age +31\.1839$", tables, re.MULTILINE)
    assert re.search(r"^15 +0\.000014 +0\.000122 +100000 ", tables, re.MULTILINE)
    assert "- 8 marriages fall outside the table" in text


@pytest.mark.parametrize("analysis", sorted(set(analyses()) - {"check", "crosscheck"}))
@pytest.mark.parametrize("width", [80, 120])
def test_every_table_fits_and_keeps_every_figure(analysis, width):
    for result in results(analysis):
        for name in ("table", "summary"):
            whole = frame_text(result.frames[name], name, analysis)
            fitted = frame_text(result.frames[name], name, analysis, width=width)
            assert figures(fitted) == figures(whole) != []
            assert max(map(len, fitted.splitlines())) <= width


def test_a_difference_between_the_sexes_says_which_is_the_base():
    assert "women against men" in repr(results("decompose_life_expectancy")[1]).partition("\n\n")[0]


def test_counts_keep_their_digits_whatever_the_radix():
    data = rates(["A"])
    for radix, expected in ((100_000, " 100000 "), (1, " 1.00000 ")):
        assert expected in repr(ds.life_table(data, period=2000, radix=radix))


def test_inputs_show_the_decimals_that_they_have_and_nothing_small_becomes_zero():
    frame = pd.DataFrame({"count": [1349964.91, 2], "whole": [3.0, np.nan], "rate": [0.5, 3e-9], "r0": [-0.0, 1]})
    assert [line.split() for line in frame_text(frame).splitlines()[2:]] == [
        ["1349964.91", "3", "0.500000", "0"],
        ["2.00", "..", "3.0e-09", "1"],
    ]


def test_wide_and_control_characters_leave_the_columns_in_line():
    frame = pd.DataFrame({"area": ["東京", "София", "a\x1b[31m\nb"], "count": [1, 22, 333]})
    lines = frame_text(frame).splitlines()
    assert len(lines) == 5
    assert len(set(map(cell_len, lines))) == 1
    assert lines[-1].startswith(r"a\x1b[31m\nb")


def test_names_are_never_markup(awkward):
    shown = run("reproduction", "--summary", "--db", awkward).stdout
    assert all(area in shown for area in AWKWARD)
    html = ds.reproduction(rates(AWKWARD))._repr_html_()
    assert "&lt;b&gt;x&lt;/b&gt;" in html
    assert "<b>" not in html


def test_a_notebook_shows_the_figures_of_the_repr():
    result = ds.decompose(rates(["A"]), base=2000)
    assert figures(result._repr_html_()) == figures(repr(result))


def test_a_long_repr_says_what_it_leaves_out():
    result = ds.reproduction(rates([f"area {number}" for number in range(100)]))
    assert "... and 65 more rows in .summary" in repr(result)
    assert "The first 135 of 200 rows" in result._repr_html_()


def test_notes_are_whole_lines_outside_a_terminal(awkward):
    done = run("reproduction", "--db", awkward, env={"COLUMNS": "30"})
    assert "Note: No sex ratio at birth is given, so 1.05 was assumed." in done.stderr.splitlines()
    assert "Note" not in done.stdout


def test_the_nuptiality_table_is_one_block_unless_every_column_is_asked_for(france, monkeypatch):
    monkeypatch.setattr("demostat.cli.common.open_store", lambda *_: france)
    command = "nuptiality", "--period", 2012, "--sex", "female"
    headings = re.findall("^age .*", run(*command, env={"COLUMNS": "90"}).stdout, re.MULTILINE)
    assert [heading.split() for heading in headings] == [
        ["age", "marriage_probability", "death_probability", "single", "marriages", "deaths", "marriages_after"]
    ]
    for more in (["--all-columns"], ["--format", "csv"]):
        assert {"will_marry", "age_start"} <= set(re.findall(r"\w+", run(*command, *more).stdout))
