"""`ds.crosscheck` and `demostat crosscheck`, as users call them."""

import io
import shutil
from dataclasses import replace

import pandas as pd
import pytest
import sqlalchemy as sa
from click.testing import CliRunner

import demostat as ds
from demostat.cli import main
from demostat.crosscheck import ANALYSES, PEERS, session
from tests.crosscheck.support import NORTH, check_passed, having

pytestmark = pytest.mark.usefixtures("r")


RATES = pd.DataFrame({"area": "Synthetic", "period": 2000, "sex": "female", "age": ["0", "1-4", "5+"], "rate": 0.02})


def run(path, *arguments):
    return CliRunner().invoke(main, ["crosscheck", "--db", str(path), *arguments], catch_exceptions=False)


def test_both_halves_know_the_same_peers():
    assert session.call("function() names(peers())") == list(PEERS)


def test_everything_that_the_data_allow_is_checked(demo):
    found = ds.crosscheck(demo, area=NORTH, sex="female", base="2000-2001", target="2010-2011")
    agreed = check_passed(found)
    assert found.summary["analysis"].value_counts().to_dict() == dict(zip(ANALYSES, (2, 2, 2, 1), strict=True))
    assert set(found.summary["verdict"]) == {"agrees"}
    assert set(found.summary["reach"]) == {"inputs"}
    assert agreed.drop(columns="age").notna().all().all()
    assert agreed["difference"].tolist() == (agreed["ours"] - agreed["theirs"]).abs().tolist()
    assert (agreed["difference"] <= agreed["tolerance"]).all()
    assert repr(found).endswith(found.outcome)
    assert "<table" in found._repr_html_()


def test_what_is_left_out_is_said(demo):
    found = ds.crosscheck(demo, area=[NORTH, "Nowhere"], period="2000-2001", sex="male", packages="survival")
    assert set(found.summary["analysis"]) == {"life_table", "nuptiality_table"}
    assert "reproduction was not run. It is of women" in repr(found)
    assert "no peer covers its frames gross, marriage_cohort" in repr(found)
    assert set(found.skipped["population"]) == {"Nowhere, 2000-2001, male"}


def test_with_no_base_each_period_is_compared_with_the_one_before(demo):
    found = ds.crosscheck(demo, analysis="decompose", area=NORTH, period=[2003, 2004, 2005], packages="Epi")
    assert found.summary["population"].tolist() == [f"{NORTH}, 2003, 2004", f"{NORTH}, 2004, 2005"]


def test_a_result_with_no_peer_says_so():
    found = ds.crosscheck(ds.three_index(1.038, 0.603, 1.067, 0.621))
    assert not found.passed
    assert found.table[["verdict", "reason"]].values.tolist() == [["not checked", "No peer applies to this analysis."]]


def test_an_error_in_r_fails_the_check_and_is_named(demo):
    result = ds.nuptiality_table(demo, area=NORTH, period="2000-2001", sex="male")
    broken = replace(result, frames={**result.frames, "summary": result.summary.drop(columns="ever_married_gross")})
    with pytest.warns(ds.RWarning, match=f"R: survival, for {NORTH}, 2000-2001, male: there are 0 of our values"):
        found = ds.crosscheck(demo, broken)
    assert not found.passed
    assert having(found, "error")["package"].tolist() == ["survival"]
    assert set(having(found, "agrees")["package"]) == {"etm"}


def test_a_saved_result_is_checked_on_the_inputs_of_its_day(demo_path, tmp_path):
    with ds.Store(shutil.copy(demo_path, tmp_path)) as store:
        revised = store.read("marriages", period=2000)
        store.load("marriages", revised.assign(count=revised["count"] + 1))
        assert store.results()["inputs"][0] == "revised"
        assert set(check_passed(ds.crosscheck(store, 1))["fed_with"]) == {"stored counts"}


@pytest.mark.parametrize(
    ("arguments", "error", "text"),
    [
        ({"analysis": "fertility"}, ds.OptionError, "analysis cannot be 'fertility': choose from life_table"),
        ({"packages": ["epi"]}, ds.OptionError, "packages cannot be 'epi': choose from survival"),
        ({"infant_rul": "coale-demeny"}, ds.OptionError, "infant_rul is not an option of life_table or"),
        ({"result": 1, "area": NORTH}, ds.OptionError, "A result is checked as it is"),
        ({"result": 99}, ds.OptionError, "There is no saved result 99"),
        ({"result": "life_table"}, ds.OptionError, "To name an analysis, use analysis="),
        ({"area": "Synthetic Nort"}, ds.AnalysisError, "Nothing could be checked(?s:.*)'Synthetic North'"),
        ({"base": 1900, "target": 2005}, ds.AnalysisError, "1900"),
    ],
)
def test_a_bad_call_is_refused(demo, arguments, error, text):
    with pytest.raises(error, match=text):
        ds.crosscheck(demo, **arguments)


def test_a_result_is_not_checked_against_other_data(demo):
    result = ds.life_table(demo, area=NORTH, period=2005)
    with ds.Store(":memory:") as other, pytest.raises(ds.OptionError, match="computed from another store"):
        ds.crosscheck(other, result)
    data = {kind: demo.read(kind, area=NORTH) for kind in ("deaths", "population")}
    with pytest.raises(ds.OptionError, match="The data lack population that this result used"):
        ds.crosscheck({"deaths": data["deaths"]}, ds.life_table(data, period=2005))


