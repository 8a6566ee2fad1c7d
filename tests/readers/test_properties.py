"""Any input gives records or our own error."""

import contextlib
import json

import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

from demostat.inputs.kinds import KINDS
from demostat.messages.errors import DemostatError
from tests.readers.support import rows, workbook
from tests.readers.test_formats import HMD, PX, TSV, dataset
from tests.readers.test_layouts import LAYOUTS

many = settings(max_examples=150, suppress_health_check=[HealthCheck.function_scoped_fixture])

SEEDS = {
    "csv": [
        "area,period,sex,age,cohort,count,flag\nA,2010,f,0,2010,5,p\nA,2010,f,0,,9,\nA,2010,total,1+,,4,\n",
        *LAYOUTS.values(),
    ],
    "pc-axis": [PX + "DATA=1 2 3 4;", PX + 'KEYS("age")=VALUES;DATA="0",1 2;'],
    "eurostat": [TSV, "DATAFLOW,sex,age,agedef,TIME_PERIOD,OBS_VALUE\nX,F,Y1,REACH,2010,1\nX,F,Y_OPEN,REACH,2010,2\n"],
    "hmd": [HMD.format("Deaths", "Age Cohort Female Male Total") + "2010 0 2010 1 2 3\n2010+ 1+ . 1 2 3\n"],
    "json-stat": [json.dumps(dataset(status=["p"], role={"geo": []})), '[{"age": 1, "sex": "f", "count": 2}]'],
}
WORDS = [
    "age",
    "sex",
    "year",
    "count",
    "qx",
    "Lx",
    "Total",
    "UNK",
    "Y_OPEN",
    "f",
    "Men",
    "2010",
    "0",
    "1-4",
    "5+",
    "1,5",
    ":",
    "-",
    "",
]
PIECES = st.sampled_from([*WORDS, *',;\t\n" =\\{}[]()']) | st.text(max_size=3)
OPTIONS = st.fixed_dictionaries({}, optional={"area": st.just("A"), "period": st.just(2010), "sex": st.just("f")})
VALUES = st.recursive(
    st.none() | st.booleans() | st.integers() | st.floats() | st.sampled_from(WORDS),
    lambda inner: (
        st.lists(inner, max_size=3) | st.dictionaries(st.sampled_from([*WORDS, "category", "index"]), inner, max_size=3)
    ),
    max_leaves=6,
)


def records_or_our_error(read, kind, content, **options):
    with contextlib.suppress(DemostatError):
        records = read(kind, content, **options)
        assert len(rows(records)) == len(records.cells) > 0
        assert records.cells["series"].nunique() == len(records.series)
        assert records.cells[["age_start", "cohort"]].to_numpy().min() >= -2


@many
@given(kind=st.sampled_from(list(KINDS)), content=st.binary() | st.lists(PIECES).map("".join), options=OPTIONS)
def test_any_text(read, kind, content, options):
    records_or_our_error(read, kind, content, **options)


@pytest.mark.parametrize("form", SEEDS)
@many
@given(data=st.data(), options=OPTIONS)
def test_any_damage_to_a_good_file(read, form, data, options):
    text = data.draw(st.sampled_from(SEEDS[form]))
    for at, length, piece in data.draw(
        st.lists(st.tuples(st.integers(0, len(text)), st.integers(0, 9), PIECES), max_size=3)
    ):
        text = text[:at] + piece + text[at + length :]
    records_or_our_error(read, "deaths", text, **options)


@many
@given(
    kind=st.sampled_from(["deaths", "life_tables", "population"]),
    lines=st.lists(st.lists(st.sampled_from([*WORDS, 1, 2.5, 2011]), max_size=5), max_size=6),
    options=OPTIONS,
)
def test_any_sheet(read, kind, lines, options):
    records_or_our_error(read, kind, workbook({"S": lines}), **options)


@many
@given(part=st.sampled_from(["id", "size", "dimension", "value", "status", "role", "label"]), value=VALUES)
def test_any_json_in_a_cube(read, part, value):
    records_or_our_error(read, "deaths", json.dumps(dataset(**{part: value})), area="A", period=2010)
