"""What synthetic files say of themselves in titles and headings: it is used, or the file is refused."""

import pytest

from demostat.readers import read_records
from tests.readers.support import notes, rows, workbook

YEAR = {"area": "X", "period": 2019}
WOMEN = YEAR | {"sex": "F"}
DATED = {"area": "X", "date": "2020-01-01"}
TABLE = "\n\nage;female\n0;1,5\n"
YEARS = "\n\nsex;age;2018;2019\nF;0;1;2\n"


@pytest.mark.parametrize(
    "text",
    [
        "Възраст;Общо;Първи брак;Втори брак\n20;3;2;1",
        "Alter;Insgesamt;Erstehen;Wiederverheiratungen\n20;3;2;1",
        "Alter;Eheschließende;darunter ledig\n20;3;2",
        "Възраст;Бракове;в т.ч. първи\n20;3;2",
        "Age;Marriages;of which first marriages\n20;3;2",
        "age;count;first marriages\n20;3;2",
        "Возраст;Всего;в том числе первые\n20;3;2",
        "Âge;Mariages;dont premiers mariages\n20;3;2",
        "Edad;Total;Primeras nupcias;Segundas nupcias;Terceras nupcias\n20;4;2;1;1",
        "Alter;Insgesamt;davon;\n;;Erstehen;Wiederheiraten\n20;3;2;1",
    ],
)
def test_first_marriages_are_told_from_all(read, text):
    first, rest = sorted(
        rows(read("marriages", text, **WOMEN), "previous_status", "count"),
        key=lambda row: row[1] != 2 or row[0] != "never married",
    )
    assert first == ("never married", 2)
    assert rest in [("total", 3), ("ever married", 1), ("ever married", 2)]


@pytest.mark.parametrize("total", ["Total", "Marriages", "Number"])
def test_a_total_of_marriages_beside_unknown_figures_is_asked_about(read, refusal, total):
    text = f"Age;{total};Prime nozze\n20;3;2"
    assert '--column "Prime nozze=STATUS"' in refusal("marriages", text, **WOMEN)
    named = read("marriages", text, columns={"Prime nozze": "never married"}, **WOMEN)
    assert rows(named, "previous_status", "count") == [("never married", 2), ("total", 3)]
    assert rows(read("marriages", text, columns={"Prime nozze": "ignore"}, **WOMEN), "count") == [(3,)]
    assert rows(read("marriages", text, status="total", **WOMEN), "count") == [(3,)]


def test_a_title_that_speaks_of_remarriages(read, refusal):
    text = "Marriages, including remarriages" + TABLE
    assert "--status total" in refusal("marriages", text, **YEAR)
    assert rows(read("marriages", text, status="total", **YEAR), "previous_status") == [("total",)]


def test_a_thousand_is_no_year(read):
    for title in ("Bevölkerung am 01.03.2019\n1 000", "Population on 1 March 2019 (1000)"):
        assert rows(read("population", title + TABLE, area="X"), "date", "count") == [("2019-03-01", 1500)]


def test_our_own_count_beside_unknown_figures_is_noted(read):
    assert "taken for first marriages" in notes(read("marriages", "age;count;prime\n20;3;2", **WOMEN))


@pytest.mark.parametrize(
    ("title", "factor"),
    [
        *((title, 1e3) for title in ("Bevölkerung (1000)", "Population (x 1 000)", "Bevölkerung\n1 000", "Unit: 1000")),
        *((title, 1e3) for title in ("Population (000)", "Bevölkerung in 1.000", "Population in thousands and %")),
        *((title, 1e6) for title in ("Population in millions", "Bevölkerung in Mio.", "Население, млн. души")),
        *(
            (title, 1)
            for title in ("Towns of over 1,000 people", "Cities of 1 million", "Лица на 100 години", "Region: 1000")
        ),
        *((title, 1) for title in ("Population (5% sample)", "Population, number and percent", "Население (брой, %)")),
    ],
)
def test_a_stated_multiple_is_applied(read, title, factor):
    assert rows(read("population", title + TABLE, **DATED), "count") == [(1.5 * factor,)]


