"""Advice is safe: whoever follows every message to the end has stored the right figures, and all of them."""

import re
import tomllib

import click
import pytest
from click.testing import CliRunner

import demostat as ds
from demostat.cli import main
from demostat.cli.reading import reading_keywords, reading_options
from demostat.messages.errors import InputError
from demostat.readers import read_records
from tests.readers.support import workbook

# What a user knows of every sample: the answer to a flag with no value, or to a choice among its values.
KNOWN = {"--area": "A", "--period": "2020", "--date": "2020-01-01", "--sex": "female", "--day": "01-01"}
PLACEHOLDER = re.compile(
    r"\b(NAME|VALUE|MEANING|LABELS?|CHOICE|STATUS|SEX|AGE|YEAR|NUMBER|FACTOR|FUNCTION|DEFINITION)\b"
)
BY_SEX = ",Men,Women,Men,Women\n20-24,30,40,1,2\n"
TABLE = [["Edad", "Hombres", "", "Mujeres", "", "Edad"], ["", "qx", "lx", "qx", "lx", ""]]
TABLE += [[0, 0.02, 1000, 0.01, 1000, 0], [1, 0.004, 980, 0.003, 990, 1]]
PROSE = [
    ["Âge", "Hommes", "", "Femmes", ""],
    ["", "Risque", "Restants", "Risque", "Restants"],
    ["x", "qx", "lx", "qx", "lx"],
]
PROSE += [row[:5] for row in TABLE[2:]]
NESTED = [
    ["Area, year and age", "Number"],
    ["East"],
    ["2011 (C)"],
    ["20 - 24", 5],
    ["West"],
    ["2014 (U)12"],
    ["20 - 24", 6],
]
NESTED += [["2015 prov?"], ["20 - 24", 7]]

# The kind, the file, what its user fills in for placeholders, and the columns with the rows that must be stored.
SAMPLES = {
    "age reached": ("fertility_rates", "Âge atteint;Taux\n30;80\n31;120\n", {}, "age rate", "29,0.04 30,0.1 31,0.06"),
    "girls per boys": ("sex_ratio_at_birth", "Girls per 100 boys\nperiod,ratio\n2020,80", {}, "ratio", "1.25"),
    "per 100 women": ("fertility_rates", "age,rate\n25,12\n26,14", {}, "rate", "0.12 0.14"),
    "number of men": ("deaths", "Age;Number of men;Number of women\n0;5;4\n", {}, "sex count", "female,4 male,5"),
    "unknown sexes": (
        "deaths",
        "Age;Number, maschi;Number, femmine\n0;5;4\n",
        {"Number, maschi=LABEL": "Number, maschi=male", "Number, femmine=LABEL": "Number, femmine=female"},
        "sex count",
        "female,4 male,5",
    ),
    "long status": (
        "marriages",
        ",Single and never in a union,,Widowed,\n" + BY_SEX,
        {},
        "previous_status count",
        "never married,40 widowed,2 never married,30 widowed,1",
    ),
    "foreign status": (
        "marriages",
        ",Celibi,,Widowed,\n" + BY_SEX,
        {"Celibi=STATUS": "Celibi=single"},
        "previous_status count",
        "never married,40 widowed,2 never married,30 widowed,1",
    ),
    "parts": ("births", "age,order,count\n25,a,5\n25,b,3\n", {"order=MEANING": "order=add"}, "count", "8"),
    "parts and total": ("births", "age,place,count\n25,Urban,5\n25,Total,8\n", {}, "count", "8"),
    "prefixed ages": ("population", "Year,n_20,n_21,n_22\n2020,1,2,3\n", {}, "age count", "20,1 21,2 22,3"),
    "marks": ("deaths", "age,count\n0,[c]\n1,n.d.\n2,4 [p]\n", {}, "age count", "0, 1, 2,4"),
    "age word": ("life_tables", "age,qx\nAt birth,0.004\n1,0.001\n2,0.001", {}, "age", "0 1 2"),
    "odd age": ("deaths", "age,count\nBaby,4\n1-4,1", {"age:Baby=AGE": "age:Baby=0"}, "age count", "0,4 1-4,1"),
    "mother of 99": ("births", "age,count\n30,50\n99,3\n", {}, "age count", "unknown,3 30,50"),
    "age 999": ("deaths", "age,count\n30,50\n999,3\n", {}, "age count", "unknown,3 30,50"),
    "age twice": ("life_tables", workbook({"2020": TABLE}), {}, "qx lx", "0.01,1000 0.003,990 0.02,1000 0.004,980"),
    "prose": ("life_tables", workbook({"2020": PROSE}), {}, "qx lx", "0.01,1000 0.003,990 0.02,1000 0.004,980"),
    "footnoted years": (
        "births",
        workbook({"Data": NESTED}),
        {"period:2015 prov?=YEAR": "period:2015 prov?=2015"},
        "area period count",
        "East,2011,5 West,2014,6 West,2015,7",
    ),
    "odd unit": ("deaths", "Unit: 100s\n\nage,count\n0,1.5\n1,2", {"FACTOR": "100"}, "count", "150 200"),
    "status in title": (
        "population",
        "Never-married women by age\n\nage,count\n20,5",
        {},
        "marital_status count",
        "never married,5",
    ),
}


