"""The installed R package, on its own, against stores that Python has written."""

import json
import re
import subprocess

import numpy as np
import pandas as pd
import sqlalchemy as sa

import demostat as ds
from demostat._resources import shipped
from tests.crosscheck.support import need, rscript, with_demostat
from tests.support import ROOT

AREAS = ["София", "Côte d'Ivoire", 'the "Old" Town\\', "NA", "007", "x') OR 1=1 -- %s"]
# R prints frames as JSON, with numbers in hexadecimal so that no digit is lost.
PRELUDE = """
library(demostat)
exact <- function(frame) lapply(frame, function(x) if (is.double(x)) ifelse(is.na(x), NA, sprintf("%a", x)) else x)
show <- function(...) writeLines(jsonlite::toJSON(lapply(list(...), exact), na = "null"), useBytes = TRUE)
"""


def frames(printed):
    def value(cell):
        return float.fromhex(cell) if isinstance(cell, str) and re.match("-?0x", cell) else cell

    return [pd.DataFrame(frame).map(value) for frame in json.loads(printed)]


def assert_same(theirs, ours):
    def cells(frame):
        return frame[ours.columns].astype(object).where(frame[ours.columns].notna(), None).values.tolist()

    assert cells(theirs) == cells(ours)


def store_at(place):
    return ds.Store(place["DEMOSTAT_DB"], schema=place["DEMOSTAT_SCHEMA"] or None)


def test_inputs_and_results_arrive_unchanged_even_in_an_ascii_locale(place, library):
    rates = pd.DataFrame({"period": "2000", "sex": "female", "age": ["0", "1-4", "5-9"], "rate": [1 / 30, 1e-3, 2e-4]})
    rates = pd.DataFrame({"area": AREAS}).merge(rates, how="cross")
    deaths = {"area": AREAS[0], "period": 2000, "sex": "male", "age": [1, 2], "count": [np.nan, 1349964.91]}
    with store_at(place) as store:
        store.load("death_rates", rates)
        # The table is cut off, so its life expectancies are missing.
        result = ds.life_table(store)
        store.save(result)
        store.load("death_rates", rates.assign(rate=rates["rate"] * 2))
        store.load("deaths", pd.DataFrame(deaths).assign(flag=["п", None]))
        store.load("life_tables", result.table[result.table["area"] == "NA"])
        code = """
        options(warn = 2)
        store <- ds_open()
        areas <- unique(ds_read(store, "death_rates")$area)
        one_by_one <- do.call(rbind, lapply(areas, function(area) ds_read(store, "death_rates", area, 2000)))
        saved <- ds_result(store, 1)
        stopifnot(ds_crosscheck(store)$passed, nrow(ds_read(store, "births", sex = "male")) == 0)
        stopifnot(identical(names(saved$frames$skipped), c("area", "period", "sex", "reason")))
        show(
          one_by_one, ds_read(store, "death_rates", as_of = 1), ds_read(store, "deaths"),
          ds_read(store, "life_tables"), saved$table, ds_results(store), ds_inputs(store)
        )
        """
        now, then, counts, tables, table, listed, inputs = frames(rscript(library, PRELUDE + code, LC_ALL="C", **place))
        assert_same(now, store.read("death_rates"))
        assert_same(then, store.read("death_rates", as_of=1))
        assert_same(counts, store.read("deaths"))
        assert_same(tables, store.read("life_tables"))
    assert_same(table, result.table)
    assert table["ex"].isna().all()
    assert listed[["id", "analysis", "inputs"]].values.tolist() == [[1, "life_table", "revised"]]
    assert sorted(inputs.loc[inputs["kind"] == "death_rates", "area"]) == sorted(AREAS)


