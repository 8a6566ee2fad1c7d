"""Files as their publishers wrote them, against figures read from them by other means."""

import io
import re

import pandas as pd
import pytest
from click.testing import CliRunner

import demostat as ds
from demostat.cli import main
from demostat.messages import shown
from demostat.readers import read_records
from tests.readers.support import notes

WOMEN = {"sex": "female"}
JULY = {"day": "07-01"}
FIGURES = [
    ("deaths", "hmd/BGR.Deaths_1x1.txt", {}, {"area": "BGR", "period": "2010", "age": "0"} | WOMEN, [298]),
    ("exposure", "hmd/BGR.Exposures_1x1.txt", {}, {"period": "2010", "age": "0"} | WOMEN, [37547.25]),
    ("deaths", "hmd/BEL.Deaths_1x1.cut.txt", {}, {"period": "1912", "age": "0"} | WOMEN, [9560.88]),
    ("deaths", "hmd/HUN.Deaths_lexis.txt", {}, {"period": "2010", "age": "0"} | WOMEN, [26, 197]),
    ("population", "hmd/USA.Population5.txt", {}, {"date": "1959-01-01", "age": "0"} | WOMEN, [2008023.52, 1996399.23]),
    ("fertility_rates", "hfd/asfrRR.BGR_RUS.cut.txt", {}, {"area": "BGR", "period": "2010", "age": "25"}, [0.09211]),
    ("births", "hfd/DEUTEbirthsTR.txt", {}, {"period": "1994", "age": "25"}, [3053.83, 3218.73]),
    ("births", "hfd/DEUTEbirthsRR.txt", {}, {"period": "1994", "age": "25"}, [6272.56]),
    ("fertility_rates", "eurostat/estat_demo_frate.tsv", {}, {"area": "BG", "period": "2010", "age": "25"}, [0.09221]),
    (
        "population",
        "eurostat/demo_pjan.xlsx",
        {},
        {"area": "Bulgaria", "date": "2012-01-01", "age": "0"} | WOMEN,
        [32049],
    ),
    (
        "population",
        "eurostat/demo_pjan__custom_12038045_spreadsheet.xlsx",
        {},
        {"area": "Belgium", "date": "2014-01-01", "age": "15"} | WOMEN,
        [60420],
    ),
    (
        "marriages",
        "px/ine_marriages_14001.px",
        {"period": 2018},
        {"area": "Total", "age": "30", "previous_status": "never married"} | WOMEN,
        [9579],
    ),
    (
        "population",
        "px/scb_pop_marital_BE101ACE.px",
        {"area": "Sweden"},
        {"date": "1990-01-01", "sex": "male", "age": "15-19", "marital_status": "never married"},
        [289680],
    ),
    (
        "population",
        "jsonstat/canada.json",
        {"select": {"concept": "PERCENT", "sex": "T"}, "scale": 1} | JULY,
        {"age": "30-34"},
        [6.9],
    ),
    ("population", "jsonstat/canada.json", {"select": {"concept": "POP"}} | JULY, {"age": "0-4"}, [940100, 988700]),
    ("population", "jsonstat/ons_v1.json", {"date": "2011-03-27"}, {"age": "29"} | WOMEN, [2339]),
    (
        "life_tables",
        "offices/ons_nationallifetables3yearuk.xlsx",
        {"area": "UK"},
        {"period": "2017-2019", "sex": "male", "age": "100"},
        [0.384386],
    ),
    (
        "life_tables",
        "offices/destatis_12621-0001_2022-2024.csv",
        {"area": "DE"},
        {"period": "2022-2024", "sex": "male", "age": "0"},
        [0.00338118],
    ),
]


@pytest.fixture
def files(shared):
    return shared / "data" / "files"


@pytest.mark.parametrize(("kind", "name", "options", "where", "expected"), FIGURES, ids=[case[1] for case in FIGURES])
def test_a_file_gives_its_known_figure(files, kind, name, options, where, expected):
    records = read_records(kind, files / name, **options)
    frame = records.tidy()
    found = frame[(frame[list(where)] == pd.Series(where)).all(axis=1)]
    assert found["qx" if kind == "life_tables" else records.kind.value_names[0]].tolist() == expected


@pytest.mark.parametrize(
    ("kind", "name", "message"),
    [
        ("death_rates", "eurostat/demo_mexrt.csv", "no age"),
        ("fertility_rates", "hfd/DEUTEtfrRR.txt", "no age"),
        ("marriages", "px/ine_marriages_14001.px", "no period column.*--period"),
        ("population", "jsonstat/canada.json", "differ by .concepts.*--select concepts=population"),
        ("population", "jsonstat/ons_v1.json", "is a year, not a date.*--day"),
        ("deaths", "eurostat/demo_pjan.xlsx", "load it as population, not as deaths.*--titles ignore"),
        ("deaths", "px/ine_marriages_14001.px", "load it as marriages, not as deaths"),
        ("deaths", "../france2012/marriages.csv", "previous_status is one of marriages"),
        ("marriages", "../france2012/deaths.csv", "'marital_status' are married"),
        ("exposure", "hmd/BGR.Deaths_1x1.txt", "load it as deaths, not as exposure"),
    ],
)
def test_what_a_file_does_not_say_is_asked_for(files, kind, name, message):
    with pytest.raises(ds.InputError) as caught:
        read_records(kind, files / name)
    assert re.search(message, shown(caught.value.message, "terminal"))


