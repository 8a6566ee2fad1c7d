"""The further languages: their labels, and the words that change what a figure means. The files are synthetic."""

import pytest

from tests.readers.support import notes, rows

# Headings of year, sex, age and deaths; a woman; and the ages 0-4 and 5+.
TABLES = {
    "Italian": ("Anno;Sesso;Età;Morti", "femmine", "da 0 a 4 anni", "5 anni e più"),
    "Portuguese": ("Ano;Sexo;Grupo etário;Óbitos", "Mulheres", "0 a 4 anos", "5 anos ou mais"),
    "Dutch": ("Perioden;Geslacht;Leeftijd;Overledenen", "Vrouwen", "0 tot en met 4 jaar", "5 jaar of ouder"),
    "Polish": ("Rok;Płeć;Wiek;Zgony", "kobiety", "0-4 lata", "5 lat i więcej"),
    "Czech": ("Rok;Pohlaví;Věk;Zemřelí", "ženy", "0 až 4", "5 a více"),
    "Slovene": ("Leto;Spol;Starost;Umrli", "Ženske", "Pod 5 let", "5 ali več let"),
    "Finnish": ("Vuosi;Sukupuoli;Ikä;Kuolleet", "Naiset", "0-4-vuotiaat", "5 -"),
    "Turkish": ("Yıl;Cinsiyet;Yaş grubu;Ölümler", "Kadın", "0-4", "5 ve üzeri"),
    "Greek": ("Έτος;Φύλο;Ηλικία;Θάνατοι", "Θήλεις", "0-4 ετών", "5 και άνω"),
    "Japanese": ("年;性別;年齢;死亡数", "女", "0～4歳", "5歳以上"),
    "Korean": ("시점;성별;연령별;사망자수", "여자", "0 - 4세", "5세 이상"),
}


@pytest.mark.parametrize("language", TABLES)
def test_a_table_needs_no_options(language, read):
    headings, woman, young, old = TABLES[language]
    records = read("deaths", f"{headings}\n2020;{woman};{young};3\n2020;{woman};{old};8\n", area="A")
    assert rows(records) == [("A", "2020", "female", "0-4", 3), ("A", "2020", "female", "5+", 8)]


@pytest.mark.parametrize("labels", [("0 tot 5 jaar", "5 tot 10 jaar"), ("Van 0 tot 4 jaar", "Van 5 tot 9 jaar")])
def test_dutch_and_flemish_groups_are_told_apart_by_their_neighbours(labels, read, refusal):
    text = "area,period,sex,age,count\n" + "".join(f"A,2020,f,{label},1\n" for label in labels)
    assert rows(read("deaths", text), "age") == [("0-4",), ("5-9",)]
    assert "may or may not include" in refusal("deaths", text[: text.rindex("A,")])


@pytest.mark.parametrize("title", ["Bevolking (x 1 000)", "Ludność w tys.", "População (mil pessoas)", "人口（千人）"])
def test_multiples(title, read):
    records = read("population", f"{title}\n\nage;count\n0;2\n", area="A", date="2020-01-01", sex="f")
    assert rows(records, "count") == [(2000,)]


def test_age_at_the_years_end_and_the_year_of_birth(read):
    records = read("deaths", "Leeftijd (op 31 december);Vrouwen\n70 jaar;5\n", area="A", period=2010)
    assert rows(records, "cohort") == [(1940,)]
    records = read("deaths", "Rok urodzenia;kobiety\n1940;5\n", area="A", period=2010)
    assert rows(records, "period", "cohort") == [("2010", 1940)]


def test_ages_in_months_are_refused(refusal):
    assert "other than years" in refusal("deaths", "Età in mesi;femmine\n0;5\n1;3\n", area="A", period=2010)


def test_a_code_page_is_told_by_the_words_that_it_gives(read):
    text = "Občina;Starost;Poročeni\nČrna;30;5\n".encode("cp1250")
    records = read("population", text, date="2020-01-01", sex="f")
    assert rows(records, "area", "marital_status") == [("Črna", "married")]
    assert "cp1250" in notes(records)
