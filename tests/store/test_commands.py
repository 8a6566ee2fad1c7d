import io
import json
import shlex

import pandas as pd
import pytest
from click.testing import CliRunner

from demostat import OptionError, Store
from demostat.cli import main
from demostat.crosscheck import subjects
from demostat.store import migrate, upgrade
from tests.store.support import deaths, sql

HEAD = migrate.revisions()[-1]


@pytest.fixture
def run(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)

    def run(line, fails=False):
        done = CliRunner().invoke(main, shlex.split(line), env={"DEMOSTAT_DB": "a.db"}, catch_exceptions=False)
        assert bool(done.exit_code) == fails, done.output
        return done

    return run


@pytest.fixture
def revised(run):
    """Death rates in vintage 1, a life table saved from them, and a revision in vintage 2."""
    rates = pd.DataFrame({"area": "A", "period": 2012, "sex": "male", "age": ["60", "61+"], "rate": [0.01, 0.1]})
    with Store("a.db") as store:
        store.load("death_rates", rates, note="first release")
        run("life-table --save")
        store.load("death_rates", rates.assign(rate=[0.1 + 0.2, 0.1]))


def csv(done):
    return pd.read_csv(io.StringIO(done.stdout))


@pytest.mark.parametrize("line", ["show deaths", "history", "diff 1", "withdraw 1", "results", "recompute 1"])
def test_no_command_but_a_load_makes_a_database(run, tmp_path, line):
    assert "There is no database at a.db" in run(line, fails=True).stderr
    assert not list(tmp_path.iterdir())


@pytest.mark.usefixtures("revised")
def test_show(run):
    assert csv(run("show death-rates --sex m --period 2012 --format csv"))["rate"].tolist() == [0.1 + 0.2, 0.1]
    assert json.loads(run("show death_rates --as-of 1 --format json").stdout)[0]["rate"] == 0.01
    assert "holds no deaths. It holds death_rates." in run("show deaths", fails=True).stderr
    assert "has them for A; 2012; male." in run("show death_rates --area B", fails=True).stderr
    assert "There is no vintage 9" in run("show death_rates --as-of 9", fails=True).stderr


@pytest.mark.usefixtures("revised")
def test_history_diff_and_withdraw(run):
    assert csv(run("diff 1 --format csv"))[["age", "old", "new"]].to_numpy().tolist() == [[60, 0.01, 0.1 + 0.2]]
    assert "1 series restored" in run("withdraw 2 --note 'a typing error'").stdout
    assert run("diff 1 3").stderr == "No value differs.\n"
    assert json.loads(run("diff 1 3 --format json").stdout) == []
    shown = run("history").stdout
    assert "a typing error" in shown
    assert "NA" not in shown.upper()
    assert [row["withdrawn_by"] for row in json.loads(run("history --format json").stdout)] == [None, 3, None]


@pytest.mark.usefixtures("revised")
def test_a_saved_result_is_listed_shown_and_recomputed(run):
    assert csv(run("results --format csv"))[["id", "analysis", "as_of", "inputs"]].to_numpy().tolist() == [
        [1, "life_table", 1, "revised"]
    ]
    then, shown, again = (run(f"{line} --format csv") for line in ("life-table --as-of 1", "results 1", "recompute 1"))
    assert then.stdout == shown.stdout == again.stdout != run("life-table --format csv").stdout
    assert "are now: 1 revised" in shown.stderr
    assert "the figures agree" in again.stderr
    assert len(csv(run("results 1 --summary --format csv"))) == 1
    assert csv(run("results 1 --frame inputs --format csv"))["state"].tolist() == ["revised"]
    assert "choose from inputs, table" in run("results 1 --frame other", fails=True).stderr
    assert "no saved result 2" in run("results 2", fails=True).stderr
    sql("a.db", "UPDATE demostat_saved_cell SET number_value = number_value * 1.001")
    assert "comes out differently" in run("recompute 1", fails=True).stderr


def test_db_upgrade(run, tmp_path):
    printed = run("db upgrade --sql")
    assert "CREATE TABLE IF NOT EXISTS demostat_vintage" in printed.stdout
    assert "This SQL makes a new store" in printed.stderr
    assert "TRIGGER" in run("db upgrade --sql --from-layout none --db postgresql://").stdout
    assert not list(tmp_path.iterdir())
    assert run("db upgrade --db new.db").stdout == f"Set up the store with layout {HEAD}.\n"
    upgrade("a.db", to="0002")
    printed = run("db upgrade --sql").stdout
    assert "CREATE VIEW" in printed
    assert "CREATE TABLE IF NOT EXISTS demostat_vintage" not in printed
    assert run("db upgrade").stdout == f"Upgraded the store from 0002 to layout {HEAD}.\n"
    assert "already has layout" in run("db upgrade").stdout
    assert run("db upgrade --sql").stdout == ""
    assert "Nothing is loaded yet" in run("history").stderr


def test_load_sql(run, tmp_path):
    with Store("office.db") as office:
        deaths(A=3).rename(columns={"sex": "gender"}).assign(gender=2).to_sql("mort", office.engine, index=False)
    line = "load-sql deaths --from office.db --column gender=sex --code gender:2=female"
    assert "female" in run(f"{line} --table mort --dry-run").stdout
    assert not (tmp_path / "a.db").exists()
    assert "2 rows of deaths from table mort in office.db" in run(f"{line} --table mort").stdout
    assert "1 replaced" in run(f"{line} --query 'SELECT * FROM mort WHERE age = 30'").stdout
    assert csv(run("show deaths --format csv"))[["sex", "count"]].to_numpy().tolist() == [["female", 3]]


@pytest.mark.usefixtures("revised")
@pytest.mark.parametrize(
    "line",
    [
        "history {}",
        "{}",
        "results {}",
        "show {}",
        "load deaths {}",
        "history --schema {}",
        "history --output {}",
        "life-table --area {}",
        "life-table --period {}",
        "--db={} history",
    ],
)
def test_a_url_in_the_wrong_place_does_not_show_its_password(run, line):
    assert "Tr0ub" not in run(line.format("postgresql://clerk:Tr0ub@4dor@127.0.0.1/stats"), fails=True).output


@pytest.mark.usefixtures("revised")
def test_a_url_in_a_note_is_stored_without_its_password(run):
    run("withdraw 2 --note 'as in mysql://clerk:Tr0ub4dor@127.0.0.1/stats'")
    assert csv(run("history --format csv"))["note"].iloc[-1] == "as in mysql://clerk:***@127.0.0.1/stats"


@pytest.mark.usefixtures("revised")
def test_only_chosen_frames_are_saved(run):
    assert "no frame 'tabel'" in run("life-table --save-only tabel", fails=True).stderr
    computed = run("life-table --save-only summary --format csv")
    assert sql(
        "a.db",
        "SELECT DISTINCT frame FROM demostat_result_values WHERE result_id = 2 AND frame IN ('table', 'summary')",
    ) == [("summary",)]
    assert "Not saved with this result: table" in run("results 2").stderr
    assert "`demostat recompute 2` gives it" in run("results 2 --frame table", fails=True).stderr
    assert run("recompute 2 --format csv").stdout == computed.stdout
    with Store("a.db") as store, pytest.raises(OptionError, match="saved without its table"):
        subjects.named(store, 2)
    for line in ("results 2 --output a.xlsx", "report --result 2 --output a.html", "db verify"):
        run(line)
