"""That everything has its words in both languages, and that the glossary agrees with them."""

import re
from string import Formatter

import pandas as pd
import pytest

import demostat as ds
from demostat.inputs.kinds import KINDS
from demostat.inputs.labels import SEXES, STATUSES
from demostat.results.language import Language, catalogue, column_entry
from demostat.results.sentences import Sentence, translated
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
    for english, bulgarian in [*pairs, *catalogue("sentences_bg")["sentences"].items()]:
        assert slots(english) == slots(bulgarian), english


@pytest.mark.parametrize("analysis", sorted(set(analyses()) - {"crosscheck"}))
def test_the_common_assumptions_are_translated(analysis):
    said = {text for result in results(analysis) for text in result.assumptions}
    assert said
    assert sorted(text for text in said if translated(text, BULGARIAN).lang != "bg") == []


@pytest.mark.parametrize(
    ("english", "bulgarian"),
    [
        (
            "5,981.5 first marriages come after the table's last age of 50. [St. Kitts, 2012, male]",
            "Първи бракове след последната възраст в таблицата (50 години): 5\xa0981,5. [St. Kitts, 2012, мъже]",
        ),
        (
            "Base: a(0) follows the coale-demeny rule. [4 of 1,200 populations]",
            "База: a(0) е по правилото на Коул-Демени. [4 от 1\xa0200 съвкупности]",
        ),
        ("deaths ({a}.csv): The decimal mark is a comma.", "Умирания ({a}.csv): Десетичният знак е запетая."),
    ],
)
def test_numbers_are_converted_and_names_kept(english, bulgarian):
    assert translated(english, BULGARIAN) == Sentence(bulgarian, "bg")


@pytest.mark.parametrize(
    "text",
    [
        "Something new was assumed.",
        "a(0) follows the unheard-of rule.",
        "The life table is that of 2011, which is too old.",
        "The standard is the life table of Italy. It is too old.",
        "Base: Something new. [A, 2012, male]",
    ],
)
def test_a_sentence_that_is_not_wholly_known_stays_english(text):
    assert translated(text, BULGARIAN) == Sentence(text, "en")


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
