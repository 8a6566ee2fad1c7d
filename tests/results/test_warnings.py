"""A doubtful figure is never shown without its warning, and advice suits whoever reads it."""

import json
import re

import numpy as np
import openpyxl
import pandas as pd
import pytest
from matplotlib.text import Text

import demostat as ds
from demostat.messages import Note, Option, Problem
from demostat.results.remarks import frame_for
from tests.results.cases import rows, run

WARNING = "outside the usual 22 to 92"


def hamlet_and_town():
    """The town has Makeham's death rates, and the hamlet a tenth of them, so that its people live to about 100."""
    ages = np.arange(131)
    town = pd.DataFrame({"age": [*map(str, ages[:-1]), "130+"], "rate": 0.0003 + 0.00003 * np.exp(0.095 * ages)})
    town = town.assign(area="Town", period=2000, sex="female", rate=town["rate"].clip(upper=0.9))
    return {"death_rates": pd.concat([town.assign(area="Hamlet", rate=town["rate"] / 10), town], ignore_index=True)}


@pytest.fixture(scope="module")
def db(tmp_path_factory):
    path = tmp_path_factory.mktemp("warned") / "warned.db"
    with ds.Store(path) as store:
        store.load("death_rates", hamlet_and_town()["death_rates"])
    return path


def test_the_screen_has_the_warning_first_and_once(db, tmp_path):
    done = run("life-table", "--db", db)
    assert done.output.startswith("Warning: ")
    assert done.output.count(WARNING) == done.stderr.count(WARNING) == 1
    assert not re.search("warning", run("life-table", "--area", "Town", "--db", db).output, re.IGNORECASE)
    run("life-table", "--db", db, "--output", tmp_path / "t.txt")
    assert (tmp_path / "t.txt").read_text().startswith("Warning: ")


def test_the_repr_and_the_notebook_have_it_first_and_once():
    result = ds.life_table(hamlet_and_town())
    assert repr(result).startswith("Warnings:\n- ")
    assert repr(result).count(WARNING) == result._repr_html_().count(WARNING) == 1
    assert WARNING in result._repr_html_().partition("<table")[0]


@pytest.mark.parametrize("frame", ["table", "summary"])
def test_csv_and_json_mark_the_warned_rows_alone(db, frame):
    command = "life-table", "--db", db, "--frame", frame, "--format"
    head, *body = rows(run(*command, "csv").stdout)
    for found in ([dict(zip(head, row, strict=True)) for row in body], json.loads(run(*command, "json").stdout)):
        marks = {(row["area"], "unusual-figure" in row["warnings"]) for row in found}
        assert marks == {("Hamlet", True), ("Town", False)}


def test_the_page_has_it_before_any_figure_and_marks_the_population():
    top, _, rest = ds.report(hamlet_and_town()).html.partition("<main>")
    assert top.count(WARNING) == 1
    assert WARNING not in rest
    assert ["⚠" in caption for caption in re.findall("<caption>(?:Hamlet|Town).*", rest)] == [True, False]


def test_the_workbook_has_it_first_and_on_every_sheet(tmp_path):
    ds.life_table(hamlet_and_town()).to_excel(tmp_path / "t.xlsx")
    book = openpyxl.load_workbook(tmp_path / "t.xlsx")
    assert book.sheetnames[:3] == ["Warnings", "Summary", "Table"]
    assert book["Warnings"]["A5"].value == "Hamlet"
    assert all(WARNING in book[name]["A3"].value for name in ("Summary", "Table"))
    marks = {(row[0], bool(row[-1])) for row in book["Table"].iter_rows(min_row=5, values_only=True)}
    assert marks == {("Hamlet", True), ("Town", False)}


def test_a_plot_warns_of_the_populations_that_it_draws():
    def texts(**only):
        figure = ds.life_table(hamlet_and_town()).plot("survival", **only)
        return " ".join(text.get_text() for text in figure.findobj(Text))

    assert "Warning: " in texts()
    assert "Warning" not in texts(area="Town")


def test_a_strict_report_leaves_the_population_out_and_says_why():
    made = ds.report(hamlet_and_town(), strict=True)
    assert made.results[0].summary["area"].tolist() == ["Town"]
    assert re.search(r"<li>Hamlet, 2000, women: <span>it has a warning\. ", made.html)
    with pytest.raises(ds.AnalysisError, match="which strict=True refuses"):
        ds.report(ds.life_table(hamlet_and_town()), strict=True)


def test_a_strict_check_fails_on_a_warning(db):
    assert "--strict allows no warning" in run("check", "--strict", "--db", db, status=1).stderr
    assert run("check", "--db", db).stdout.startswith("What looks implausible")
    run("check", "--strict", "--area", "Town", "--db", db)
    tables = ds.check(hamlet_and_town(), strict=True).table.query("analysis == 'life_table'")
    assert dict(zip(tables["area"], tables["can_be_built"], strict=True)) == {"Hamlet": False, "Town": True}


def test_advice_is_spelled_for_its_reader():
    reason = Problem("x", "Ages are unknown[[: use {option}]].", option=Option("spread_unknown", True))
    note = Note("y", "It is cut[[; see {option}]].", option=Option("open_age", 85))
    base = ds.three_index(1, 2, 1, 2)
    frames = {**base.frames, "skipped": pd.DataFrame({"area": ["A", "B"], "reason": [str(reason), "As --stored."]})}
    result = ds.Result(base.title, frames, (note,), analysis="three_index", messages=(reason,))
    assert "open_age=85" in repr(result)
    assert frame_for(result, "skipped", "terminal")["reason"].tolist() == [
        "Ages are unknown: use --spread-unknown.",
        "As --stored.",
    ]
    assert {"Ages are unknown.", "It is cut.", "As --stored."} <= set(
        re.findall("<span>(.*?)<", ds.report(result).html)
    )


def test_the_village_gives_its_life_expectancy_only_under_a_warning(shared, tmp_path):
    db = "--db", tmp_path / "village.db"
    for kind in ("population", "deaths"):
        run("load", kind, shared / "faults" / "figures" / "village" / f"{kind}.csv", *db)
    assert run("life-table", *db).output.startswith("Warning: ")
    head, *body = rows(run("life-table", "--format", "csv", *db).stdout)
    assert all(row[head.index("warnings")] for row in body)
    for name in ("t.html", "t.xlsx"):
        run("life-table", "--output", tmp_path / name, *db)
    assert 'id="warnings"' in (tmp_path / "t.html").read_text("utf-8").partition("<main>")[0]
    assert openpyxl.load_workbook(tmp_path / "t.xlsx")["Summary"]["A3"].value.startswith("Warning: ")
