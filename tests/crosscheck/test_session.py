"""Values, conditions and threads across rpy2, and life without R."""

import os
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pandas as pd
import pytest

import demostat as ds
from demostat.crosscheck import session

NAMES = ["София (столица)", "Côte d'Ivoire", 'the "Old" Town\\', '"); stop("x', "NA", "007", "%s"]
RATES = pd.DataFrame({"period": 2000, "sex": "female", "age": ["0", "1+"], "rate": [0.01, 0.02]})


@pytest.mark.parametrize("locale", ["C.UTF-8", "C"])
def test_names_and_missing_values_cross_both_ways(r, locale, monkeypatch):
    monkeypatch.setenv("LC_ALL", locale)
    frame = pd.DataFrame(
        {
            "област": pd.array([*NAMES, None], "str"),
            "whole": pd.array([1, None, -2147483647, 0, 5, 6, 7, 8], "Int64"),
            "number": [1349964.91, np.nan, np.inf, 5e-324, 0.1, 1 / 3, 0, -1],
            "flag": pd.array([True, None, *[False, True] * 3], "boolean"),
        }
    )
    pd.testing.assert_frame_equal(session.call("identity", frame), frame, check_exact=True)
    assert session.call("function(frame) vapply(frame, function(x) which(is.na(x)), 0L)", frame) == [8, 2, 2, 2]
    assert session.call("nchar", NAMES[0]) == [len(NAMES[0])]
    with pytest.raises(ds.RError, match="София"):
        session.call("stop", NAMES[0])


def test_an_integer_too_large_for_r_crosses_as_a_number(r):
    assert session.call("identity", pd.Series([-(2**31), 2**40])) == [-(2**31), 2**40]


def test_area_names_come_back_in_the_report(r):
    found = ds.crosscheck({"death_rates": pd.DataFrame({"area": NAMES}).merge(RATES, how="cross")})
    assert found.passed
    assert set(found.summary["population"]) == {f"{name}, 2000, female" for name in NAMES}
    assert set(found.details.loc[found.details["package"] == "Epi", "fed_with"]) == {"stored rates"}


def test_errors_and_warnings_arrive_as_python_ones(r):
    with pytest.raises(ds.RError, match=r"^R: non-numeric argument to mathematical function$"):
        session.call("sqrt", "a")
    with pytest.warns(ds.RWarning, match=r"^R: NaNs produced$"):
        assert session.call("sqrt", -1) == [None]
    assert session.call("function() { cat('noise'); print(1); message('more'); 4 }") == [4]


def test_threads_take_turns_even_to_start_r(r):
    session.close()
    with ThreadPoolExecutor(3) as pool:
        found = list(
            pool.map(lambda area: ds.crosscheck({"death_rates": RATES.assign(area=area)}, packages="survival"), "ABC")
        )
        assert list(pool.map(lambda number: session.call("identity", number)[0], range(50))) == list(range(50))
    assert [each.passed for each in found] == [True] * 3
    assert [each.summary["population"].item() for each in found] == [f"{area}, 2000, female" for area in "ABC"]


def test_the_death_of_r_is_an_error_and_the_next_call_works(r):
    with pytest.raises(ds.RError, match="R ended with status"):
        session.call("function() tools::pskill(Sys.getpid(), tools::SIGKILL)")
    assert session.call("sqrt", 4) == [2]


def test_without_r_the_bridge_says_what_to_install_and_the_rest_works(tmp_path):
    with ds.Store(db := tmp_path / "rates.db") as store:
        store.load("death_rates", RATES.assign(area="A"))
    environment = {name: value for name, value in os.environ.items() if name != "R_HOME"} | {"PATH": str(tmp_path)}

    def run(*arguments):
        command = [sys.executable, "-m", "demostat", *arguments, "--db", db]
        return subprocess.run(command, env=environment, capture_output=True, text=True)

    done = run("crosscheck")
    assert done.returncode == 1
    assert "needs R and rpy2: install R (on Debian: apt install r-base-core" in done.stderr
    assert "Traceback" not in done.stderr
    assert run("life-table").returncode == 0


def test_a_wrong_r_home_is_named(tmp_path, monkeypatch):
    monkeypatch.setenv("R_HOME", str(tmp_path))
    with pytest.raises(ds.RError, match=r"R_HOME is .* and there is no R there"):
        session.call("sqrt", 4)


def test_without_rpy2_the_bridge_says_what_to_install(monkeypatch):
    session.close()
    monkeypatch.setitem(sys.modules, "rpy2", None)
    with pytest.raises(ds.RError, match=r'pip install "demostat\[r\]"'):
        session.call("sqrt", 4)


@pytest.mark.parametrize(
    ("code", "text"),
    [
        ("raise OSError('undefined symbol: R_getVar')", "undefined symbol: R_getVar"),
        ("import os; os._exit(134)", "R ended with status 134"),
        ("import time; time.sleep(600)", "no answer in 3 seconds"),
    ],
)
def test_an_rpy2_that_fails_aborts_or_hangs_leaves_python_standing(r, code, text, tmp_path, monkeypatch):
    session.close()
    (tmp_path / "rpy2.py").write_text(code)
    monkeypatch.syspath_prepend(tmp_path)
    monkeypatch.setattr(session, "START_SECONDS", 3)
    with pytest.raises(ds.RError, match=rf'versions do not match: pip install "demostat\[r\]"(?s:.*){text}'):
        session.call("sqrt", 4)


def test_the_name_stays_the_function_and_rpy2_stays_out_of_this_process():
    code = "import sys, demostat.crosscheck.agreement; print(callable(demostat.crosscheck), 'rpy2' in sys.modules)"
    assert subprocess.check_output([sys.executable, "-c", code], text=True) == "True False\n"
