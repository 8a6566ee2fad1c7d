"""CSV, JSON, files and progress, through the command line."""

import errno
import json
import os
import re
import subprocess
import sys
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

import demostat as ds
from demostat.results.interchange import csv_text, json_text
from tests.results.cases import AWKWARD, rates, rows, run


def test_csv_and_json_have_full_precision_and_are_alone(awkward):
    expected = ds.reproduction(rates(AWKWARD)).summary["r0"].tolist()
    command = "reproduction", "--summary", "--db", awkward, "--format"
    assert [row["r0"] for row in json.loads(run(*command, "json").stdout)] == expected
    head, *body = rows(run(*command, "csv").stdout)
    assert [float(row[head.index("r0")]) for row in body] == expected


def test_json_is_valid_with_any_number():
    frame = pd.DataFrame({"x": [np.nan, np.inf, -np.inf, 0.1], "n": pd.array([1, None, 3, 4], "Int64")})
    found = json.loads(json_text(frame), parse_constant=pytest.fail)
    assert [(row["x"], row["n"]) for row in found] == [(None, 1), (None, None), (None, 3), (0.1, 4)]
    assert json.loads(json_text(frame.head(0))) == []


def test_only_text_that_would_run_is_escaped():
    texts = ["=1+1", "+1", "-A1", "@SUM(1)", " =1", "'=1", "5-9", "10-14", "85+", "-", "'s-Hertogenbosch"]
    written = rows(csv_text(pd.DataFrame({"text": texts, "number": -1.5})))[1:]
    assert [text for text, _ in written] == [f"'{text}" for text in texts[:6]] + texts[6:]
    assert {number for _, number in written} == {"-1.5"}


@given(st.lists(st.text("='+-@ a,\"\n\r\t", min_size=1), min_size=1))
def test_the_escape_can_be_undone(texts):
    written = [row[0] for row in rows(csv_text(pd.DataFrame({"text": texts, "n": 1})))[1:]]
    assert [re.sub(r"^'(?='*\s*[=+\-@].)", "", text, flags=re.DOTALL) for text in written] == texts


@pytest.mark.parametrize("area", ["<b>x</b>", "_София", "=1+1"])
def test_what_show_wrote_loads_again_unchanged(awkward, tmp_path, area):
    run("show", "death_rates", "--area", area, "--db", awkward, "--output", tmp_path / "rates.csv")
    with ds.Store(awkward) as old, ds.Store(tmp_path / "new.db") as new:
        new.load("death_rates", tmp_path / "rates.csv")
        pd.testing.assert_frame_equal(new.read("death_rates"), old.read("death_rates", area=area), check_exact=True)


@pytest.mark.parametrize(
    "environment", [{"LC_ALL": "C", "PYTHONUTF8": "0", "PYTHONCOERCECLOCALE": "0"}, {"PYTHONIOENCODING": "cp1252"}]
)
def test_any_locale_gives_utf8_to_programs_and_escapes_to_the_screen(awkward, environment):
    def printed(form):
        command = [sys.executable, "-m", "demostat", "show", "fertility_rates", "--db", awkward, "--format", form]
        return subprocess.run(command, env=os.environ | environment, capture_output=True, check=True).stdout

    assert "_София" in printed("csv").decode("utf-8")
    assert rb"_\u0421\u043e" in printed("table")


@pytest.mark.parametrize(
    ("ending", "start"),
    [
        ("png", b"\x89PNG"),
        ("svg", b"<?xml"),
        ("pdf", b"%PDF"),
        ("XLSX", b"PK"),
        ("html", b"<!DOCTYPE"),
        ("txt", b"Dec"),
    ],
)
def test_the_ending_chooses_the_form(awkward, tmp_path, ending, start):
    path = tmp_path / f"out.{ending}"
    done = run("decompose", "--base", 2000, "--area", "=1+1", "--db", awkward, "--output", path)
    assert path.read_bytes().startswith(start)
    assert done.stdout == ""


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["life-table", "--output", "t.xls"], "--output cannot end in .xls: choose from"),
        (["life-table", "--output", "t.xlsx", "--format", "csv"], "--format csv does not go with a .xlsx file"),
        (["life-table", "--output", "nowhere/t.csv"], "make its folder first"),
        (["show", "death_rates", "--output", "t.png"], "Only an analysis can be written as .png"),
        (["report", "--output", "t.pdf"], "give a .html or .xlsx file"),
    ],
)
def test_an_output_that_cannot_be_written_is_refused(awkward, tmp_path, monkeypatch, arguments, message):
    monkeypatch.chdir(tmp_path)
    assert message in run(*arguments, "--db", awkward, status=1).stderr
    assert not list(tmp_path.iterdir())


