"""Pages and workbooks about many areas."""

import re

import openpyxl
import pandas as pd

import demostat as ds
from demostat.results import workbook
from tests.batch.test_area_sums import COUNTS, TREE
from tests.estimates.mortality.cases import SINGLE, human, rows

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


def test_a_workbook_too_long_for_a_sheet_holds_the_summaries_and_says_so(tmp_path, monkeypatch):
    monkeypatch.setattr(workbook, "_MOST_ROWS", 1000)
    ds.life_table(DATA).to_excel(tmp_path / "areas.xlsx")
    book = openpyxl.load_workbook(tmp_path / "areas.xlsx")
    assert "Table" not in book.sheetnames
    cells = [str(cell) for row in book["Summary"].values for cell in row]
    assert "Nation" in cells
    assert any("more than a sheet holds, so it is not in this workbook" in cell for cell in cells)
