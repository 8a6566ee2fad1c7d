"""The options for reading, in Python, in a recipe and on the command line."""

import hashlib

import pandas as pd
import pytest
from click.testing import CliRunner

import demostat as ds
from demostat.cli import main
from demostat.cli.load import load
from demostat.readers import read_records
from demostat.readers.options import NAMES
from tests.readers.support import notes, rows
from tests.support import ROOT

THEIRS = "yr,kon,alder,origin,antal\n2010,2,0,all,5\n2010,1,0,all,7\n2010,2,0,foreign,1\n"
OPTIONS = {
    "area": "A",
    "columns": {"yr": "period", "kon": "sex", "alder": "age", "antal": "count"},
    "codes": {"kon": {1: "male", 2: "female"}},
    "select": {"origin": "all"},
}
RECIPE = """area = "A"
columns = {yr = "period", kon = "sex", alder = "age", antal = "count"}
select = {origin = "all"}
codes.sex = {1 = "male", 2 = "female"}
"""
EXPECTED = [("A", "2010", "female", "0", 5), ("A", "2010", "male", "0", 7)]
TIDY = "area,period,sex,age,count\nA,2010,f,0,5\n"


def test_columns_codes_and_select_serve_files_and_frames(saved):
    frame = pd.read_csv(saved(THEIRS))
    before = frame.copy()
    for source in (saved(THEIRS), frame):
        records = read_records("deaths", source, **OPTIONS)
        assert rows(records) == EXPECTED
        assert "yr as period" in notes(records)
        assert "'2' was read as 'female'" in notes(records)
    pd.testing.assert_frame_equal(frame, before)


def test_a_recipe_holds_the_options_and_keywords_win(read, saved):
    recipe = saved(RECIPE, "office.toml")
    assert rows(read("deaths", THEIRS, recipe=recipe)) == EXPECTED
    assert rows(read("deaths", THEIRS, recipe=recipe, area="B", select={"origin": "foreign"})) == [
        ("B", "2010", "female", "0", 1)
    ]
    with pytest.raises(ds.OptionError, match=r"typo.toml: 'aera' is not an option for reading: did you mean 'area'"):
        read("deaths", THEIRS, recipe=saved('aera = "A"', "typo.toml"))
    with pytest.raises(ds.OptionError, match="cannot be read as a TOML file"):
        read("deaths", THEIRS, recipe=saved("area = A", "broken.toml"))


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"colums": {}}, "did you mean 'columns'"),
        ({"columns": {"age": "years old"}}, "cannot be read as 'years old'"),
        ({"columns": ["age"]}, "columns must be a mapping"),
        ({"codes": {"sex": "f"}}, "codes must be a mapping"),
        ({"encoding": "klingon"}, "not an encoding"),
        ({"header_rows": "7-4"}, "header_rows cannot be"),
        ({"separator": ";;"}, "separator cannot be"),
        ({"decimal": ";"}, "decimal cannot be"),
        ({"scale": 0}, "scale cannot be"),
        ({"day": "31-12"}, "day cannot be"),
        ({"status": ["single", "married"]}, "use select"),
        ({"status": "engaged"}, "'engaged' is not a marital status"),
    ],
)
def test_an_unusable_option_is_an_option_error(read, options, message):
    with pytest.raises(ds.OptionError, match=message):
        read("deaths", TIDY, **options)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"columns": {"yr": "period"}}, "it has no column 'yr' to map"),
        ({"codes": {"origin": {}}}, "it has no column 'origin' for --code"),
        ({"select": {"area": "B"}}, "its area is never 'B': choose from A"),
        ({"area": "B"}, "it has its own area column"),
        ({"sheet": "2010"}, "not a workbook"),
    ],
)
def test_an_option_that_does_not_fit_the_file_is_refused(refusal, options, message):
    assert message in refusal("deaths", TIDY, **options)


def test_select_goes_by_meaning_and_faults_keep_their_lines(read, refusal):
    text = TIDY + "A,2010,Men,0,7\nA,2010,Men,1,-1\n"
    assert rows(read("deaths", text, select={"sex": "female"})) == EXPECTED[:1]
    assert "row 4: count -1" in refusal("deaths", text, select={"sex": "male"})


def test_a_label_can_be_left_out_and_a_fill_may_repeat_the_file(read):
    records = read("deaths", TIDY + "A,2010,f,Median age,71.5\n", codes={"age": {"Median age": "ignore"}}, sex="women")
    assert rows(records) == EXPECTED[:1]


def test_sex_and_status_fill_the_columns_of_the_kind(read):
    births = read("births", "age,count\n20,1", area="A", period=2010, sex="girls", status="married")
    assert rows(births, "child_sex", "marital_status") == [("female", "married")]


def test_a_file_is_known_by_its_hash_and_a_lost_one_is_named(read, tmp_path):
    assert read("deaths", TIDY).sources[0].content_hash == hashlib.sha256(TIDY.encode()).hexdigest()
    with pytest.raises(ds.InputError, match="cannot be read: No such file"):
        read_records("deaths", tmp_path / "absent.csv")


@pytest.fixture
def run(tmp_path):
    return lambda *words: CliRunner().invoke(main, ["load", "deaths", *map(str, words), "--db", str(tmp_path / "a.db")])


def test_the_command_takes_every_option(run, saved, tmp_path):
    assert set(NAMES) <= {option.name for option in load.params}
    mapping = [word for pair in OPTIONS["columns"].items() for word in ("--column", "=".join(pair))]
    codes = ["--code", "sex:1=male", "--code", "kon:2=female"]
    result = run(saved(THEIRS), "--area", "A", "--select", "origin=all", "--scale", "count=1", *mapping, *codes)
    assert result.exit_code == 0, result.output
    with ds.Store(tmp_path / "a.db") as store:
        assert store.read("deaths")["count"].tolist() == [5, 7]
    assert "write THEIRS=OURS" in run(saved(THEIRS), "--column", "yr").output


def test_a_dry_or_refused_load_leaves_no_database(run, saved, tmp_path):
    dry = run(saved(THEIRS), "--recipe", saved(RECIPE, "office.toml"), "--dry-run")
    assert dry.exit_code == 0
    assert all(
        part in dry.output for part in ("2 rows of deaths", "kon as sex", "sex: female, male", "nothing was stored")
    )
    assert "missing: 1 row" in run(saved(TIDY + "A,2010,f,1,:\n"), "--dry-run").output
    refused = run(saved(TIDY), saved(TIDY + "A,2010,f,1,x\n", "bad.csv"), saved("", "empty.csv"))
    assert refused.exit_code == 1
    assert all(part in refused.output for part in ("bad.csv, row 3", "empty.csv", "Nothing was loaded"))
    assert "both give deaths for A, 2010, female" in run(saved(TIDY), saved(TIDY, "again.csv")).output
    assert not (tmp_path / "a.db").exists()


def test_the_manual_names_every_option():
    page = (ROOT / "docs/files.md").read_text("utf-8")
    assert [name for name in NAMES if f"`{name}`" not in page] == []
