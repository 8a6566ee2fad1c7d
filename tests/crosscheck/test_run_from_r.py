"""Loading and analysing from R, which runs the installed demostat."""

import json
import math

import pytest

from demostat.crosscheck.from_r import answer
from demostat.messages import Option
from tests.crosscheck.support import need, rscript

# Nobody dies before 80, so life expectancy there is the inverse of the last rate.
RATES = """
library(demostat)
by_age <- function(rate, area = "A") {
  data.frame(area, period = 2000, sex = "female", age = c(0:79, "80+"), rate = c(rep(0, 80), rate))
}
"""


def test_a_result_is_the_same_computed_or_saved(place, library):
    code = """
    area <- "Видин's \\\\ \\"old\\" town"
    db <- Sys.getenv("DEMOSTAT_DB")
    loaded <- suppressWarnings(ds_load(db, "death_rates", by_age(1 / 7, area)))
    store <- ds_open()
    made <- suppressWarnings(ds_life_table(store, area = area, period = 2000, save = TRUE, note = "п"))
    saved <- ds_result(store, made$id, inputs = TRUE)
    same <- setdiff(names(saved), c("inputs", "assumptions"))
    stopifnot(
      loaded$vintage == 1, identical(names(made), names(saved)), identical(class(made), class(saved)),
      identical(made[same], saved[same]), length(made$assumptions) == length(saved$assumptions),
      identical(made$inputs$death_rates$rate[81], 1 / 7), abs(tail(as.data.frame(made)$ex, 1) - 7) < 1e-12,
      identical(charToRaw(summary(made)$area), charToRaw(area)), Sys.getenv("DEMOSTAT_DB") == db
    )
    str(store)
    """
    printed = rscript(library, RATES + code, LC_ALL="C", **place)
    assert "place" in printed
    assert "admin" not in printed


def test_warnings_and_errors_are_conditions(library, tmp_path):
    need("jsonlite")
    code = """
    said <- function(call) {
      caught <- tryCatch(call, warning = identity, error = identity)
      cat(class(caught)[1], caught$code, gsub("\\n", " ", conditionMessage(caught)), "\\n")
    }
    old <- list(death_rates = by_age(0.02))
    codes <- character()
    result <- withCallingHandlers(ds_life_table(old), demostat_warning = function(caught) {
      codes <<- c(codes, caught$code)
      invokeRestart("muffleWarning")
    })
    stopifnot("unusual-figure" %in% codes, grepl("unusual-figure", as.data.frame(result)$warnings))
    stopifnot(startsWith(capture.output(result)[1], "Warning: "), is.na(result$id))
    pdf("plots.pdf", compress = FALSE, useKerning = FALSE); plot(result); plot(result, "e0"); invisible(dev.off())
    said(ds_life_table(old, strict = TRUE))
    said(ds_load("new.db", "death_rates", by_age(-1)))
    said(ds_life_table(old, area = NA))
    said(ds_life_table(old, save = TRUE))
    said(plot(result, "nothing"))
    options(demostat.command = "no-such-program")
    said(ds_life_table(old))
    """
    strict, refused, missing, unsaved, unplotted, absent = rscript(library, RATES + code, cwd=tmp_path).splitlines()
    assert strict.startswith("demostat_error ")
    assert "strict = TRUE" in strict
    assert "row 81" in refused
    assert not (tmp_path / "new.db").exists()
    assert "area cannot be NA" in missing
    assert "save = TRUE needs a store" in unsaved
    assert "y cannot be 'nothing'" in unplotted
    assert "pip install" in absent
    assert (tmp_path / "plots.pdf").read_bytes().count(b"print the result") == 2


def asked(analysis, **arguments):
    request = {"task": "run", "analysis": analysis, "arguments": arguments, "in_store": False, "frames": None}
    return json.loads(json.dumps(answer(request | {"inputs": True, "save": False}, None), allow_nan=False))


def test_an_analysis_needs_no_data_if_it_takes_none():
    sums = {"r0_base": 1, "r0_target": {"$number": "0.5"}, "standardised_base": 1, "standardised_target": 0.25}
    summary = asked("three-index", **sums)["value"]["frames"]["summary"]
    assert math.isclose(summary["fertility_index"]["values"][0], 0.25)


@pytest.mark.parametrize(
    ("analysis", "arguments", "message"),
    [
        ("life_table", {"perod": 2000}, "life_table takes no perod: did you mean period?"),
        ("life_table", {}, "life_table needs data."),
        ("report", {}, "analysis cannot be 'report'"),
    ],
)
def test_a_wrong_call_is_explained(analysis, arguments, message):
    assert asked(analysis, **arguments)["error"]["message"].startswith(message)


def test_advice_is_spelled_as_r_reads_it(library):
    option = Option("codes", {"sex": {"2": 'fe"male'}, "kept": [1.5, 2], "on": True})
    code = f"x <- list({option.r})$codes; cat(x$sex[['2']], sum(x$kept), isTRUE(x$on))"
    assert rscript(library, code) == 'fe"male 3.5 TRUE'