def test_a_heading_states_a_unit_but_an_area_code_does_not(read):
    assert rows(read("population", "age;Männer (1000)\n0;1,5", **DATED), "count") == [(1500,)]
    coded = read("deaths", "age;1000;B\n0;1;2", across="area", period=2019, sex="F", header_rows=1)
    assert rows(coded, "count") == [(1,), (2,)]


@pytest.mark.parametrize(
    "text",
    [
        "Bevölkerung in %" + TABLE,
        "Unit: Percentage" + TABLE,
        "Unit;PC" + TABLE,
        "Population 2020 %" + TABLE,
        "Number of people per 1,000 by age and sex" + TABLE,
        "age;Frauen (Prozent)\n0;1,5",
        "age,sex,unit,value\n0,F,PC,1.5",
    ],
)
def test_shares_and_rates_are_no_counts(read, refusal, text):
    assert "percentages or rates" in refusal("population", text, **DATED)
    assert rows(read("population", text, scale=10, **DATED), "count") == [(15,)]


@pytest.mark.parametrize("table", ["age;female;%\n0;3;100", "age;sex;Number\n0;F;3", "age;sex;unit;value\n0;F;NR;3"])
def test_a_title_may_speak_of_other_figures(read, table):
    assert rows(read("deaths", "Deaths and their distribution in %\n\n" + table, **YEAR), "count") == [(3,)]


def test_the_column_of_another_kind(read, refusal):
    text = "age,previous_status,count\n20,single,1"
    assert "--column previous_status=marital_status" in refusal("deaths", text, **WOMEN)
    assert rows(read("deaths", text, columns={"previous_status": "marital_status"}, **WOMEN), "count") == [(1,)]
    text = "age,marital_status,count\n20,single,50\n20,married,"
    assert len(rows(read("marriages", text + "1", **WOMEN))) == 2
    assert "are married" in refusal("marriages", text + "40", **WOMEN)
    assert len(rows(read("marriages", text + "40", columns={"marital_status": "previous_status"}, **WOMEN))) == 2


@pytest.mark.parametrize("title", ["Population by age", "Table 3.1. Marriages", "Живородени през 2019 г."])
def test_a_title_of_another_kind(read, refusal, title):
    assert "not as deaths" in refusal("deaths", title + TABLE, **YEAR)
    assert rows(read("deaths", title + TABLE, titles="ignore", **YEAR), "count") == [(1.5,)]


@pytest.mark.parametrize(
    ("kind", "title"),
    [
        ("deaths", "Population"),
        ("deaths", "Population change"),
        ("deaths", "Births and deaths"),
        ("deaths", "Population in 2019\nMortality"),
        ("exposure", "Population by age"),
    ],
)
def test_a_title_that_leaves_doubt_is_let_through(read, kind, title):
    assert len(rows(read(kind, title + TABLE, **YEAR))) == 1


@pytest.mark.parametrize("heading", ["Age at death (months)", "Alter (Tage)", "Възраст в седмици"])
def test_ages_that_are_not_in_years(read, refusal, heading):
    text = f"{heading};female\n0;3\n1;7"
    assert "unit other than years" in refusal("deaths", text, **YEAR)
    assert len(rows(read("deaths", text, columns={heading: "age"}, **YEAR))) == 2


def test_the_unit_of_age_in_a_title_or_above_ages(read, refusal):
    assert "unit other than years" in refusal("deaths", "Infant deaths by age in days" + TABLE, **YEAR)
    assert "unit other than years" in refusal("deaths", "sex;Alter (Tage);;\n;0;1;2\nF;5;3;2", **YEAR)
    assert len(rows(read("deaths", "Deaths by age in the last 12 months\n\nAge on the day;female\n0;1", **YEAR))) == 1


