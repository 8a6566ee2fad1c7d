"""Registers against a count made person by person and day by day, on every database."""

import calendar
import datetime as dt
import random
from collections import Counter

import pandas as pd
import pytest
import sqlalchemy as sa
from sqlalchemy.dialects import mysql

import demostat as ds

DAY = dt.timedelta(1)
DATES = ["birth_date", "first_marriage_date", "death_date", "entry_date", "exit_date"]
STATUS = {False: "never married", True: "ever married"}
FIRST, LAST = dt.date(1998, 1, 1), dt.date(2006, 1, 1)
CENSUSES = [dt.date(2000, 2, 29), dt.date(2001, 3, 1), dt.date(2002, 1, 1), dt.date(2004, 3, 1)]


@pytest.fixture(scope="module")
def register():
    """Synthetic persons whose dates crowd on the awkward days, so that they often coincide."""
    chance = random.Random(4)

    def day(first, last):
        year = chance.randint(first, last)
        anywhere = chance.randrange(365)
        return dt.date(year, 1, 1) + DAY * chance.choice([0, 0, 58, 59, 59, 60, 364, anywhere, anywhere])

    rows = []
    while len(rows) < 400:
        birth = day(*chance.choice([(1899, 1904), (1976, 1980), (1999, 2003)]))
        marriage, death, entry, leaving = (day(1997, 2006) if chance.random() < 0.5 else None for _ in range(4))
        pairs = [(birth, d) for d in (marriage, death, entry, leaving)]
        pairs += [(marriage, death), (entry, death), (entry, leaving)]
        if all(a <= b for a, b in pairs if a and b):
            labels = chance.choice(["Sofia", "SOFIA", "Пловдив"]), chance.choice(["female", "male"])
            rows.append((*labels, birth, marriage, death, entry, leaving, chance.randint(1, 300) / 97))
    return pd.DataFrame(rows, columns=["area", "sex", *DATES, "weight"], dtype=object)


def age_on(day, birth):
    age = day.year - birth.year - ((day.month, day.day) < (birth.month, birth.day))
    return str(age) if age < 100 else "100+"


def observed(register):
    """Each person, with the days on which observation begins and ends."""
    for area, sex, birth, marriage, death, entry, leaving, weight in register.itertuples(index=False):
        marriage, death, leaving = (day or dt.date.max for day in (marriage, death, leaving))
        begin, end = max(birth, entry or birth, FIRST), min(death, leaving, LAST)
        yield area, sex, birth, marriage, death, leaving, weight, begin, end


def stocks_by_hand(register, days):
    counts = Counter()
    for area, sex, birth, marriage, _, _, weight, begin, end in observed(register):
        for day in days:
            if birth < day and begin <= day <= end:
                counts[area, str(day), sex, age_on(day - DAY, birth), STATUS[marriage < day]] += weight
    return counts


@pytest.fixture(scope="module")
def by_hand(register):
    counts = {"population": stocks_by_hand(register, [dt.date(year, 1, 1) for year in range(1998, 2007)])}
    counts |= {kind: Counter() for kind in ("marriages", "deaths", "exposure")}
    for area, sex, birth, marriage, death, leaving, weight, begin, end in observed(register):
        for day in (begin + DAY * n for n in range((end - begin).days)):
            cell = (area, str(day.year), sex, age_on(day, birth), STATUS[marriage <= day])
            counts["exposure"][cell] += weight / (365 + calendar.isleap(day.year))
        for kind, day, married in (("marriages", marriage, False), ("deaths", death, marriage <= death)):
            if begin <= day <= leaving and day < LAST:
                age = age_on(day, birth)
                cohort = 0 if age == "100+" else birth.year
                counts[kind][area, str(day.year), sex, age, cohort, STATUS[married]] += weight
    return counts


def cells(frame):
    """The cells that are not zero, by their labels."""
    return {row[:-1]: row[-1] for row in frame.fillna({"cohort": 0}).itertuples(index=False) if row[-1]}


def assert_same(tables, expected):
    assert list(tables) == list(expected)
    for kind, counts in expected.items():
        assert len(counts) > 50
        assert cells(tables[kind]) == pytest.approx(dict(counts), rel=1e-10)