def test_the_command_prints_the_report_or_a_table(demo_path, demo):
    done = run(demo_path, "--analysis", "nuptiality", "--area", NORTH, "--period", "2000-2001", "--package", "etm")
    assert done.exit_code == 0
    assert done.stdout.startswith("nuptiality_table: 2 populations")
    assert done.stdout.splitlines()[-1].startswith("Passed: 8 checks agree")
    done = run(demo_path, "--result", "1", "--format", "csv")
    table = pd.read_csv(io.StringIO(done.stdout), converters={"theirs": str})
    assert table["theirs"].map(float).tolist() == ds.crosscheck(demo, 1).table["theirs"].tolist()
    assert "Passed" in done.stderr


def test_the_command_fails_on_a_disagreement(demo_path, tmp_path):
    with ds.Store(path := shutil.copy(demo_path, tmp_path)) as store, store.engine.begin() as connection:
        connection.execute(
            sa.text(
                "UPDATE demostat_saved_cell SET number_value = number_value + 1e-6 WHERE column_id = "
                "(SELECT column_id FROM demostat_saved_column WHERE result_id = 1 AND name = 'still_single')"
            )
        )
    done = run(path, "--result", "1")
    assert done.exit_code == 1
    assert "Disagreement: nuptiality_table, Synthetic Nation, 2000-2011, female: our still_single is" in done.stdout


def test_absent_peers_are_listed_and_nothing_checked_is_a_failure(demo_path, demo, tmp_path, monkeypatch):
    """Only R's own library is left, which holds survival and no other peer."""
    (tmp_path / "Renviron").touch()
    monkeypatch.setenv("R_ENVIRON", str(tmp_path / "Renviron"))
    for name in ("R_LIBS", "R_LIBS_USER", "R_LIBS_SITE"):
        monkeypatch.setenv(name, str(tmp_path))
    found = ds.crosscheck(demo, 1)
    assert found.passed
    assert having(found, "not checked")["reason"].tolist() == ['Not installed. In R: install.packages("etm")']
    done = run(demo_path, "--result", "2", "--package", "DemoDecomp")
    assert done.exit_code == 1
    assert 'Not checked: decompose, by DemoDecomp: Not installed. In R: install.packages("DemoDecomp")' in done.stdout
    assert "Failed, as nothing was checked" in done.stdout
    assert set(ds.crosscheck(demo, 2, strict=True).summary["reach"]) == {"inputs"}


def test_the_verdict_says_when_only_arithmetic_was_checked(demo, tmp_path):
    result = ds.nuptiality_table(demo, area=NORTH, period="2000-2001", sex="male")
    found = ds.crosscheck(result, packages="survival")
    assert found.passed
    assert set(having(found, "agrees")["reach"]) == set(found.summary["reach"]) == {"arithmetic"}
    assert found.warnings["code"].tolist() == ["only-arithmetic"]
    assert "Passed, but only arithmetic was checked" in repr(found)
    assert "from the inputs: The inputs are not at hand." in repr(found)
    assert "only arithmetic was checked" in ds.report(found).html
    bulgarian = ds.report(found, language="bg").html
    assert "са проверени само изчисленията" in bulgarian
    assert "Входните данни не са налични." in bulgarian
    assert not ds.crosscheck(result, packages="survival", strict=True).passed

    with ds.Store(path := tmp_path / "frames.db") as store:
        store.save(ds.life_table({"death_rates": RATES}))
    assert run(path, "--result", "1", "--package", "survival").exit_code == 0
    done = run(path, "--result", "1", "--package", "survival", "--strict")
    assert done.exit_code == 1
    assert "Failed, as only arithmetic was checked" in done.stdout


def test_an_option_that_r_does_not_follow_leaves_arithmetic_only():
    result = ds.life_table(data := {"death_rates": RATES})
    found = ds.crosscheck(data, replace(result, options={**result.options, "smooth": True}), packages="survival")
    assert found.summary["reach"].tolist() == ["arithmetic"]
    assert having(found, "not checked")["reason"].tolist() == ["R has no route from the inputs under smooth."]


def test_a_peer_that_cannot_take_a_sound_table_says_why():
    fertility = RATES.assign(age=["15-19", "20-29", "30-49"], rate=0.0)
    mortality = pd.concat([RATES[:1]] * 5).assign(age=["0-14", "15-19", "20-29", "30-49", "50+"])
    nobody = RATES.drop(columns="rate").assign(age=[20, 21, 22], probability=0.0)
    data = {"fertility_rates": fertility, "death_rates": mortality, "marriage_probabilities": nobody}
    found = ds.crosscheck(data, strict=True)
    assert found.passed
    assert {"survival", "etm"} <= set(having(found, "agrees").query("analysis == 'nuptiality_table'")["package"])
    left = having(found, "not checked")
    assert left.loc[left["package"] == "popbio", "reason"].item().startswith(("No girls are born.", "Not installed"))


def test_a_census_alone_is_checked_by_its_singulate_mean_age(demo):
    found = ds.crosscheck({"population": demo.read("population", area=NORTH, sex="female")}, strict=True)
    assert found.passed
    assert set(found.summary["analysis"]) == {"singulate_mean_age"}
