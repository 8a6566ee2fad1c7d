import copy
import json
import pickle
import shlex

import pytest

from demostat.messages import Caveat, Note, Option, Phrase, Problem, counted, framed, joined, listed, shown
from demostat.messages.storing import packed, unpacked

LEFT_OUT = Note(
    "unknown-age",
    "{count:amount} {what} of unknown age were left out[[ ({option} spreads them)]].",
    count=1234.5,
    what=Phrase("persons"),
    option=Option("spread_unknown", True),
)


def test_each_audience_gets_its_own_remedy():
    assert LEFT_OUT == "1,234.5 persons of unknown age were left out (spread_unknown=True spreads them)."
    assert (
        shown(LEFT_OUT, "terminal") == "1,234.5 persons of unknown age were left out (--spread-unknown spreads them)."
    )
    assert shown(LEFT_OUT, "publication") == "1,234.5 persons of unknown age were left out."
    assert (LEFT_OUT.code, LEFT_OUT.level, LEFT_OUT.remedy) == (
        "unknown-age",
        "note",
        (Option("spread_unknown", True),),
    )


def test_bulgarian_has_its_own_words_marks_and_plurals():
    assert "1\N{NO-BREAK SPACE}234,5 лица" in shown(LEFT_OUT, "publication", "bg")
    assert shown(joined(["female", "male"], ", ", "term"), language="bg") == "жени, мъже"
    assert [counted(n, "{count:,} cat", "{count:,} cats") for n in (1, 2000)] == ["1 cat", "2,000 cats"]


@pytest.mark.parametrize(
    ("option", "terminal", "python"),
    [
        (Option("open_age"), "--open-age", "open_age"),
        (Option("carry", False), "--no-carry", "carry=False"),
        (Option("mortality", "none"), "--mortality none", "mortality='none'"),
        (Option("sheet", ["a", "b c"]), '--sheet a --sheet "b c"', "sheet=['a', 'b c']"),
        (Option("codes", {"age": {"99": "unknown"}}), "--code age:99=unknown", "codes={'age': {'99': 'unknown'}}"),
    ],
)
def test_options_are_spelled_as_they_are_typed(option, terminal, python):
    assert (option.terminal, option.python) == (terminal, python)


@pytest.mark.parametrize("text", ["$(date)", "it's", 'a "b"', "`x` it's", "a;b", "София град"])
def test_users_text_stays_text_in_a_command(text):
    option = Option("area", text)
    assert shlex.split(option.terminal) == option.arguments == ["--area", text]
    assert "$" not in text or option.terminal.endswith(f"'{text}'")


def test_users_text_is_never_a_template():
    message = Problem("x", "{name} is wrong[[: mend it]].", name="{0} [[kept]] --flag 1.5")
    assert shown(message, "publication", "bg") == "{0} [[kept]] --flag 1.5 is wrong."


@pytest.mark.parametrize(
    "again",
    [lambda m: unpacked(json.loads(json.dumps(packed(m)))), copy.deepcopy, lambda m: pickle.loads(pickle.dumps(m))],
)
def test_a_message_is_the_same_after_storing(again):
    warning = Caveat("w", "{a} {b} {c}", a=LEFT_OUT, b=listed(range(12)), c=Option("codes", {"level": {"1": "x"}}))
    message = again(framed(warning, joined([Phrase("Base:"), warning])))
    assert (message.code, message.level, message.remedy) == ("w", "warning", warning.remedy)
    assert shown(message, "terminal") == f"Base: {shown(warning, 'terminal')}"


def test_a_note_stored_as_text_is_shown_as_it_is():
    assert shown(unpacked("Bare ages (--last-age open)."), "publication", "bg") == "Bare ages (--last-age open)."
