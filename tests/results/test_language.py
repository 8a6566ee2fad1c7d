"""That everything has its words in both languages, and that the glossary agrees with them."""

import re
from dataclasses import replace
from string import Formatter

import pandas as pd
import pytest

import demostat as ds
from demostat.inputs.kinds import KINDS
from demostat.inputs.labels import SEXES, STATUSES
from demostat.results.language import Language, catalogue, column_entry
from tests.results.cases import analyses, results
from tests.support import ROOT

BULGARIAN = Language("bg")


def slots(text):
    return sorted(name for _, name, _, _ in Formatter().parse(text) if name is not None)


@pytest.mark.parametrize("analysis", analyses())
def test_every_analysis_frame_and_column_has_headings(analysis):
    words = catalogue("words")
    for result in results(analysis):
        assert words["analyses"][analysis][0] == result.title
        for name, frame in result.frames.items():
            assert all(len(heading) <= 31 for heading in words["frames"][name])
            assert [column for column in frame if not column_entry(column, name, analysis)] == []


def test_every_input_has_headings():
    assert [column for kind in KINDS.values() for column in kind.columns if not column_entry(column)] == []
    for column, values in (("kind", KINDS), ("sex", SEXES), ("marital_status", STATUSES)):
        assert [value for value in values if BULGARIAN.value(column, value).isascii()] == []


def test_both_languages_have_the_same_slots():
    words, columns = catalogue("words"), catalogue("columns")
    tables = [*columns.values(), words["analyses"], words["frames"], words["phrases"], *words["values"].values()]
    pairs = [entry[:2] for table in tables for entry in table.values()]
    for english, bulgarian in pairs:
        assert slots(english) == slots(bulgarian), english


def english_sentences(page):
    """Runs of three words in Latin letters, outside the names of areas, files and publishers."""
    text = re.sub(r"<style.*?</style>|<[^>]+>", "\n", page, flags=re.DOTALL)
    return [line for line in text.splitlines() if re.search(r"\b[a-z]+ [a-z]+ [a-z]+\b", line)]


@pytest.mark.parametrize("analysis", sorted(set(analyses()) - {"crosscheck"}))
def test_every_assumption_is_translated(analysis):
    said = {text for result in results(analysis) for text in result.assumptions}
    assert said
    assert sorted(filter(BULGARIAN.lacks, said)) == []


def test_the_french_report_has_no_flag_and_in_bulgarian_no_english(france):
    english = ds.report(france)
    bulgarian = replace(english, language="bg").html
    assert len(english_sentences(english.html)) > 10
    assert re.findall(r"--[a-z].*|\b[a-z_]+=(?:True|False|&#39;).*", english.html + bulgarian) == []
    assert english_sentences(bulgarian) == []
    assert 'lang="en"' not in bulgarian


def test_an_untranslated_assumption_is_marked_in_the_page():
    result = ds.three_index(1, 2, 1, 2)
    changed = ds.Result(result.title, result.frames, ("Something new.",), analysis="three_index")
    assert '<span lang="en">Something new.</span>' in ds.report(changed, language="bg").html


def test_the_glossary_agrees_with_the_headings():
    page = (ROOT / "docs" / "glossary.md").read_text(encoding="utf-8")
    entries = pd.DataFrame(re.findall(r"^\| `(\w+)` \| (.+?) \| (.+?) \|", page, re.MULTILINE))
    assert len(entries) > 40
    for name, *terms in entries.itertuples(index=False):
        assert terms == (catalogue("words")["analyses"].get(name) or column_entry(name))[:2]
    assert set(analyses()) <= set(entries[0])
    assert "model-written" in page