def test_an_option_against_a_title(read, refusal):
    text = "Sex: Females\nYear: 2018\n\nage;count\n0;1"
    assert "its sex is 'Females', but --sex is male" in refusal("deaths", text, sex="male", **YEAR)
    assert "The sex male was used" in notes(read("deaths", text, sex="male", titles="ignore", **YEAR))
    assert "The period 2019 was used, although the file says 2018" in notes(read("deaths", text, **WOMEN))
    assert "although" not in notes(read("deaths", text, area="X", sex="F", period=2018))
    for text in ("Bevölkerung am 31.12." + YEARS, "Bevölkerung am 31.12.2019" + TABLE):
        records = read("population", text, area="X", day="01-01")
        assert rows(records, "date")[-1] == ("2019-01-01",)
        assert "The day 01-01 was used, although the file says 12-31" in notes(records)
    assert "although" not in notes(read("population", text, **DATED))
    assert notes(read("population", text, area="X", date="2019-07-01")).count("although") == 1
    assert "although" in notes(read("population", "Population on 1 July" + TABLE, **DATED))


@pytest.mark.parametrize(
    ("title", "date"),
    [
        ("Bevölkerung am 31.12.2019", "2020-01-01"),
        ("НАСЕЛЕНИЕ КЪМ 31.12.2019 Г.", "2020-01-01"),
        ("Население по възраст\nкъм 1 март 2001 г.", "2001-03-01"),
        ("Population on 1 January 2019", "2019-01-01"),
        ("Population by age and sex, April 1, 2020", "2020-04-01"),
        ("Population au 1er janvier 2019", "2019-01-01"),
        ("Población a 1 de julio de 2019", "2019-07-01"),
    ],
)
def test_the_date_in_a_title(read, title, date):
    assert rows(read("population", title + TABLE, area="X"), "date") == [(date,)]


@pytest.mark.parametrize(
    "title",
    [
        "Bevölkerung\nStand: 20.06.2024",
        "Bevölkerung (Gebietsstand am 01.01.2024)",
        "Population by age, boundaries as at 1 April 2023",
        "Population, published on 15 June 2024",
        "Population on 1 January 2015 to 2019",
    ],
)
def test_other_dates_are_not_taken(refusal, title):
    assert "no date column" in refusal("population", title + TABLE, area="X")


TSV = "freq,unit,sex,age,geo\\TIME_PERIOD\t2011 \nA,NR,F,Y20,BG\t5 \n"
SDMX = "DATAFLOW,sex,age,geo,TIME_PERIOD,OBS_VALUE\n{}(1.0),F,Y20,BG,2011,5\n"


@pytest.mark.parametrize("text", [TSV, SDMX.format("ESTAT:DEMO_PJANMARSTA")])
def test_eurostat_counts_on_1_january(read, text):
    records = read("population", text)
    assert rows(records, "date") == [("2011-01-01",)]
    assert "taken to be of 1 January" in notes(records)
    assert rows(read("population", text, day="07-01"), "date") == [("2011-07-01",)]


def test_but_not_in_a_census_or_an_average(refusal, saved):
    average = TSV.replace("unit", "indic_de").replace("NR", "AVG")
    for text in (SDMX.format("ESTAT:CENS_11AG"), SDMX.format("OECD:POP"), average):
        assert "--day" in refusal("population", text)
    with pytest.raises(ValueError, match="day="):
        read_records("population", saved(TSV, "estat_cens_11ag.tsv"))


def test_areas_as_subheadings_among_the_ages(read, refusal):
    lines = [
        ["НАСЕЛЕНИЕ КЪМ 31.12.2019 Г. ПО ОБЛАСТИ"],
        ["Области\nВъзраст", "Общо", "", "", "В градовете", "", ""],
        ["", *["всичко", "мъже", "жени"] * 2],
    ]
    for area, size in (("Общо за страната", 3), ("Първа", 1), ("Втора", 2)):
        for label, ages in ((area, 2), ("0 - 4", 1), ("5 +", 1)):
            lines.append([label, *(size * ages * count for count in (30, 14, 16, 20, 9, 11))])
    book = workbook({"2019": lines})
    assert "--select heading=Общо" in refusal("population", book)
    found = rows(read("population", book, select={"heading": "Общо"}), "area", "date", "sex", "age", "count")
    assert len(found) == 12
    assert ("Втора", "2020-01-01", "male", "5+", 28) in found
