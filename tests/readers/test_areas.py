"""A synthetic table of areas, as people type it."""

import pytest

from demostat.messages import Caveat
from tests.readers.support import notes, rows

HEAD, BODY = "area,parent\n", "A,North\nFuente,North\nNorth,\n"
LINKS = [("A", "North"), ("Fuente", "North"), ("North", None)]


def warnings(records):
    return [note.code for note in records.sources[0].notes if isinstance(note, Caveat)]


@pytest.mark.parametrize(
    ("content", "options"),
    [
        (f"{HEAD}{BODY}\nSource: a synthetic office, 2020\n", {}),
        (f"{HEAD}# checked\n{BODY}", {}),
        (HEAD + BODY.replace("North,", HEAD + "North,"), {}),
        (f"{HEAD}Abolished,North\n{BODY}", {"skip_rows": 2}),
        (f"{HEAD}Abolished,North\n{BODY}", {"codes": {"area": {"Abolished": "ignore"}}}),
        (BODY, {"header_rows": 0, "columns": {"A": "area", "B": "parent"}}),
        (f"A title\nCode,Region\n{BODY}", {"columns": {"code": "area", "region": "parent"}}),
        (HEAD + BODY.replace("North,", "North,NULL"), {"missing": "NULL"}),
    ],
)
def test_only_areas_are_stored(read, content, options):
    records = read("areas", content, **options)
    assert rows(records, "area", "parent") == LINKS
    assert warnings(records) == []


def test_a_mark_in_place_of_a_parent_is_warned_of(read):
    records = read("areas", HEAD + BODY.replace("North,", "North,NA"))
    assert warnings(records) == ["parent-is-a-mark"]
    assert "--missing NA" in notes(records)
    assert warnings(read("areas", f"{HEAD}A,NA\nNA,\n")) == []


def test_parents_written_only_where_they_change_are_warned_of(read):
    records = read("areas", f"{HEAD}A,North\nB,\nC,South\nD,\n")
    assert warnings(records) == ["parents-not-repeated"]
    assert "in no sum: B, D" in notes(records)
    assert warnings(read("areas", f"{HEAD}{BODY}Abroad,\n")) == []


@pytest.mark.parametrize("twin", ["NORTH", "North.", "\uff2eorth"])
def test_a_parent_typed_in_two_ways_is_warned_of(read, twin):
    assert warnings(read("areas", f"{HEAD}B,{twin}\n{BODY}")) == ["parents-alike"]


def test_an_option_that_names_no_column_is_refused(refusal):
    assert "no column 'label' to map" in refusal("areas", HEAD + BODY, columns={"label": "name"})
    assert "no column 'town' for --code" in refusal("areas", HEAD + BODY, codes={"town": {"A": "B"}})
