"""A template in a language and for an audience, and its figures as that language writes them."""

import gettext
import io
import re
import string
from functools import cache
from importlib import resources
from numbers import Real
from typing import Any, Literal, TypeAlias

LANGUAGES = ("en", "bg")
Audience: TypeAlias = Literal["python", "terminal", "r", "publication"]
Slot: TypeAlias = tuple[str, str | None, str | None, str | None]

_ADVICE = re.compile(r"\[\[(.*?)\]\]", re.DOTALL)
_MARKS = {"bg": str.maketrans({".": ",", ",": "\N{NO-BREAK SPACE}"})}


@cache
def translations(language: str) -> gettext.NullTranslations:
    """A language's catalogues, one for each package, compiled when they are first needed."""
    if language == "en":
        return gettext.NullTranslations()
    from babel.messages import Catalog, mofile, pofile

    whole, compiled = Catalog(language, fuzzy=False), io.BytesIO()
    for file in resources.files(__package__).joinpath(language).iterdir():
        if file.name.endswith(".po"):
            for entry in pofile.read_po(io.BytesIO(file.read_bytes())):
                if entry.id and entry.string and all(entry.string) and not entry.fuzzy:
                    whole[entry.id] = entry
    mofile.write_mo(compiled, whole)
    return gettext.GNUTranslations(io.BytesIO(compiled.getvalue()))


@cache
def slots(template: str, with_advice: bool) -> tuple[Slot, ...]:
    """The template as runs of text, each with the name, format and conversion of the figure after it."""
    return tuple(string.Formatter().parse(_ADVICE.sub(r"\1" if with_advice else "", template)))


def amount(count: float) -> str:
    """A count for a message: 8, 1,234 or 0.25."""
    return f"{count:,.2f}".rstrip("0").rstrip(".")


def written(value: Any, form: str, language: str) -> str:
    """A plain figure. Besides Python's formats there are `amount`, and `term` for a word of `terms`."""
    if form == "term":
        return translations(language).pgettext("term", value)
    text = amount(value) if form == "amount" else format(value, form)
    return text.translate(_MARKS[language]) if language in _MARKS and isinstance(value, Real) else text
