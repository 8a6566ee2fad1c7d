"""Synthetic statuses that add up, repeat each other or depend on their neighbours."""

import pandas as pd
import pytest

from demostat.inputs import labels
from demostat.inputs.kinds import KINDS
from demostat.inputs.time_labels import parse_date
from demostat.inputs.validation import validate
from demostat.messages.errors import Fault, InputError
from tests.inputs.support import checked, kept, refused


def at_20(text):
    return "age,marital_status,count; " + "; ".join(f"20,{row}" for row in text.split("; "))


def stored(text):
    return kept("population", at_20(text)).replace("20,", "")


@pytest.mark.parametrize(
    ("label", "status"),
    [
        ("Single persons (never in legal union)", "never married"),
        ("Married persons", "married"),
        ("Widowed persons", "widowed"),
        ("Personnes divorcées", "divorced"),
        ("Разведен/а", "divorced"),
        ("Veuf/ve", "widowed"),
        ("darunter ledig", "never married"),
        ("Persons in registered partnership", "other"),
        ("Persons whose registered partnership was legally dissolved", "other"),
        ("Persons whose registered partnership ended with the death of the partner", "other"),
        ("Unknown marital status", "unknown"),
    ],
)
def test_standard_labels(label, status):
    assert labels.parse_status(label) == status


def test_labels_that_mean_other_add_up():
    text = "TOTAL,21; SIN,5; MAR,4; WID,1; DIV,1; REP,4; DISREP,3; DTHREP,2; OTH,1"
    assert stored(text) == "divorced,1; married,4; never married,5; other,10; widowed,1"
    assert "added up: other" in " ".join(checked("population", at_20(text)).sources[0].notes)
    assert stored("MAR,4; REP,:; DISREP,3") == "married,4; other,"
    assert "repeats the labels of row 0" in refused("population", at_20("REP,1; DISREP,1; REP,1"))


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("MAR_REP,5; MAR,4; REP,1", "married,4; other,1"),
        ("MAR_REP,5; WID_DTHREP,2; DIV_DISREP,3", "divorced,3; married,5; widowed,2"),
        ("MAR_REP,5; REP,1; DISREP,2", "married,5; other,2"),
        ("MAR_REP,5; MAR,:; REP,:", "married,5"),
        ("MAR_REP,:; MAR,4", "married,4"),
    ],
)
def test_nobody_in_a_subtotal_is_counted_twice(text, expected):
    assert stored(text) == expected


def test_unmarried_is_never_married_only_beside_the_widowed_and_the_divorced():
    assert stored("Unmarried,5; Widow/widower,1; Divorced,2") == "divorced,2; never married,5; widowed,1"
    for text in ("Unmarried,5; Married,1", "Unmarried,8; Single,5; Widowed,1; Divorced,2"):
        message = refused("population", at_20(text))
        assert "may or may not include the widowed" in message
        assert "--code status:Unmarried=CHOICE" in message


def test_only_marriages_have_an_order():
    assert kept("marriages", "age,previous_status,count; 20,first,1") == "20,never married,1"
    assert "not a marital status" in refused("deaths", "age,marital_status,count; 20,first,1")


def test_a_repeated_fault_does_not_bury_another():
    faults = [Fault("f", row, "one") for row in range(100)] + [Fault("f", 100, "another")]
    error = InputError(faults)
    assert str(error).splitlines()[2:] == ["f, row 2: one", "... and 97 more like it.", "f, row 100: another"]
    assert error.faults == tuple(faults)


def test_a_remedy_fits_where_it_is_given():
    with pytest.raises(labels.LabelError, match=r"write it like 2012-01-01\.$"):
        parse_date(2012)
    assert "pandas" not in refused("deaths", "area,age,count; ,0,1")
    with pytest.raises(InputError, match="keep_default_na"):
        validate(KINDS["sex_ratio_at_birth"], pd.DataFrame({"area": [None], "period": 2010, "ratio": 1.05}))
