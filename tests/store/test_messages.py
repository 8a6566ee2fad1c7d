"""What is stored keeps its code, and the views keep giving English."""

import datetime as dt
import json
from dataclasses import replace

from demostat.inputs.kinds import KINDS
from demostat.inputs.records import Source
from demostat.messages import Caveat, Note, Option, Phrase, shown
from demostat.readers import read_records
from tests.store.support import deaths, result_of, sql

NOTE = Note("spread", "{n:amount} were left out[[ ({how})]].", n=1234.5, how=Option("spread_unknown", True))
WARNING = Caveat("odd", "{what} in {area!r}.", what=Phrase("no period"), area="Видин 100%")


def described(*notes, **fields):
    return replace(read_records("deaths", deaths(A=1)), sources={0: Source("deaths", "d.csv", notes=notes, **fields)})


def values(messages):
    return [(type(m), getattr(m, "code", None), shown(m, "terminal"), shown(m, "publication", "bg")) for m in messages]


def test_notes_and_results_come_back_as_values(store, database_url):
    notes = (NOTE, WARNING, "Plain text.")
    store.add(described(*notes, sample_weights={("A", "female"): 2.5}))
    (source,) = store.records(KINDS["deaths"]).sources.values()
    assert values(source.notes) == values(notes)
    assert source.sample_weights == {("A", "female"): 2.5}

    saved = store.saved(store.save(result_of(store, assumptions=notes, messages=(WARNING,))))
    assert saved.sources == (source,)
    assert values(saved.assumptions) == values(saved.sources[0].notes) == values(notes)
    assert values(saved.messages) == values([WARNING])
    assert list(saved.warnings) == ["code", "warning"]

    english = ["1,234.5 were left out (spread_unknown=True).", "no period in 'Видин 100%'.", "Plain text."]
    assert json.loads(sql(database_url, "SELECT notes FROM demostat_vintages")[0][0]) == english
    query = "SELECT assumption FROM demostat_result_assumptions ORDER BY assumption_no"
    assert [text for (text,) in sql(database_url, query)] == english


def test_figures_that_no_database_takes_leave_the_code_and_the_english(memory):
    memory.add(described(Note("name", "From {name}.", name="a\0\udcff"), Caveat("day", "In {d:%Y}.", d=dt.date.max)))
    name, day = memory.records(KINDS["deaths"]).sources[1].notes
    assert (name.code, name) == ("name", r"From a\0\udcff.")
    assert (day.code, day.level, day) == ("day", "warning", "In 9999.")


def test_the_same_counts_from_another_sample_are_a_revision(memory):
    weights = [{}, {("A", "female"): 2.0}, {("A", "female"): 2.0}, {("A", "female"): 1.0}]
    assert [memory.add(described(sample_weights=each)).vintage for each in weights] == [1, 2, None, 3]
