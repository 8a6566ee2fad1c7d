"""A message: a code, a level, its figures and its remedy."""

from collections.abc import Iterable, Iterator, Mapping
from typing import Any, ClassVar, Self

from demostat.messages.remedies import Option, Spelling
from demostat.messages.wording import Audience, slots, translations, written


class Message(str):
    """As a string it is its English wording for a Python user. `shown` words it for anyone else.

    `template` has a `{name}` for each figure, and `[[...]]` around advice, which a publication leaves out.
    A figure is a number, a text that stays as it is, an `Option`, a `Spelling`, another message, or a list.
    """

    level: ClassVar[str]
    code: str
    template: str
    figures: Mapping[str, Any]

    def __new__(cls, code: str, template: str, /, **figures: Any) -> Self:
        return cls.of(code, template, figures)

    @classmethod
    def of(cls, code: str, template: str, figures: Mapping[str, Any]) -> Self:
        """A message whose template is not a literal: one read back from a store, say."""
        message = str.__new__(cls, _filled(template, figures, "en", "python"))
        message.code, message.template, message.figures = code, template, figures
        return message

    def __reduce__(self) -> tuple[Any, ...]:
        return self.of, (self.code, self.template, self.figures)

    @property
    def remedy(self) -> tuple[Option, ...]:
        """The options that it advises, in the order in which it gives them."""
        return tuple(_options(list(self.figures.values())))

    def in_language(self, language: str) -> str:
        """Its template there, or in English where the catalogue has none."""
        catalogue = translations(language)
        if "plural" in self.figures:
            return catalogue.ngettext(self.figures["singular"], self.figures["plural"], self.figures["count"])
        return catalogue.pgettext(self.code, self.template) if self.code else catalogue.gettext(self.template)


class Note(Message):
    """A routine choice."""

    level = "note"


class Caveat(Message):
    """A warning: the figure may be materially wrong."""

    level = "warning"


class Problem(Message):
    """An error: why something was refused, or why a population has no figures."""

    level = "error"


class Phrase(Message):
    """Words that are part of other messages, or of a command's output, and so have no code."""

    level = "phrase"

    def __new__(cls, template: str, /, **figures: Any) -> Self:
        return cls.of("", template, figures)


def counted(count: int, singular: str, plural: str) -> Phrase:
    """A number of things: `counted(3, "{count:,} row", "{count:,} rows")`."""
    figures = {"count": int(count), "singular": singular, "plural": plural}
    return Phrase.of("", singular if count == 1 else plural, figures)


def joined(parts: Iterable[Any], separator: str = " ", form: str = "") -> Phrase:
    """Messages or other figures, one after another. Empty texts are left out."""
    kept = [part for part in parts if not isinstance(part, str) or part]
    return Phrase.of("", f"{{parts:{form}}}", {"parts": kept, "separator": separator})


def either(terms: Iterable[str]) -> Phrase:
    """Terms as alternatives: deaths or death_rates."""
    return joined(terms, Phrase(" or "), "term")


def listed(items: Iterable[Any], most: int = 8) -> Phrase:
    """The first few distinct items."""
    distinct = list(dict.fromkeys(items))
    if len(distinct) <= most:
        return joined(distinct, ", ")
    return Phrase("{first} and {more:,} more", first=distinct[:most], more=len(distinct) - most)


def framed(message: str, around: Phrase, level: type[Message] | None = None) -> Message:
    """A phrase that quotes a message, such as `Base: {message}`, under its code and by default its level."""
    if isinstance(message, Message):
        return (level or type(message)).of(message.code, "{whole}", {"whole": around})
    return around


def shown(text: str, audience: Audience = "python", language: str = "en") -> str:
    """A message as plain text. Any other text, such as a note stored by release 0.1, stays as it is."""
    if not isinstance(text, Message):
        return text
    return _filled(text.in_language(language), text.figures, language, audience)


def _filled(template: str, figures: Mapping[str, Any], language: str, audience: Audience) -> str:
    words = []
    for text, name, form, conversion in slots(template, audience != "publication"):
        words.append(text)
        if name is not None:
            words.append(_figure(figures[name], form or "", conversion, figures, language, audience))
    return "".join(words)


def _figure(
    value: Any, form: str, conversion: str | None, figures: Mapping[str, Any], language: str, audience: Audience
) -> str:
    if isinstance(value, Message):
        return value if (language, audience) == ("en", "python") else shown(value, audience, language)
    if isinstance(value, (Option, Spelling)):
        return getattr(value, "python" if audience == "publication" else audience)
    if isinstance(value, list):
        items = (_figure(item, form, conversion, figures, language, audience) for item in value)
        return shown(figures.get("separator", ", "), audience, language).join(filter(None, items))
    return repr(value) if conversion else written(value, form, language)


def _options(figure: Any) -> Iterator[Option]:
    if isinstance(figure, Option):
        yield figure
    elif isinstance(figure, Message):
        yield from figure.remedy
    elif isinstance(figure, list):
        for item in figure:
            yield from _options(item)
