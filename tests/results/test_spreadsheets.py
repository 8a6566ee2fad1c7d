"""Workbooks, and workbooks and CSV files as LibreOffice Calc opens them."""

import shutil
import subprocess

import numpy as np
import openpyxl
import pandas as pd
import pytest

import demostat as ds
from demostat.messages import shown
from demostat.results import workbook
from tests.results.cases import AWKWARD, rates, run
from tests.support import absent


def cells(sheet):
    return [cell for row in sheet.iter_rows() for cell in row if cell.value is not None]


def test_a_workbook_has_the_figures_the_sources_and_the_assumptions(france, tmp_path):
    result = ds.nuptiality_table(france, period=2012, sex="female")
    result.to_excel(tmp_path / "t.xlsx")
    book = openpyxl.load_workbook(tmp_path / "t.xlsx")
    assert book.sheetnames == [
        "Summary",
        "Classic layout",
        "Table",
        "Gross table",
        "Marriage cohort",
        "Sources and assumptions",
    ]
    table = pd.read_excel(tmp_path / "t.xlsx", "Table", header=3, engine="openpyxl", dtype={"Age": object})
    np.testing.assert_allclose(table["Probability of first marriage"], result.table["marriage_probability"], rtol=1e-15)
    assert table["Age"].tolist() == result.table["age"].tolist()
    summary = {name.value: value for name, value in book["Summary"].iter_rows(min_row=4)}
    assert summary["Ever married"].value == pytest.approx(0.566728, abs=5e-7)
    assert summary["Ever married"].number_format == "#,##0.0%"
    assert summary["Mean age at first marriage"].number_format == "#,##0.0"
    assert summary["Mean age at first marriage"].value == pytest.approx(31.1839, abs=5e-5)
    notes = [cell.value for cell in cells(book["Sources and assumptions"])]
    assert {shown(note, "publication") for note in result.assumptions} <= set(notes)
    assert sum(note.endswith(": INSEE") for note in notes) == len(result.sources) > 0


def test_inputs_and_a_chosen_frame_in_bulgarian(awkward, tmp_path):
    run("show", "death_rates", "--db", awkward, "--output", tmp_path / "a.xlsx", "--language", "bg")
    sheet = openpyxl.load_workbook(tmp_path / "a.xlsx")["Данни"]
    assert [cell.value for cell in sheet[4]] == ["Територия", "Период", "Пол", "Възраст", "Коефициент"]
    assert [cell.value for cell in sheet[7]][1:] == ["2000", "жени", "5-9", 0.002]
    run("life-table", "--summary", "--db", awkward, "--output", tmp_path / "b.xlsx", "--language", "bg")
    assert openpyxl.load_workbook(tmp_path / "b.xlsx").sheetnames == [
        "Предупреждения",
        "Обобщение",
        "Източници и допускания",
    ]


def test_missing_and_infinite_values_and_times(tmp_path):
    frame = pd.DataFrame({"x": [np.nan, np.inf, 1], "loaded_at": pd.Timestamp("2020-01-01", tz="UTC")})
    workbook.write_table(frame, tmp_path / "t.xlsx")
    found = list(openpyxl.load_workbook(tmp_path / "t.xlsx").active.iter_rows(min_row=5, values_only=True))
    assert found == [(x, "2020-01-01 00:00:00+00:00") for x in (None, "inf", 1)]


def test_a_table_too_long_for_a_sheet_is_refused_and_not_cut(tmp_path):
    with pytest.raises(ds.OptionError, match="A sheet holds 1,048,572 rows, and this table has 1,048,573"):
        workbook.write_table(pd.DataFrame({"x": np.zeros(1_048_573)}), tmp_path / "t.xlsx")
    assert not list(tmp_path.iterdir())


def test_names_and_ages_stay_text_in_calc(awkward, tmp_path):
    calc = shutil.which("soffice") or absent("LibreOffice Calc is not installed")
    run("life-table", "--db", awkward, "--output", tmp_path / "book.xlsx")
    run("life-table", "--db", awkward, "--output", tmp_path / "ours.csv")
    ds.life_table(rates(AWKWARD)).table.to_csv(tmp_path / "unguarded.csv", index=False)
    command = [calc, f"-env:UserInstallation={(tmp_path / 'profile').as_uri()}", "--headless", "--convert-to", "xlsx"]
    files = ["--outdir", "opened", "book.xlsx", "ours.csv", "unguarded.csv"]
    subprocess.run([*command, *files], cwd=tmp_path, check=True, capture_output=True, timeout=180)

    def opened(name):
        found = [cell for sheet in openpyxl.load_workbook(tmp_path / "opened" / name) for cell in cells(sheet)]
        return {c.value for c in found if c.data_type == "s"}, {c.value for c in found if c.data_type == "f"}

    assert opened("unguarded.xlsx")[1] == {"=1+1"}
    for name, expected in (("book.xlsx", {*AWKWARD, "5-9", "10-14"}), ("ours.xlsx", {"<b>x</b>", "'=1+1"})):
        texts, formulas = opened(name)
        assert expected <= texts
        assert not formulas