def write_table(url, register, date_type):
    text = sa.String(30).with_variant(mysql.VARCHAR(30, charset="utf8mb4"), "mysql")
    types = {"area": text, "sex": text, "weight": sa.Double} | dict.fromkeys(DATES, date_type)
    convert = {sa.Date: lambda d: d, sa.DateTime: lambda d: dt.datetime.combine(d, dt.time(23, 30))}
    convert |= {sa.Text: str, sa.Integer: lambda d: int(f"{d:%Y%m%d}")}
    rows = register.copy()
    for name in DATES:
        rows[name] = pd.Series([day and convert[date_type](day) for day in register[name]], dtype=object)
    rows.to_sql("people", sa.create_engine(url, poolclass=sa.NullPool), index=False, dtype=types)


@pytest.mark.parametrize("date_type", [sa.Date, sa.DateTime, sa.Text, sa.Integer])
def test_a_table_gives_the_count_by_hand(database_url, register, by_hand, date_type):
    write_table(database_url, register, date_type)
    assert_same(ds.tabulate_register(database_url, table="people", start=FIRST, end=LAST), by_hand)


def test_a_frame_and_a_file_give_the_count_by_hand(register, by_hand, tmp_path):
    register.to_csv(tmp_path / "people.csv", index=False)
    stamps = register.astype(dict.fromkeys(DATES, "datetime64[s]"))
    for source in (register, stamps, tmp_path / "people.csv"):
        assert_same(ds.tabulate_register(source, start=FIRST, end=LAST), by_hand)


def test_chosen_dates_give_the_count_by_hand(database_url, register, by_hand):
    write_table(database_url, register, sa.Date)
    tables = ds.tabulate_register(database_url, table="people", start=FIRST, end=LAST, dates=CENSUSES)
    assert_same(tables, by_hand | {"population": stocks_by_hand(register, CENSUSES)})


@pytest.mark.parametrize(
    ("birth", "marriage", "age"),
    [
        ("1980-06-15", "2005-06-14", "24"),
        ("1980-06-15", "2005-06-15", "25"),
        ("1980-02-29", "2005-02-28", "24"),
        ("1980-02-29", "2005-03-01", "25"),
        ("1980-02-29", "2004-02-28", "23"),
        ("1980-02-29", "2004-02-29", "24"),
        ("1981-03-01", "2004-02-29", "22"),
        ("1980-03-01", "2005-03-01", "25"),
        ("1980-01-01", "2005-01-01", "25"),
        ("1980-06", "2005-06", "25"),
        ("1980-06", "2005-05", "24"),
    ],
)
def test_an_event_on_the_birthday_is_at_the_new_age(birth, marriage, age):
    person = pd.DataFrame({"birth_date": [birth], "first_marriage_date": [marriage]})
    marriages = ds.tabulate_register(person, area="A", sex="female")["marriages"]
    assert cells(marriages) == {("A", marriage[:4], "female", age, int(birth[:4]), "never married"): 1}


def test_a_month_is_not_out_of_order_with_a_day_in_it():
    infants = pd.DataFrame({"birth_date": ["2000-03", "2000-03-25"], "death_date": ["2000-03-02", "2000-03"]})
    tables = ds.tabulate_register(infants, area="A", sex="male")
    assert cells(tables["deaths"]) == {("A", "2000", "male", "0", 2000): 2}
    assert cells(tables["exposure"]) == {}


def test_the_synthetic_register_gives_the_synthetic_stocks():
    country = ds.synthetic_country(20_000, migration=True)
    tables = ds.tabulate_register(country.register(), open_age=95)
    true = country.true_population.replace(["married", "widowed", "divorced"], "ever married")
    true = true.groupby(list(true.columns[:-1]), as_index=False).sum()
    # The simulation counts at midnight, and the register takes in the migrants of 1 January.
    entries = country.register().query("entry_date > birth_date")["entry_date"]
    migrants = (entries.dt.day_of_year == 1) & (country.persons["entry"][entries.index] > 2000)
    excess = Counter(cells(tables["population"]))
    excess.subtract(cells(true))
    assert min(excess.values()) == 0
    assert excess.total() == migrants.sum()
    assert tables["deaths"]["count"].sum() == country.data["deaths"]["count"].sum()
