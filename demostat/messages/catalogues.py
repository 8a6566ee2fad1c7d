"""Bring the gettext catalogues up to date with the code: `python -m demostat.messages.catalogues`.

Each package has a catalogue of its own, in the folder of its language. A message's code is its context.
"""

import ast
import re
from collections.abc import Iterator
from pathlib import Path
from typing import IO, Any

from babel.messages import Catalog, extract, pofile

from demostat._resources import shipped
from demostat.messages.terms import TERMS
from demostat.messages.wording import LANGUAGES, slots

PACKAGE = Path(__file__).resolve().parent.parent
# Which of a call's arguments are the context, the text and its plural, in Babel's notation.
KEYWORDS: dict[str, Any] = {
    **dict.fromkeys(("Note", "Caveat", "Problem"), ((1, "c"), 2)),
    "Phrase": (1,),
    "counted": (2, 3),
}
# In R a template is the literal texts that open the call, with a space between them. A code goes before them.
_R_CALL = re.compile(r'\b(phrase|note|caveat)\(((?:\s*"[^"]*",?)+)')
_HEADER = "# The translations are model-written."


def calls(source: IO[bytes], *_: Any, **__: Any) -> Iterator[tuple[int, str, tuple[Any, ...], list[str]]]:
    """Babel's extraction method for our messages, which nest too deeply for its own."""
    for node in ast.walk(ast.parse(source.read())):
        if isinstance(node, ast.Call) and isinstance(node.func, ast.Name) and node.func.id in KEYWORDS:
            texts = tuple(argument.value if isinstance(argument, ast.Constant) else None for argument in node.args)
            if None in texts[node.func.id == "counted" :]:
                raise ValueError(f"{source.name}, line {node.lineno}: a message's code and text must be literals.")
            yield node.lineno, node.func.id, texts, []


def extracted(language: str) -> dict[Path, Catalog]:
    """Each catalogue as it should be: the messages that the code has, with the translations that there are."""
    folder = PACKAGE / "messages" / language
    known: dict[Any, Any] = {}
    for path in sorted(folder.glob("*.po")):
        with path.open("rb") as file:
            known |= {(entry.context, entry.id): entry.string for entry in pofile.read_po(file) if _done(entry.string)}
    catalogues: dict[Path, Catalog] = {}

    def add(domain: str, context: str | None, text: Any) -> None:
        catalogue = catalogues.setdefault(folder / f"{domain}.po", Catalog(language, fuzzy=False))
        entry = catalogue.add(text, known.get((context, text)), context=context)
        entry.flags.clear()

    for term in TERMS:
        add("terms", "term", term)
    for path in sorted(PACKAGE.rglob("*.py")):
        with path.open("rb") as file:
            for _, text, _, context in extract.extract(calls, file, KEYWORDS):  # type: ignore[arg-type]
                if _has_words(text):
                    add(".".join(path.relative_to(PACKAGE).parts[:-1]) or "demostat", context, text)
    for path in sorted(shipped("r_bridge").glob("R/*.R")):
        for maker, literals in _R_CALL.findall(path.read_text(encoding="utf-8")):
            texts = re.findall(r'"([^"]*)"', literals)
            context = None if maker == "phrase" else texts.pop(0)
            if _has_words(text := " ".join(texts)):
                add("r_bridge", context, text)
    return catalogues


def untranslated(catalogue: Catalog) -> list[Any]:
    return [entry.id for entry in catalogue if entry.id and not _done(entry.string)]


def _has_words(text: Any) -> bool:
    return not isinstance(text, str) or any(c.isalpha() for words, *_ in slots(text, True) for c in words)


def _done(string: Any) -> bool:
    return bool(string) and all(string)


def update() -> None:
    for language in LANGUAGES[1:]:
        for path, catalogue in extracted(language).items():
            with path.open("wb") as file:
                file.write(_header(catalogue).encode())
                pofile.write_po(file, catalogue, width=0, omit_header=True, sort_output=True)
            if lacking := untranslated(catalogue):
                print(f"{path.name}: {len(lacking)} to translate")


def _header(catalogue: Catalog) -> str:
    """Without Babel's dates, which would change every file at every run."""
    fields = (
        f"Language: {catalogue.locale}",
        "Content-Type: text/plain; charset=utf-8",
        f"Plural-Forms: {catalogue.plural_forms}",
    )
    return "\n".join([_HEADER, 'msgid ""', 'msgstr ""', *(f'"{field}\\n"' for field in fields), "", ""])


if __name__ == "__main__":
    update()