def test_the_store_is_never_overwritten(awkward):
    before = awkward.read_bytes()
    assert "is a database" in run("life-table", "--db", awkward, "--output", awkward, status=1).stderr
    assert awkward.read_bytes() == before


def test_a_failed_write_leaves_the_old_file_and_no_other(awkward, tmp_path, monkeypatch):
    path, write = tmp_path / "table.csv", Path.write_bytes
    path.write_text("old")

    def until_the_disk_is_full(self, content):
        write(self, content[:10])
        raise OSError(errno.ENOSPC, "No space left on device")

    monkeypatch.setattr(Path, "write_bytes", until_the_disk_is_full)
    assert "No space left on device" in run("life-table", "--db", awkward, "--output", path, status=1).stderr
    assert [(file.name, file.read_text()) for file in tmp_path.iterdir()] == [("table.csv", "old")]


def test_a_language_that_does_not_apply_is_mentioned(awkward):
    done = run("life-table", "--db", awkward, "--format", "csv", "--language", "bg")
    assert "--language applies to workbooks, pages and plots" in done.stderr
    assert done.stdout.startswith("area,period")


SLOW_COMMAND = """
import sys, click
from demostat.cli import main, spinner
spinner._PATIENCE = 0

@main.command()
def slow():
    sys.stdin.read()
    click.echo("done")

main(["slow"])
"""


def test_a_terminal_gets_a_spinner_that_is_gone_before_the_output():
    pty = pytest.importorskip("pty")
    ours, theirs = pty.openpty()
    command = [sys.executable, "-c", SLOW_COMMAND]
    with subprocess.Popen(
        command, stdin=subprocess.PIPE, stdout=theirs, stderr=theirs, env=os.environ | {"TERM": "xterm"}
    ) as child:
        os.close(theirs)
        seen = b""
        while b"Working" not in seen:
            seen += os.read(ours, 1000)
        child.stdin.close()
        while b"done\r\n" not in seen:
            seen += os.read(ours, 1000)
    os.close(ours)
    assert seen.endswith(b"\x1b[2Kdone\r\n")


def test_a_pipe_gets_no_spinner():
    done = subprocess.run(
        [sys.executable, "-c", SLOW_COMMAND],
        input=b"",
        capture_output=True,
        check=True,
        env=os.environ | {"FORCE_COLOR": "1"},
    )
    assert (done.stdout.strip(), done.stderr) == (b"done", b"")


def test_areas_are_ranked_among_those_of_their_level(tmp_path):
    deaths = {"a1": 40, "a2": 10, "b1": 20, "b2": 20}
    cells = pd.DataFrame({"area": list(deaths), "sex": "female", "age": "0"}).assign(period=2000)
    cells = pd.concat([cells, cells.assign(age="1+")])
    areas = pd.DataFrame({"area": [*deaths, "A", "B"], "parent": ["A", "A", "B", "B", "All", "All"]})
    with ds.Store(tmp_path / "s.db") as store:
        store.load("areas", areas)
        store.load("deaths", cells.assign(count=cells["area"].map(deaths)))
        store.load("exposure", cells.assign(person_years=1000))
    command = "life-table", "--db", tmp_path / "s.db", "--closure", "constant", "--format", "json", "--rank-by"
    ranks = [(row["area"], row["rank"]) for row in json.loads(run(*command, "e0").stdout)]
    assert ranks == [("All", 1), ("B", 1), ("A", 2), ("a2", 1), ("b1", 2), ("b2", 2), ("a1", 4)]
    assert "--rank-by cannot be 'e1': choose from e0" in run(*command, "e1", status=1).stderr
