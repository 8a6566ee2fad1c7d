"""Every message has its Bulgarian, and none spells a flag out."""

import re

import pytest
from babel.messages import pofile

from demostat.messages import catalogues
from demostat.messages.wording import slots

CATALOGUES = catalogues.extracted("bg")
each_catalogue = pytest.mark.parametrize("path", CATALOGUES, ids=lambda path: path.stem)


def pairs(path):
    for entry in filter(lambda entry: entry.id, CATALOGUES[path]):
        yield from zip(entry.id, entry.string, strict=True) if entry.pluralizable else [(entry.id, entry.string)]


@each_catalogue
def test_every_message_has_its_bulgarian(path):
    assert catalogues.untranslated(CATALOGUES[path]) == []


@each_catalogue
def test_the_catalogue_has_just_the_messages_of_the_code(path):
    with path.open("rb") as file:
        stored = {(entry.context, entry.id) for entry in pofile.read_po(file) if entry.id}
    assert stored == {(entry.context, entry.id) for entry in CATALOGUES[path] if entry.id}


@each_catalogue
@pytest.mark.parametrize("with_advice", [True, False])
def test_a_translation_has_the_same_figures(path, with_advice):
    def figures(template):
        return {slot[1:] for slot in slots(template, with_advice) if slot[1]}

    assert [english for english, ours in pairs(path) if ours and figures(english) != figures(ours)] == []


@each_catalogue
def test_a_flag_is_an_option_and_never_part_of_the_text(path):
    assert [text for pair in pairs(path) for text in pair if re.search(r"(?<![\w-])--[a-z]", text or "")] == []


def test_a_message_with_no_translation_is_found(tmp_path, monkeypatch):
    (tmp_path / "new.py").write_text('scope.note(lambda i: Note("new", "New {x}.", x=Phrase("inner")))')
    monkeypatch.setattr(catalogues, "PACKAGE", tmp_path)
    found = catalogues.extracted("bg")[tmp_path / "messages" / "bg" / "demostat.po"]
    assert sorted(catalogues.untranslated(found)) == ["New {x}.", "inner"]