def keywords(arguments):
    """A command line's reading options, as Python's."""
    command = click.command()(reading_options(lambda **given: given))
    return reading_keywords(command.make_context("load", list(arguments)).params)


def advised(kind, path, arguments, answers):
    """The flags to add: placeholders that the user can fill in; else, of each fault, what it lacks or first advises."""
    try:
        read_records(kind, path, **keywords(arguments))
        return []
    except InputError as error:
        remedies = [[option.arguments for option in fault.message.remedy] for fault in error.faults]
    chosen = [(one[0], answers[one[1]]) for remedy in remedies for one in remedy if one[-1] in answers]
    for remedy in remedies * (not chosen):
        known = [(one[0], KNOWN[one[0]]) for one in remedy if one[0] in KNOWN]
        chosen += known or [tuple(one) for one in remedy if len(one) > 1 and not PLACEHOLDER.search(one[1])][:1]
    return [word for one in dict.fromkeys(chosen) for word in one]


@pytest.mark.parametrize("name", SAMPLES)
def test_advice_leads_to_the_right_figures(name, saved, tmp_path):
    kind, content, answers, columns, expected = SAMPLES[name]
    path, arguments, db = saved(content), [], str(tmp_path / "store.db")
    for _ in range(3):
        arguments += advised(kind, path, arguments, answers)
    assert not any("ignore" in word for word in arguments)
    done = CliRunner().invoke(main, ["load", kind, str(path), "--db", db, *arguments])
    assert done.exit_code == 0, done.output
    with ds.Store(db) as store:
        stored = store.read(kind)[columns.split()]
    assert " ".join(stored.to_csv(index=False, header=False, float_format="%g").splitlines()) == expected


@pytest.mark.parametrize(
    ("kind", "content", "said"),
    [
        ("life_tables", "unit,sex,age,geo\\time\t2020\nYR,F,Y1,B\t81\n", "life expectancies"),
        ("death_rates", "Life expectancy by age\n\nage,2020\n0,81\n1,80\n", "life expectancies"),
        ("death_rates", "age,value\n10,71\n20,61\n30,52\n", "fall with age"),
        ("life_tables", "age,qx\n10,99000\n20,98000\n30,97000\n", "fall with age"),
        ("sex_ratio_at_birth", "period,ratio\n2020,952\n", "about 1.050 boys per girl"),
        ("deaths", "age,count\nD0,4\nM1-11,3\n7 days,2\n", "in days, weeks or months"),
        ("fertility_rates", "age,cohort,rate\n25,1995,0.1\n25,1994,0.12\n", "Lexis triangles"),
    ],
)
def test_no_option_is_advised_that_would_turn_one_quantity_into_another(kind, content, said, saved):
    with pytest.raises(InputError, match=said) as caught:
        read_records(kind, saved(content))
    assert {option.flag for option in caught.value.message.remedy} <= {*KNOWN, "--column"}
    assert all(PLACEHOLDER.search(option.terminal) for option in caught.value.message.remedy if option.value)


DOUBTFUL = "Jahr;Sex;Age;Origin;count\n2020;K;0;x;1,200\n2020;K;0;y;-\n"


def test_a_refusal_has_all_its_questions(saved):
    with pytest.raises(InputError) as caught:
        read_records("population", saved("Unit: 100s\n\n" + DOUBTFUL))
    assert {fault.message.code for fault in caught.value.faults} == {
        *("columns-lacking", "decimal-mark-unclear", "unit-not-understood", "further-dimension"),
        *("year-for-date", "not-a-sex", "dash"),
    }


def test_a_written_recipe_loads_once_its_questions_are_answered(saved, tmp_path):
    recipe = tmp_path / "office.toml"
    load = ["load", "deaths", str(saved(DOUBTFUL)), "--dry-run"]
    refused = CliRunner().invoke(main, [*load, "--area", 'A "1"', "--write-recipe", str(recipe)])
    assert refused.exit_code == 1
    text = recipe.read_text("utf-8")
    assert tomllib.loads(text) == {"area": 'A "1"', "columns": {"Jahr": "period"}}
    for line in ('decimal = ","', 'dash = "zero"', 'columns.Origin = "MEANING"', 'codes.sex.K = "CHOICE"'):
        assert f"\n# {line}\n" in text
        text = text.replace(f"# {line}", line.replace("MEANING", "add").replace("CHOICE", "female"))
    recipe.write_text(text, "utf-8")
    assert read_records("deaths", load[2], recipe=recipe).tidy().to_numpy().tolist() == [
        ['A "1"', "2020", "female", "0", 1.2]
    ]

    assert "exists" in CliRunner().invoke(main, [*load, "--write-recipe", str(recipe)]).output
    assert recipe.read_text("utf-8") == text
    assert CliRunner().invoke(main, [*load, "--recipe", str(recipe), "--write-recipe", str(recipe)]).exit_code == 0
    assert tomllib.loads(recipe.read_text("utf-8")) == tomllib.loads(text)
