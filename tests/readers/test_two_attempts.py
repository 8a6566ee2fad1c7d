"""One refusal has every question: whoever answers it loads the file at the second attempt. The files are synthetic."""

import datetime as dt
import shlex

import pytest

from demostat.messages import shown
from demostat.messages.errors import InputError
from demostat.readers import read_records
from tests.readers.support import rows, workbook
from tests.readers.test_advice import keywords

AGES = range(20, 28)
SERIES = [["", *(f"Residents ;  {sex} ;  {age} ;" for sex in ("Male", "Female") for age in range(4))]]
SERIES += [["Unit", *["Persons"] * 8], ["No. Obs", *[2] * 8], ["Series ID", *(f"A{n}X" for n in range(8))]]
SERIES += [[dt.date(year, 7, 1), *range(year - 1900, year - 1892)] for year in (2019, 2020)]
BY_AGE = [["Deaths by age"], [], ["Age", "Men", "Women"], [0, 5, 4], ["1+", "-", 7]]
BY_CAUSE = [["Deaths by cause"], [], ["Cause", "Men", "Women"], ["Falls", 2, 3], ["Others", 3, 8]]

# The kind, the file, what the refusal must say with each answer to it, and the first rows that are stored.
CASES = {
    "a column of years, then their day": (
        "population",
        "area,Mwaka,sex,age,count\nA,2019,f,0,5\nA,2020,f,0,6\n",
        {"--column Mwaka=date": None, "--day 12-31": None},
        [("A", "2020-01-01", "female", "0", 5), ("A", "2021-01-01", "female", "0", 6)],
    ),
    "a column of ages, then the words around them, then the unit": (
        "fertility_rates",
        "area,period,Series,value\n"
        + "".join(f"A,2020,Rate of women {age} to {age + 4},{age + 60}\n" for age in (20, 25, 30, 35))
        + "A,2020,Total fertility rate,1.7\n",
        {"--column Series=age": None, '--code "age:Rate of women {}={}"': None, "--scale 0.001": None},
        [("A", "2020", "20-24", 0.08), ("A", "2020", "25-29", 0.085)],
    ),
    "a pattern, a stranger, codes of sex and of all ages": (
        "population",
        "SEX,AGE,BASE2020,EST2020,EST2021\n"
        + "".join(f"{sex},{age},9,{n},{2 * n}\n" for sex in (1, 2) for age, n in ((0, 3), (1, 4), (999, 7))),
        {
            '--heading-pattern "EST{date}"': None,
            "--code age:999=total": None,
            "--column BASE2020=LABEL": "--column BASE2020=ignore",
            "--area": "--area A",
            "--day": "--day 07-01",
            "--code sex:1=CHOICE": "--code sex:1=male",
            "--code sex:2=CHOICE": "--code sex:2=female",
        },
        [("A", "2020-07-01", "female", "0", 3), ("A", "2020-07-01", "female", "1", 4)],
    ),
    "a code that comes only after a thousand faults": (
        "deaths",
        "area,period,sex,age,count\n" + "".join(f"A{n:04},2020,{1 + n // 1500},0,{n}\n" for n in range(1501)),
        {"--code sex:1=CHOICE": "--code sex:1=male", "--code sex:2=CHOICE": "--code sex:2=female"},
        [("A0000", "2020", "male", "0", 0)],
    ),
    "quarters": (
        "population",
        "area,TID,sex,age,count\nA,2019K1,f,0,5\nA,2019K3,f,0,6\nA,2020K1,f,0,7\n",
        {'--code "date:{}K1={}-01-01"': None, '--code "date:{}K3={}-07-01"': None},
        [("A", date, "female", "0", n) for date, n in (("2019-01-01", 5), ("2019-07-01", 6), ("2020-01-01", 7))],
    ),
    "series above their dates": (
        "population",
        workbook({"Data": SERIES}),
        {'--heading-pattern "Residents ; {sex} ; {age} ;"': None, "--column Unit=date": None, "--area": "--area A"},
        [("A", "2019-07-01", "female", "0", 123), ("A", "2019-07-01", "female", "1", 124)],
    ),
    "an encoding, then a dimension, then a total": (
        "deaths",
        "地域,年,年齢,種類,男,女\n東京都,2020,0歳,総数,5,4\n東京都,2020,総数,総数,6,4\n東京都,2020,0歳,その他,1,1\n".encode(
            "cp932"
        ),
        {"--encoding": "--encoding cp932", "--select 種類=総数": None, "--totals ignore": None},
        [("東京都", "2020", "female", "0", 4), ("東京都", "2020", "male", "0", 5)],
    ),
    "the figures' column, and years as dates": (
        "births",
        "date,age,abs\n" + "".join(f"{year}-01-01,20-24,{year - 2000}\n" for year in (2017, 2018, 2019)),
        {"--column abs=count": None, '--code "period:{}-01-01={}"': None, "--area": "--area A"},
        [("A", "2017", "20-24", 17)],
    ),
    "sheets of other shapes": (
        "deaths",
        workbook({"T1": BY_CAUSE, "T2": BY_AGE}),
        {"they are: 'T2' (Deaths by age)": "--sheet T2", "--area": "--area A --period 2020", "--dash zero": None},
        [("A", "2020", "female", "0", 4), ("A", "2020", "female", "1+", 7)],
    ),
    "steps with no headings": (
        "marriages",
        '"Wanawake"\n" ";"North"\n" ";" ";"20-24"\n" ";" ";" ";"2019";4\n" ";" ";" ";"2020";5\n'
        '" ";"South"\n" ";" ";"20-24"\n" ";" ";" ";"2019";6\n" ";" ";" ";"2020";7\n',
        {
            "--header-rows 0": None,
            "--column E=count": None,
            "--sex": "--sex female",
            '--column "section 2=MEANING"': '--column "section 2=area"',
        },
        [("North", "2019", "female", "20-24", 4), ("North", "2020", "female", "20-24", 5)],
    ),
    "an unknown sex, then the total": (
        "deaths",
        "area,period,age,sex,count\nA,2020,0,f,4\nA,2020,0,m,5\nA,2020,0,unknown,1\nA,2020,0,total,10\n",
        {"ignore would lose them": "--code sex:unknown=ignore", "--totals ignore": None},
        [("A", "2020", "female", "0", 4), ("A", "2020", "male", "0", 5)],
    ),
    "groups across the others, behind a label that is not understood": (
        "deaths",
        "area,period,sex,age,count\n"
        + "".join(f"A,2020,f,{age},{n}\n" for age, n in (("0-9", 2), ("10-19", 3), ("0-17", 4), ("20+", 5), ("?", 1))),
        {"--code age:0-17=ignore": None, '--code "age:?=AGE"': "--code age:?=unknown"},
        [("A", "2020", "female", "unknown", 1), ("A", "2020", "female", "0-9", 2), ("A", "2020", "female", "10-19", 3)],
    ),
    "a code for what a code has left": (
        "deaths",
        "area,period,sex,age,count\n" + "".join(f"A,2020,f,Umri {age},4\n" for age in ("0-4", "5-9", "10+", "?")),
        {'--code "age:Umri {}={}"': None, '--code "age:?=AGE"': "--code age:?=unknown"},
        [("A", "2020", "female", "unknown", 4), ("A", "2020", "female", "0-4", 4)],
    ),
    "a heading that some columns lack": (
        "population",
        ",2010-04-01,2010-04-01,2011-07-01\n,Census,Base,Population\nAge,Women,Women,Women\n0,4,5,6\n",
        {"heading=VALUE": "--select heading=Census", "--select heading= ": None, "--area": "--area A"},
        [("A", "2010-04-01", "female", "0", 4), ("A", "2011-07-01", "female", "0", 6)],
    ),
    "a sex for a column that keeps its function": (
        "life_tables",
        "x,qx,qx\n0,0.02,0.01\n1,0.002,0.001\n",
        {"B:B=LABEL": "--column B:B=male", "C:C=LABEL": "--column C:C=female", "--area": "--area A"},
        [("A", "female", "0", 0.01), ("A", "female", "1", 0.001)],
    ),
    "an empty area": (
        "deaths",
        "Region,period,sex,age,count\nNorth,2020,f,0,4\nNorth,2020,m,0,5\n,2020,f,0,9\n",
        {"--code area:=AREA": "--code area:=All"},
        [("All", "2020", "female", "0", 9), ("North", "2020", "female", "0", 4)],
    ),
}


