"""What goes into a report, and the demo's."""

import re

import openpyxl
import pytest

import demostat as ds
from tests.results.cases import analyses, rates, results, run


@pytest.fixture(scope="module")
def empty_store():
    with ds.Store(":memory:") as store:
        yield store


def test_a_report_has_what_the_data_allow_and_names_the_rest():
    made = ds.report(rates(["A"]))
    assert [result.analysis for result in made.results] == ["decompose", "reproduction", "life_table"]
    assert [name for name, _ in made.omitted] == ["nuptiality_table"]
    assert "A, 2000 to 2010" in made.html
    assert "There are no marriages" in made.html
    assert "Synthetic data" not in made.html


def test_one_period_leaves_out_the_decomposition():
    assert "two periods" in dict(ds.report(rates(["A"]), period=2010).omitted)["decompose"]


def test_a_bad_population_is_listed_with_its_reason():
    data = rates(["A", "B"])
    data["death_rates"] = data["death_rates"].query("area == 'A' or age != '20-24'")
    assert re.search(r"<li>B, 2000, women: <span>\w", ds.report(data).html)


def test_rates_are_reported_without_the_intervals_that_were_asked_for():
    for result in ds.report(rates(["A"]), interval=0.95).results:
        assert "There are no intervals, since they need counts." in result.assumptions


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"area": "B"}, "nothing to report"),
        ({"area": ["A", "B"]}, "no analysis for 'B'"),
        ({"base": 1990}, "The decomposition that was asked for cannot be made"),
        ({"language": "fr"}, "language cannot be 'fr'"),
        ({"infant_rule": "guess"}, "infant_rule cannot be 'guess'"),
    ],
)
def test_what_was_asked_for_in_vain_is_an_error(tmp_path, arguments, message):
    with pytest.raises(ds.DemostatError, match=message):
        ds.report(rates(["A"]), tmp_path / "report.html", **arguments)
    assert not list(tmp_path.iterdir())


def test_results_are_reported_as_they_are():
    with pytest.raises(ds.OptionError, match="leave out area"):
        ds.report(ds.three_index(1, 2, 1, 2), area="A")
    with pytest.raises(ds.OptionError, match=r"A report needs ds\.Store"):
        ds.report("office.db")


@pytest.mark.parametrize("analysis", analyses())
def test_every_analysis_makes_a_page_and_a_workbook(analysis, tmp_path):
    result = results(analysis)[0]
    made = ds.report(result, tmp_path / "report.xlsx", language="bg")
    assert made.html.count("<img") == 1
    assert "<td" in made.html
    assert ('lang="en"' in made.html) <= (analysis in ("check", "crosscheck"))
    assert not re.search(r">nan<|<th scope=\"col\"[^>]*>[a-z_]+<", made.html)
    assert (tmp_path / "report.xlsx").stat().st_size > 5000


def test_a_saved_result_is_reported_as_saved_and_says_when_it_is_stale(tmp_path):
    data, path = rates(["A"]), tmp_path / "report.html"
    with ds.Store(tmp_path / "s.db") as store:
        for kind, frame in data.items():
            store.load(kind, frame)
        result = ds.reproduction(store, period=2000)
        store.save(result)
        store.load("fertility_rates", data["fertility_rates"].assign(rate=0.01))
    run("report", "--result", 1, "--db", tmp_path / "s.db", "--output", path)
    page = path.read_text(encoding="utf-8")
    assert f">{result.summary['r0'][0]:.3f}<" in page
    assert "Saved result 1" in page
    assert "since been revised" in page


@pytest.mark.parametrize("analysis", ["nuptiality_table", "cohort_nuptiality", "marital_status_table", "decompose"])
def test_a_result_saved_without_its_table_makes_a_page_and_a_workbook(analysis, empty_store, tmp_path):
    saved = empty_store.saved(empty_store.save(results(analysis)[0], frames="summary"))
    made = ds.report(saved, tmp_path / "report.xlsx")
    assert "Not saved with this result: table" in made.html
    assert openpyxl.load_workbook(tmp_path / "report.xlsx").sheetnames[-2:] == ["Summary", "Sources and assumptions"]


def test_a_saved_results_workbook_has_the_sheets_of_a_new_one(tmp_path):
    with ds.Store(db := tmp_path / "s.db") as store:
        store.load("death_rates", rates(["A"])["death_rates"])
    run("life-table", "--save", "--db", db, "--output", tmp_path / "new.xlsx")
    run("results", 1, "--db", db, "--output", tmp_path / "saved.xlsx")
    new, saved = (openpyxl.load_workbook(tmp_path / f"{name}.xlsx").sheetnames for name in ("new", "saved"))
    assert {"Summary", "Table"} < set(saved) == set(new)


def test_the_demo_is_short_and_leaves_a_labelled_report(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    done = run("demo", env={"COLUMNS": "80", "DEMOSTAT_DB": None})
    lines = done.output.splitlines()
    assert len(lines) < 50
    assert max(map(len, lines)) <= 80
    assert "0.5820" in done.stdout
    assert 'class="warning">Synthetic data' in (tmp_path / "demostat-demo" / "report.html").read_text(encoding="utf-8")
    with ds.Store("demostat-demo/demo.db") as store:
        assert store.results()["analysis"].tolist() == ["nuptiality_table", "decompose"]


def test_the_page_has_the_precision_of_print_and_the_classic_layout(france):
    page = ds.report(ds.nuptiality_table(france, period=2012, sex="female")).html
    assert re.search(r"Ever married</th><td[^>]*>56\.7%<", page)
    assert re.search(r"Mean age at first marriage</th><td[^>]*>31\.2<", page)
    classic = page.partition('<details class="classic" open>')[2].partition("</details>")[0]
    assert re.findall(r", (\w\(x\))</th>", classic) == ["l(x)", "g(x)", "B(x)", "q(x)", "d(x)"]
    assert re.search(r">15</th><td[^>]*>100,000</td>", classic)
    assert ">0.05109<" in classic
    assert '<details class="assumptions">' in page