@pytest.mark.parametrize(
    ("name", "population", "e0"),
    [
        ("BGR.fltper", ("BGR", 2010), 77.35),
        ("BGR.mltper", ("BGR", 2010), 70.39),
        ("pooled.fltper", ("AUS", 1921), 63.18),
    ],
)
def test_published_life_tables_give_their_own_life_expectancy(files, name, population, e0):
    tables = read_records("life_tables", files / f"hmd/{name}_5x1.txt").tidy()
    table = tables[(tables["area"] == population[0]) & (tables["period"] == str(population[1]))]
    assert table["Lx"].sum() / table["lx"].iloc[0] == pytest.approx(e0, abs=0.005)


def test_fertility_rates_add_up_to_the_published_total(files):
    east = read_records("fertility_rates", files / "hfd/DEUTEasfrRR.txt").tidy().query("period == '1994'")
    assert east["rate"].sum() == pytest.approx(0.780, abs=0.0005)
    rates = read_records("fertility_rates", files / "eurostat/estat_demo_frate.tsv").tidy()
    rates = rates.query("area == 'BG' and period == '2010'")
    # Eurostat counts its first and last group five times. Each of the 45 terms is rounded to five decimals.
    assert (rates["rate"] * rates["age"].isin(["10-14", "50+"]).map({True: 5, False: 1})).sum() == pytest.approx(
        1.57444, abs=46 * 5e-6
    )


def test_the_war_years_of_belgium_stay_missing(files):
    deaths = read_records("deaths", files / "hmd/BEL.Deaths_1x1.cut.txt").tidy()
    assert deaths["count"].isna().equals(deaths["period"].between("1914", "1918"))


def test_each_country_has_its_own_open_age(files):
    women = read_records("population", files / "eurostat/demo_pjan.xlsx").tidy().query("date == '2012-01-01'")
    last = women.groupby("area").last()
    assert last.loc[["Bulgaria", "Croatia"], ["age", "count"]].to_numpy().tolist() == [["100+", 188], ["85+", 47243]]
    assert women.query("area == 'North Macedonia' and age == 'unknown'")["count"].tolist() == [338]


@pytest.mark.parametrize(
    ("kind", "name", "sheet", "tidy"),
    [
        ("population", "sd2010_t6_fm.xls", 2011, "population_by_status.csv"),
        ("life_tables", "fm_t68.xlsx", 2013, "life_table.csv"),
    ],
)
def test_a_sheet_of_insee_equals_its_tidy_copy(shared, files, kind, name, sheet, tidy):
    raw = read_records(kind, files / "offices" / name, area="Metropolitan France", sheet=sheet).tidy()
    expected = read_records(kind, shared / "data/france2012" / tidy).tidy()
    pd.testing.assert_frame_equal(raw.query("sex != 'total'"), expected, check_exact=True)


def test_a_century_of_sheets_passes_the_check_of_its_totals(files):
    records = read_records("population", files / "offices/sd2010_t6_fm.xls", area="France")
    assert records.series["time"].nunique() == 106
    assert "checked against their parts" in notes(records)


def test_bulgaria_from_the_raw_files(files, tmp_path):
    def run(*words):
        result = CliRunner().invoke(main, [*map(str, words), "--db", str(tmp_path / "b.db")])
        assert result.exit_code == 0, result.output
        return result.stdout

    run("load", "deaths", files / "hmd/BGR.Deaths_1x1.txt")
    run("load", "exposure", files / "hmd/BGR.Exposures_1x1.txt")
    run("load", "fertility_rates", files / "hfd/asfrRR.BGR_RUS.cut.txt")
    ours = pd.read_csv(io.StringIO(run("life-table", "--summary", "--format", "csv"))).set_index(["sex", "period"])
    for sex in ("female", "male"):
        published = pd.read_csv(files / f"hmd/BGR.{sex[0]}ltper_5x1.txt", sep=r"\s+", skiprows=2).query("Age == '0'")
        assert published["Year"].tolist() == list(range(1947, 2018))
        assert ours.loc[sex].loc[published["Year"], "e0"].tolist() == pytest.approx(published["ex"].tolist(), abs=0.05)
    change = pd.read_csv(
        io.StringIO(run("decompose", "--base", 1988, "--target", 1997, "--summary", "--format", "csv"))
    )
    assert change["area"].tolist() == ["BGR"]
    assert change["r0_target"].item() < change["r0_base"].item() < 1