@pytest.mark.parametrize("name", CASES)
def test_the_first_refusal_has_all_that_the_second_attempt_needs(name, read, refusal):
    kind, content, answers, expected = CASES[name]
    said = refusal(kind, content)
    assert [asked for asked in answers if asked not in said] == []
    arguments = shlex.split(" ".join(answer or asked for asked, answer in answers.items()))
    assert rows(read(kind, content, **keywords(arguments)))[: len(expected)] == expected


def test_a_supposed_answer_stores_nothing_and_leaves_no_question_of_its_own(saved):
    with pytest.raises(InputError) as caught:
        read_records("population", saved("area,Mwaka,sex,age,count\nA,2019-01-01,f,0,5\nA,2020-01-01,f,0,6\n"))
    assert [fault.code for fault in caught.value.faults] == ["column-unnamed"]


def test_a_dimension_is_asked_about_by_its_words_and_not_its_codes(refusal):
    text = "area,period,sex,age,ORIG,Origin,count\nA,2020,f,0,1,Native,4\nA,2020,f,0,2,Foreign,5\n"
    assert "differ by 'Origin' (Native, Foreign)" in refusal("deaths", text)


@pytest.mark.parametrize("label", ["2020M{:02}", "{:02}/2020", "2020Q{}"])
def test_months_and_quarters_are_never_advised_to_be_years(label, saved):
    text = "area,period,sex,age,count\n" + "".join(f"A,{label.format(part)},f,0,4\n" for part in (1, 2, 3))
    with pytest.raises(InputError, match="read by whole years") as caught:
        read_records("deaths", saved(text))
    assert not caught.value.message.remedy


def test_ages_in_months_get_no_advice_to_drop_their_unit(refusal):
    text = "area,period,sex,age,count\n" + "".join(f"A,2020,f,{age} months,4\n" for age in AGES)
    assert "--code" not in refusal("deaths", text)


def test_one_cause_does_not_bury_another(saved):
    text = "area,date,sex,age,count\n" + "".join(f"A,{year},f,0,4\n" for year in range(1900, 2000)) + "A,2000,X,0,4\n"
    with pytest.raises(InputError) as caught:
        read_records("population", saved(text))
    said = shown(caught.value.message, "terminal")
    assert said.count("is a year") <= 3
    assert "sex:X=CHOICE" in said


def test_decades_are_not_advised_to_be_single_ages(refusal):
    assert "{}" not in refusal("births", "area,period,age,count\nA,2020,20s,5\nA,2020,30s,6\nA,2020,40s,1\n")