def test_both_directions_give_the_same_table(place, library, demo):
    area = "Synthetic North"
    with store_at(place) as store:
        for kind in ("population", "marriages", "deaths", "births"):
            store.load(kind, demo.read(kind, area=area).replace({area: "Видин"}))
        for analysis in (ds.life_table, ds.nuptiality_table, ds.reproduction):
            store.save(analysis(store, period="2000-2001"))
        store.save(ds.decompose(store, base=2000, target=2011))
        revised = store.read("deaths", period=2000)
        store.load("deaths", revised.assign(count=revised["count"] + 1))
        code = "store <- ds_open(); do.call(show, lapply(1:4, function(id) ds_crosscheck(store, id)$table))"
        for number, theirs in enumerate(frames(rscript(library, PRELUDE + code, **place)), 1):
            found = ds.crosscheck(store, number)
            assert found.passed
            assert "stored counts" in set(theirs["fed_with"])
            assert_same(theirs, found.table)


def test_a_wrong_password_is_not_shown(library, server_url):
    need("RPostgreSQL", "RMySQL")
    url = sa.make_url(server_url).set(password="not-the-password").render_as_string(hide_password=False)
    code = """
    tryCatch(demostat::ds_open(), error = print)
    tryCatch(demostat::ds_life_table(Sys.getenv("DEMOSTAT_DB")), error = print)
    """
    said = rscript(library, code, DEMOSTAT_DB=url)
    assert all(
        re.search("password authentication failed|Access denied", part) for part in said.split("<demostat_error")
    )
    assert "<demostat_error" in said
    assert "not-the-password" not in said


def test_a_bad_call_is_refused(library, demo_path):
    need("RSQLite")
    code = """
    store <- ds_open(commandArgs(TRUE))
    say <- function(call) tryCatch(call, error = function(error) writeLines(conditionMessage(error)))
    say(ds_read(store, "weddings"))
    say(ds_read(store, "population", period = 2000))
    say(ds_read(store, "deaths", as_of = 99))
    say(ds_read(store, "deaths", area = character()))
    say(ds_read(store, "deaths", sex = "women"))
    say(ds_result(store, 99))
    say(ds_result(store, "1; DROP"))
    say(ds_results("demo.db"))
    """
    said = rscript(library, PRELUDE + code, demo_path).splitlines()
    assert [line.partition(":")[0] for line in said] == [
        "kind cannot be 'weddings'",
        "population has no period",
        "There is no vintage 99",
        "area is empty or NA",
        "sex cannot be 'women'",
        "There is no saved result 99",
        "id cannot be '1; DROP'",
        "store must be what ds_open() returns.",
    ]


def test_the_script_in_the_docs_builds_and_checks_two_tables(library, demo_folder):
    need("RSQLite", "survival", "etm", "Epi")
    blocks = re.findall(r"^```r\n(.*?)^```$", (ROOT / "docs" / "r.md").read_text("utf-8"), re.MULTILINE | re.DOTALL)
    printed = rscript(library, "".join(blocks), cwd=demo_folder)
    assert "nuptiality_table: 1 population" in printed
    assert "decompose: 1 population" in printed
    assert "Passed: " in printed


def test_the_package_passes_r_cmd_check(r, tmp_path):
    need("DBI", "jsonlite", "testthat", "knitr", "markdown")
    # The check looks for circular dependencies in R's repositories, so it is given an empty local one.
    (tmp_path / "src" / "contrib").mkdir(parents=True)
    (tmp_path / "src" / "contrib" / "PACKAGES").touch()
    (tmp_path / "Rprofile").write_text(f'options(repos = c(CRAN = "{tmp_path.as_uri()}"))\n')
    environment = with_demostat() | {"R_PROFILE_USER": str(tmp_path / "Rprofile"), "_R_CHECK_FORCE_SUGGESTS_": "false"}

    def run(*command):
        done = subprocess.run(["R", "CMD", *command], cwd=tmp_path, env=environment, capture_output=True, text=True)
        assert done.returncode == 0, done.stdout + done.stderr
        return done.stdout + done.stderr

    run("build", shipped("r_bridge"))
    # Building has run the vignette's code.
    log = run("check", "--no-manual", "--no-vignettes", f"demostat_{ds.__version__}.tar.gz")
    assert "unable to access index" not in log
    # Suggested packages that are absent give a note.
    assert re.search(r"^Status: (OK|1 NOTE)$" if "suggested but not available" in log else "^Status: OK$", log, re.M), (
        log
    )
