"""Reports in a real Chromium, opened from local files."""

import base64
import os
import re
import shutil

import pytest
from selenium import webdriver
from selenium.webdriver.common.by import By

import demostat as ds
from tests.results.cases import AWKWARD, run
from tests.support import absent

QUIET = (
    "headless",
    "disable-gpu",
    "disable-quic",
    "no-first-run",
    "disable-background-networking",
    "disable-component-update",
    "disable-sync",
    "disable-dev-shm-usage",
)
# A4 less the page's margins, in CSS pixels.
PRINTED_WIDTH = 688
# By how much a ranking is wider than its half of the page.
WIDEST_RANKING = """
return Math.max(...[...document.querySelectorAll('.ranking')].map(t => t.offsetWidth - t.parentNode.offsetWidth))"""


@pytest.fixture(scope="module")
def browser(tmp_path_factory):
    program, driver = shutil.which("chromium") or shutil.which("google-chrome"), shutil.which("chromedriver")
    if not (program and driver):
        absent("Chromium and chromedriver are not installed")
    options = webdriver.ChromeOptions()
    options.binary_location = program
    options.set_capability("goog:loggingPrefs", {"browser": "ALL"})
    as_root = hasattr(os, "geteuid") and os.geteuid() == 0
    for flag in (*QUIET, f"user-data-dir={tmp_path_factory.mktemp('profile')}", *["no-sandbox"] * as_root):
        options.add_argument(f"--{flag}")
    with webdriver.Chrome(options, webdriver.ChromeService(driver)) as chromium:
        yield chromium


def visit(browser, path, media="screen", width=1100):
    """The page's visible text, once it is seen to be whole, self-contained and no wider than its window."""
    browser.execute_cdp_cmd("Emulation.setEmulatedMedia", {"media": media})
    metrics = {"width": width, "height": 900, "deviceScaleFactor": 1, "mobile": False}
    browser.execute_cdp_cmd("Emulation.setDeviceMetricsOverride", metrics)
    browser.get(path.as_uri())
    assert browser.get_log("browser") == []
    assert browser.execute_script("return performance.getEntriesByType('resource').length") == 0
    assert browser.execute_script("return document.documentElement.scrollWidth") <= width
    pictures = browser.execute_script("return [...document.images].map(i => i.naturalWidth > 0 && i.alt != '')")
    assert pictures
    assert all(pictures)
    return browser.execute_script("return document.body.innerText")


def check(browser, path, language, expected):
    for media, width in (("screen", 1100), ("screen", 380), ("print", PRINTED_WIDTH)):
        text = visit(browser, path, media, width)
        assert [part for part in expected if part not in text] == []
    assert browser.find_element(By.TAG_NAME, "html").get_attribute("lang") == language
    assert [element.text for element in browser.find_elements(By.CSS_SELECTOR, "body [lang]")] == []
    assert base64.b64decode(browser.print_page()).startswith(b"%PDF")


@pytest.mark.parametrize(
    ("language", "expected", "routine"),
    [
        ("en", ["Ever married\t56.7%", "\t31.2", "B(x)", "INSEE", "Not in this report"], "was borrowed"),
        ("bg", ["Встъпили в брак\t56,7%", "\t31,2", "B(x)", "INSEE", "Извън този доклад"], "е взет"),
    ],
)
def test_france(browser, france, tmp_path, language, expected, routine):
    ds.report(france, tmp_path / "france.html", period=2012, language=language)
    check(browser, tmp_path / "france.html", language, expected)
    assert routine not in visit(browser, tmp_path / "france.html")
    assert routine in visit(browser, tmp_path / "france.html", "print", PRINTED_WIDTH)


@pytest.mark.parametrize(
    ("language", "expected"),
    [
        ("en", ["fell by 38.3%", "Fertility index\t0.61", "Mortality index\t0.999\n", "\t0.569\n"]),
        ("bg", ["намалява с 38,3%", "Индекс на плодовитостта\t0,61", "Индекс на смъртността\t0,999\n"]),
    ],
)
def test_bulgaria(browser, world, tmp_path, language, expected):
    path = tmp_path / "bulgaria.html"
    ds.report(world, path, area="Bulgaria", base="1985-1989", target="1995-1999", language=language)
    check(browser, path, language, expected)


def test_names_stay_text(browser, awkward, tmp_path):
    run("report", "--db", awkward, "--output", tmp_path / "report.html", "--title", "<i>Ours</i>")
    text = visit(browser, tmp_path / "report.html")
    assert set(AWKWARD) <= {cell.text for cell in browser.find_elements(By.TAG_NAME, "th")}
    assert "<script>document.title" in text
    assert browser.title.startswith("<i>Ours</i>")
    assert browser.find_elements(By.CSS_SELECTOR, "b, i, script") == []


def test_a_district_is_found_among_those_of_england_and_wales(browser, shared, tmp_path):
    folder = shared / "data" / "england_wales"
    files = {"areas": "areas", "deaths": "deaths_2014", "population": "population_2014"}
    data = {kind: folder / f"{name}.csv" for kind, name in files.items()}
    (result,) = ds.report(data, tmp_path / "areas.html", sex="female").results
    for media, width in (("print", PRINTED_WIDTH), ("screen", 380), ("screen", 1100)):
        text = visit(browser, tmp_path / "areas.html", media, width)
        if media == "print":
            assert browser.execute_script(WIDEST_RANKING) <= 0
    assert text.index("ENGLAND AND WALES (K04000001), 2014") < text.index("Ranking") < text.index("2014, women, 347")
    browser.find_element(By.CSS_SELECTOR, ".index").find_element(By.LINK_TEXT, "Hartlepool").click()
    entry = browser.find_element(By.CSS_SELECTOR, "article:target")
    assert 0 <= browser.execute_script("return Math.round(arguments[0].getBoundingClientRect().top)", entry) < 900
    assert "Hartlepool (E06000001)\nWithin: NORTH EAST" in entry.text
    own = result.summary.set_index("area").loc["E06000001", ["e0", "e0_lower", "e0_upper"]]
    assert list(map(float, re.findall(r"\d+\.\d+", entry.text))) == pytest.approx(own.tolist(), abs=0.05)
