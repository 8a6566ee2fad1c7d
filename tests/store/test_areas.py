"""The kind `areas` in a store."""

import pandas as pd
import pytest

import demostat as ds
from tests.batch.test_area_sums import COUNTS, OVERLAPPING, TREE, areas, by_hand, e0, true_e0
from tests.results.cases import run


def filled(store, hierarchy=TREE):
    for kind, frame in (COUNTS | {"areas": hierarchy}).items():
        store.load(kind, frame)
    return store


def test_areas_come_back_as_they_went_in(store):
    given = OVERLAPPING.assign(name=OVERLAPPING["area"].map({"A": "София; 'град'"}))
    store.load("areas", given)
    expected = given.sort_values(["area", "parent"], ignore_index=True)
    pd.testing.assert_frame_equal(store.read("areas"), expected, check_dtype=False)
    viewed = pd.read_sql("SELECT area, parent, name FROM demostat_areas", store.engine)
    pd.testing.assert_frame_equal(
        viewed.sort_values(["area", "parent"], ignore_index=True), expected, check_dtype=False
    )
    assert store.load("areas", given.iloc[::-1]).vintage is None


def test_revising_a_member_changes_the_nation_and_marks_its_result(memory):
    first = filled(memory).save(ds.life_table(memory, area="Nation", period=2000))
    own = COUNTS["deaths"].query("area == 'C' and period == 2000")
    memory.load("deaths", own.assign(count=own["count"] * 2))
    assert e0(memory, area="Nation", period=2000)[0] < memory.saved(first).summary["e0"][0] - 1
    assert memory.results()["inputs"].tolist() == ["revised"]
    assert memory.saved(first).inputs.query("state == 'revised'")["area"].tolist() == ["C"]
    assert ds.recompute(memory, first).summary["e0"].tolist() == true_e0("ABCD", period=2000)


def test_moving_a_member_is_said_revises_results_and_can_be_withdrawn(memory):
    filled(memory).save(ds.life_table(memory, area="North"))
    report = memory.load("areas", areas("B<South"))
    assert [note.code for note in report.notes] == ["members-leave", "members-stay"]
    assert e0(memory, area="South") == true_e0("BCD")
    assert memory.results()["inputs"].tolist() == ["revised"]
    changed = memory.diff(report.vintage - 1)[["area", "column", "old_flag", "new_flag"]]
    assert changed.values.tolist() == [["B", "parent", "North", "South"]]
    memory.withdraw(report.vintage)
    assert e0(memory, area="South") == true_e0("CD")


def test_a_circle_through_stored_areas_is_refused_and_nothing_is_stored(memory):
    memory.load("areas", TREE)
    with pytest.raises(ds.InputError, match="within itself"):
        memory.load("areas", areas("Nation<A"))
    assert memory.latest_vintage() == 1


@pytest.mark.parametrize(
    ("content", "options"),
    [
        ("area,name,parent\n007,Sofia,NA\nNA,,\n", {}),
        ("\ufeffThe areas of 2020\n\nArea;Parent;Name\r\n007;NA;Sofia\r\n;;\r\nNA;;\r\n", {}),
        ("code\tup\tlabel\n007\tNA\tSofia\nNA\t\t\n", {"columns": {"code": "area", "up": "parent", "label": "name"}}),
    ],
)
def test_a_file_of_areas(memory, tmp_path, content, options):
    (tmp_path / "areas.csv").write_text(content, newline="")
    memory.load("areas", tmp_path / "areas.csv", **options)
    assert memory.read("areas").fillna("").values.tolist() == [["007", "NA", "Sofia"], ["NA", "", ""]]


@pytest.mark.parametrize(
    ("content", "complaint"),
    [
        ("area,parent,name\nA,N,One\nA,M,Two\n", "row 3: 'A' is named 'Two' here and 'One' above"),
        ("area,parent\nA,N\n,N\n", "row 3: the area is empty"),
        ("area,parent\nA,N\nB, the town,N\n", "row 3: it has a cell under no heading"),
        ("town,district\nA,N\n", "one column area, one column parent"),
    ],
)
def test_a_faulty_file_of_areas(memory, tmp_path, content, complaint):
    (tmp_path / "areas.csv").write_text(content)
    with pytest.raises(ds.InputError, match=complaint):
        memory.load("areas", tmp_path / "areas.csv")


def test_the_commands(tmp_path):
    db = tmp_path / "areas.db"
    own = by_hand(COUNTS["deaths"], "AB", "North")
    deaths = pd.concat([COUNTS["deaths"], own.assign(count=own["count"] * 1.01), own.assign(area="Elsewhere")])
    for kind, frame in (COUNTS | {"areas": TREE, "deaths": deaths}).items():
        frame.to_csv(tmp_path / "input.csv", index=False)
        run("load", kind, tmp_path / "input.csv", "--db", db, "--dry-run")
        run("load", kind, tmp_path / "input.csv", "--db", db)
    assert "South,Nation" in run("show", "areas", "--db", db, "--format", "csv").stdout
    lines = run("life-table", "--db", db, "--within", "South", "--window", 3, "--summary", "--format", "csv").stdout
    assert [line[:11] for line in lines.splitlines()[1:]] == ["C,2000-2002", "D,2000-2002"]
    checked = run("check", "--db", db).stdout
    assert "deaths, North, 2000, female: The area's own rows" in checked
    assert "areas, Elsewhere: It is within no other area" in checked
    assert "Elsewhere" not in run("check", "--db", db, "--area", "South").stdout
