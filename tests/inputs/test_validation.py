import re

import pandas as pd
import pytest

from demostat.inputs.kinds import KINDS
from demostat.inputs.validation import validate
from demostat.messages.errors import InputError
from tests.inputs.support import checked, kept, refused
from tests.support import ROOT


def ages(kind, labels, **reading):
    text = f"age,{KINDS[kind].value_names[0]}; " + "; ".join(f"{label},0.1" for label in labels.split(","))
    return ",".join(checked(kind, text, **reading).tidy()["age"])


@pytest.mark.parametrize(
    ("kind", "labels", "reading", "expected"),
    [
        ("deaths", "0,1,5,12", {}, "0,1,5,12"),
        ("deaths", "0,1,5,10", {}, "0,1-4,5-9,10-14"),
        ("deaths", "50,55,60", {}, "50-54,55-59,60+"),
        ("deaths", "50,55,60", {"last_age": "closed"}, "50-54,55-59,60-64"),
        ("deaths", "50,55,60", {"age_labels": "single"}, "50,55,60"),
        ("deaths", "0,10,30+", {"age_labels": "lower-bounds"}, "0-9,10-29,30+"),
        ("deaths", "0 Jahre,1 Jahr", {"last_age": "open"}, "0,1+"),
        ("deaths", "Y15,Y20,Y25", {}, "15,20,25"),
        ("deaths", "0-1,1-5,5+", {"age_labels": "exact"}, "0,1-4,5+"),
        ("deaths", "0-1,2-4,10+", {}, "0-1,2-4,10+"),
        ("fertility_rates", "50,55,60", {}, "50-54,55-59,60-64"),
        ("births", "до 15,15-49,над 49", {}, "0-14,15-49,50+"),
        ("births", "до 19,20-49,over 50", {}, "0-19,20-49,50+"),
    ],
)
def test_how_ages_are_read(kind, labels, reading, expected):
    assert ages(kind, labels, **reading) == expected


def test_how_bare_ages_were_read_is_reported():
    (note,) = checked("deaths", "age,count; 50,1; 55,1; 60,1").sources[0].notes
    assert "lower bounds" in note
    assert "60+, is open (last_age='closed' if not)" in note


@pytest.mark.parametrize(
    ("kind", "text", "message"),
    [
        (
            "marriages",
            "period,age,cohort,count; 2001,24,1970,1",
            "row 0: age 24 in 2001 cannot belong to cohort 1970 (expected 1976 or 1977).",
        ),
        ("marriages", "period,cohort,count; 2000-2001,1970,1", "must be of one calendar year"),
        ("deaths", "cohort,count; 2011,1", "nobody of cohort 2011 can be alive in 2010"),
        ("deaths", "age,cohort,count; ,,1", "no age or cohort"),
        ("deaths", "age,count; 1,2; 0,1; 1,2", "row 2: it repeats the labels of row 0"),
        ("deaths", "age,count; 0,inf", "not finite"),
        ("deaths", "sex,count; f,1", "it has no age or cohort column"),
        ("deaths", "age,count", "no rows of data"),
        ("deaths", "area,age,count; Sofia,0,1; SOFIA,1,1", "'SOFIA' in some rows of a series and 'Sofia' in others"),
        ("fertility_rates", "age,rate; 25,92.1", "If it is per 1,000, load it with --scale 0.001"),
        ("sex_ratio_at_birth", "ratio; 105", "If it is per 100, load it with --scale 0.01"),
        ("life_tables", "age,qx; 0,312; 99,35000", "per 100,000"),
        ("life_tables", "age,lx; 0,1000; 1,; 2,1001", "row 2: lx rises from 1000 at age 0 to 1001 at age 2"),
        ("life_tables", "age,qx,ax; 0,0.1,1.2; 1+,1,9", "row 0: ax 1.2 is longer than age 0 lasts"),
        ("life_tables", "age,qx; 0,0.1; 1+,0.9", "row 1: qx 0.9 at age 1+ must be 1"),
        ("population", "date,age,count; 21/03/2001,0,1; 03/21/2002,0,1", "row 1: '03/21/2002' is not a date"),
    ],
)
def test_a_fault_is_named(kind, text, message):
    assert message in refused(kind, text)


def test_all_faults_are_listed_in_order_by_the_frames_own_index():
    frame = pd.DataFrame({"area": "A", "period": 2010, "ratio": [1.05, -1] * 30}, index=range(100, 160))
    with pytest.raises(InputError, match=r"(?s)and 27 more like it.*and 37 more faults") as caught:
        validate(KINDS["sex_ratio_at_birth"], frame)
    assert caught.value.count == 30 + 59
    assert [fault.row for fault in caught.value.faults[:3]] == [101, 101, 102]


def test_the_order_of_rows_does_not_count_and_the_frame_is_left_alone():
    frame = pd.DataFrame({"area": list("BBAA"), "period": 2010, "age": ["15-19", "10-14"] * 2, "rate": [4.0, 3, 2, 1]})
    before = frame.assign(rate=frame["rate"] / 10)
    given = before.copy()
    assert validate(KINDS["fertility_rates"], given).tidy()["rate"].tolist() == [0.1, 0.2, 0.3, 0.4]
    pd.testing.assert_frame_equal(given, before)


def test_what_one_column_shows_settles_its_labels():
    assert kept("deaths", "sex,age,count; H,0,1; M,0,2") == "female,0,2; male,0,1"
    assert kept("population", "date,age,count; 01/03/2001,0,1; 21/03/2002,0,2") == "2001-03-01,0,1; 2002-03-21,0,2"
    assert kept("population", "date,age,count; 01/03/2001,0,1", date_order="mdy") == "2001-01-03,0,1"
    assert kept("population", "date,age,count; 2001,0,1", day="12-31") == "2002-01-01,0,1"


def test_areas_that_only_look_alike_stay_apart():
    records = checked("deaths", "area,age,count; Sofia,0-4,1; SOFIA,0-4,2")
    assert records.sources[0].notes == ("Areas that look alike were kept apart: SOFIA, Sofia.",)
    assert kept("deaths", "area,age,count; Köln,0,1; Ko\u0308ln,1,2") == "Köln,0,1; Köln,1,2"


def test_a_life_table_that_is_cut_off_has_no_open_group():
    assert kept("life_tables", "age,qx; 75,0.2; 80,0.3; 85,0.5").endswith("85-89,0.5")
    assert kept("life_tables", "age,qx; 75,0.2; 80,0.3; 85,1").endswith("85+,1")
    assert kept("life_tables", "age,qx,ax; 0,0.2,0.3; 1,1,2.5").endswith("1,1,2.5")


def test_the_manual_describes_the_kinds_as_they_are():
    page = (ROOT / "docs/inputs.md").read_text("utf-8")
    described = {
        name: (meaning, columns)
        for name, meaning, columns in re.findall(r"^\| `(\w+)` \| (.+) \| (area.*) \|$", page, re.M)
    }
    assert described == {
        kind.name: (
            kind.meaning,
            ", ".join(name if name in kind.required else f"[{name}]" for name in kind.columns[:-1]),
        )
        for kind in KINDS.values()
    }
