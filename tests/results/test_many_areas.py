"""Pages and workbooks about many areas."""

import re

import openpyxl
import pandas as pd
import pytest

import demostat as ds
from demostat.results import ranking, workbook
from tests.batch.test_area_sums import COUNTS, TREE
from tests.estimates.mortality.cases import SINGLE, human, rows
from tests.results import cases

DATA = COUNTS | {"areas": TREE.assign(name=["<b>Alfa</b>", "", "", "", "", ""])}


def ranked(html):
    tables = re.findall(r'<table class="ranking">.*?</table>', html, re.S)
    return [re.findall(r'<th scope="row"><a [^>]*>(.*?)</a>', table) for table in tables]


def test_the_whole_comes_first_and_each_level_is_ranked():
    made = ds.report(DATA)
    assert "e0_lower" in made.results[0].summary
    assert ranked(made.html) == [["South", "North"], ["C", "&lt;b&gt;Alfa&lt;/b&gt;", "D", "B"]]
    assert made.html.index("<caption>Nation") < made.html.index("Ranking")
    assert set(re.findall(r'href="#(area-\d+)"', made.html)) == set(re.findall(r'id="(area-\d+)"', made.html))
    assert "<b>" not in made.html


def test_within_an_area_the_report_has_that_area_too():
    (result,) = ds.report(DATA, within="North", window=3).results
    assert result.summary[["area", "period"]].values.tolist() == [[area, "2000-2002"] for area in ("A", "B", "North")]


def test_intervals_that_nobody_asked_for_cost_no_area_its_place():
    (result,) = ds.report(DATA | {"death_rates": rows(SINGLE, rate=human(SINGLE)).assign(area="Abroad")}).results
    assert "Abroad" in set(result.summary["area"])


def test_areas_with_no_hierarchy_are_ranked_too():
    rates = pd.concat(rows(SINGLE, rate=human(SINGLE) * (1 + n / 50)).assign(area=f"Area {n}") for n in range(40))
    assert ranked(ds.report({"death_rates": rates}).html) == [[f"Area {n}" for n in range(40)]]


def within_the_nation(parents):
    """The page of the areas under the nation, which is not itself in the result."""
    towns = [area for area in parents if area not in parents.values()]
    data = {
        "deaths": pd.concat(
            rows(SINGLE, count=1e4 * human(SINGLE) * (9 + n)).assign(area=a) for n, a in enumerate(towns)
        ),
        "exposure": pd.concat(rows(SINGLE, person_years=1e5).assign(area=area) for area in towns),
        "areas": pd.DataFrame({"area": list(parents), "parent": list(parents.values())}),
    }
    return ds.report(ds.life_table(data, within="Nation")).html


def test_one_county_among_towns_is_not_taken_for_the_whole():
    page = within_the_nation(dict.fromkeys("AB", "County") | dict.fromkeys([*"CDEF", "County"], "Nation"))
    assert '<p class="subtitle">7 areas</p>' in page
    assert 'class="whole"' not in page


def test_neither_of_two_halves_is_marked_as_the_whole():
    halves = dict.fromkeys(["North", "South"], "Nation")
    page = within_the_nation(dict.fromkeys("ABC", "North") | dict.fromkeys("DEF", "South") | halves)
    assert ranked(page) == [list("ABCDEF")]
    assert 'class="whole"' not in page
    assert "The line marks Nation." in ds.report(DATA).html


def test_marriages_followed_for_longer_are_not_ranked_against_the_others():
    """A has twice B's divorce rate, and is known for five durations where B and C are for twenty."""
    rates = {"A": (20, 5), "B": (10, 20), "C": (5, 20)}
    divorces = [(area, 1990 + k, k, count) for area, (count, years) in rates.items() for k in range(years)]
    data = {
        "divorces_by_duration": pd.DataFrame(divorces, columns=["area", "period", "duration_reached", "count"]),
        "marriage_totals": pd.DataFrame({"area": list(rates), "period": 1990, "count": 1000}),
    }
    found = ranking.ranked(ds.divorce_table(data, cohort=1990), "total_divorce_rate").set_index("area")
    assert found["total_divorce_rate"].to_dict() == pytest.approx({"A": 0.1, "B": 0.2, "C": 0.1})
    assert found["rank"].to_dict() == {"A": 1, "B": 1, "C": 2}


def test_a_ranking_of_ratios_says_what_they_are_to():
    result = ds.decompose(cases.rates(list("ABCDEFGH")), base_area="A", target=2010)
    assert "<caption>2010, compared with A, 7 areas</caption>" in ds.report(result).html


def test_a_workbook_names_its_areas_on_every_sheet_and_in_its_footer(tmp_path):
    named = COUNTS | {"areas": TREE.assign(name=["Alfa & Omega", "", "", "", "", ""])}
    for area in ("A", ["A", "B"]):
        ds.life_table(named, area=area, period=2000).to_excel(tmp_path / f"{len(area)}.xlsx")
    one, two = (openpyxl.load_workbook(tmp_path / f"{count}.xlsx")["Table"] for count in (1, 2))
    assert one["A2"].value.startswith("Alfa & Omega (A), 2000")
    assert "Life table. Alfa && Omega (A), 2000" in one.oddFooter.left.text
    assert [cell.value for cell in two["D"][3:5]] == ["Name", "Alfa & Omega"]


def test_a_workbook_too_long_for_a_sheet_holds_the_summaries_and_says_so(tmp_path, monkeypatch):
    monkeypatch.setattr(workbook, "_MOST_ROWS", 1000)
    ds.life_table(DATA).to_excel(tmp_path / "areas.xlsx")
    book = openpyxl.load_workbook(tmp_path / "areas.xlsx")
    assert "Table" not in book.sheetnames
    cells = [str(cell) for row in book["Summary"].values for cell in row]
    assert "Nation" in cells
    assert any("more than a sheet holds, so it is not in this workbook" in cell for cell in cells)
