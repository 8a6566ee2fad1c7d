"""What can be known on Unix of how the project fares on Windows."""

import ast
import re
import subprocess
import types

import pandas as pd
import pytest

import demostat as ds
import run as launcher
from demostat.messages import Option, remedies
from tests.results.cases import rates, run
from tests.support import ROOT

UNIX_ONLY = {"pwd", "grp", "resource", "fcntl", "pty", "termios", "tty"}
SOURCES = [path for folder in ("demostat", "migrations", "tests") for path in (ROOT / folder).rglob("*.py")]


def test_no_module_needs_unix_to_be_imported():
    def imported(path):
        for node in ast.parse(path.read_bytes()).body:
            if isinstance(node, ast.Import | ast.ImportFrom):
                yield from [node.module] if isinstance(node, ast.ImportFrom) else (name.name for name in node.names)

    assert [path.name for path in SOURCES if UNIX_ONLY & set(imported(path))] == []


def test_no_command_that_we_print_has_single_quotes(monkeypatch):
    quoted = re.compile(r"'demostat\[|shlex\.(quote|join)")
    assert [p.name for p in (ROOT / "demostat").rglob("*.py") if quoted.search(p.read_text("utf-8"))] == []
    monkeypatch.setattr(remedies, "os", types.SimpleNamespace(name="nt"))
    assert Option("db", r"C:\My data\office.db").terminal == r'--db "C:\My data\office.db"'


@pytest.mark.parametrize(("language", "separator", "rate"), [("en", ",", "0.002"), ("bg", ";", "0,002")])
def test_a_csv_for_excel_marks_its_encoding_and_loads_again(tmp_path, language, separator, rate):
    path, db = tmp_path / "rates.csv", tmp_path / "a.db"
    with ds.Store(db) as store:
        store.load("death_rates", rates(["София"])["death_rates"])
        run("show", "death_rates", "--format", "excel-csv", "--language", language, "--output", path, "--db", db)
        assert store.load("death_rates", path).unchanged == 2
    assert path.read_bytes().startswith(b"\xef\xbb\xbfarea")
    row = pd.read_csv(path, sep=separator, dtype=str).iloc[2]
    assert row[["area", "age", "rate"]].tolist() == ["София", "5\N{EN DASH}9", rate]


@pytest.mark.parametrize(
    ("said", "extra"),
    [("R version 4.2.2 Patched", "r"), ("R version 4.6.0", "r-latest"), ("R version 4.10.1", "r-latest")],
)
def test_the_launcher_picks_the_rpy2_that_suits_r(monkeypatch, said, extra):
    monkeypatch.setattr(subprocess, "run", lambda *_, **__: types.SimpleNamespace(stdout="", stderr=said))
    assert launcher.rpy2_extra("R") == extra
