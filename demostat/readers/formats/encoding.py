"""Bytes to text, in the encoding that a file marks, declares or plainly has."""

import codecs
import re
from collections.abc import Iterator
from contextlib import suppress
from functools import partial
from itertools import chain
from typing import IO

from demostat.inputs.vocabulary import fold, meanings
from demostat.messages import Note, Option, Phrase, Problem
from demostat.readers.formats.containers import first_bytes
from demostat.readers.tables.table import Request

_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
    codecs.BOM_UTF8: "utf-8",
}
# A word as its alphabet spells one. Text in another code page seldom gives such words.
_CYRILLIC = re.compile("[А-ЯЁІЇЄ]*[а-яёіїє]*")
_WESTERN = re.compile("(?=.*[A-Za-z])(?!.*[^A-Za-z]{3})([A-ZÀ-ÞŒŠŽß]+|([A-ZÀ-ÞŒŠŽ]?[a-zß-ÿœšžºª]++)++)|[àÀéóºª]")
_WINDOWS = {"cp1252": _WESTERN, "cp1251": _CYRILLIC}
_OTHER_LATIN = ("cp1250", "cp1254", "cp1257")
_BETWEEN_WORDS = re.compile(r"[\s«»“”„‘’´–—…№§°©®‰€¹²³•¿¡]+")
_SAMPLE = 2000
_BLOCK = 1 << 20
_ASCII = bytes(range(128))
_ESCAPED = re.compile("[\udc80-\udcff]")


def text_blocks(file: IO[bytes], request: Request, declared: str | None = None) -> Iterator[str]:
    """The text, a block at a time, with plain line ends."""
    start = first_bytes(file)
    stated = next((name for mark, name in _MARKS.items() if start.startswith(mark)), None)
    stated = stated or request.options.encoding or _unmarked_utf16(start)
    encoding = stated or _unstated(file, request, declared)
    decoder = codecs.getincrementaldecoder(encoding)()
    line, held = 1, ""
    for number, block in enumerate(chain(_blocks(file), [b""])):
        try:
            text = held + decoder.decode(block, final=not block)
        except UnicodeError as error:
            data, at = getattr(error, "object", block), getattr(error, "start", 0)
            raise request.refuse(
                Problem(
                    "bad-byte",
                    "byte {byte} is not {encoding}: retype that character, or give the right {option}.",
                    byte=f"0x{data[at]:02X}",
                    encoding=stated or Phrase("UTF-8, as the rest of the file is"),
                    option=Option("encoding"),
                ),
                line + data.count(b"\n", 0, at),
            ) from None
        text = text if number else text.lstrip("\ufeff")
        # A line end may lie across two blocks.
        end = len(text.rstrip("\r")) if block else len(text)
        text, held = text[:end], text[end:]
        if "\r" in text:
            text = re.sub("\r+\n|\r", "\n", text) if "\r\r" in text else text.replace("\r\n", "\n").replace("\r", "\n")
        if "\0" in text:
            raise request.refuse(
                Problem("nul-character", "it holds a NUL character: remove it."),
                line + text.count("\n", 0, text.index("\0")),
            )
        line += text.count("\n")
        yield text


def _blocks(file: IO[bytes]) -> Iterator[bytes]:
    file.seek(0)
    return iter(partial(file.read, _BLOCK), b"")


def _unmarked_utf16(data: bytes) -> str | None:
    even, odd = data[0:4000:2].count(0), data[1:4000:2].count(0)
    if max(even, odd) > len(data[:4000]) / 8 and min(even, odd) == 0:
        return "utf-16-le" if odd else "utf-16-be"
    return None


def _unstated(file: IO[bytes], request: Request, declared: str | None) -> str:
    """UTF-8 if most of the letters beyond ASCII are that, else the code page that the file declares or shows."""
    decoder = codecs.getincrementaldecoder("utf-8")("surrogateescape")
    sound = broken = 0
    for block in chain(_blocks(file), [b""]):
        text = decoder.decode(block, final=not block)
        if not text.isascii():
            escaped = len(_ESCAPED.findall(text))
            broken, sound = broken + escaped, sound + len(text) - len(text.encode("ascii", "ignore")) - escaped
    if broken and any(b"\0" in block for block in _blocks(file)):
        raise request.refuse(
            Problem("unknown-format", "this is not a table in any format that is read: save it as CSV.")
        )
    return "utf-8" if sound >= broken else _legacy(file, request, declared)


def _by_known_words(sample: bytes, used: bytes) -> str | None:
    """A code page of Latin letters in which more words are the vocabulary's than in that of the West."""
    known = {
        word for name in ("columns", "sex", "status", "measures") for one in meanings(name) for word in one.split()
    }
    known |= {word for form in meanings("age", "forms") for word in form.split()}
    known = {word for word in known if len(word) > 2 and word.isalpha()}
    counts = {}
    for encoding in ("cp1252", *_OTHER_LATIN):
        with suppress(UnicodeError):
            used.decode(encoding)
            counts[encoding] = len(known & {*fold(sample.decode(encoding)).split()})
    best = max(counts, key=counts.__getitem__, default="cp1252")
    return best if counts.get(best, 0) > counts.get("cp1252", 0) else None


def _legacy(file: IO[bytes], request: Request, declared: str | None) -> str:
    found: dict[bytes, None] = {}
    used: set[int] = set()
    line, first = 1, b""
    for block in _blocks(file):
        if not block.isascii():
            used.update(block.translate(None, _ASCII))
            if len(found) < _SAMPLE:
                found |= dict.fromkeys(re.findall(rb"(?<![A-Za-z])[A-Za-z]*+[\x80-\xff][A-Za-z\x80-\xff]*", block))
        if not first:
            line += re.split(rb"[\x80-\xff]", block, maxsplit=1)[0].count(b"\n")
            first = block if used else b""
    sample = b" ".join([*found][:_SAMPLE])
    by_words = None if declared else _by_known_words(sample, bytes(used))
    for encoding in [sure] if (sure := declared or by_words) else _WINDOWS:
        try:
            words = _BETWEEN_WORDS.split(sample.decode(encoding))
            if not declared:
                bytes(used).decode(encoding)
        except (UnicodeError, LookupError):
            continue
        words = [word for word in words if not word.isascii()]
        if sure or sum(bool(_WINDOWS[encoding].fullmatch(word)) for word in words) >= 0.8 * len(words):
            example = Phrase(", which gives {word!r}", word=max(words, key=len)[:30]) if words else ""
            request.notes.append(
                Note(
                    "encoding",
                    "The text was read as {encoding}{example}[[ ({option} if not)]].",
                    encoding=encoding,
                    example=example,
                    option=Option("encoding"),
                )
            )
            return encoding
    from charset_normalizer import from_bytes

    likely = from_bytes(first).best()
    raise request.refuse(
        Problem(
            "unknown-encoding",
            "it is not UTF-8, and its encoding cannot be told for sure: save it as UTF-8, or name the encoding, like "
            "{option}.",
            option=Option("encoding", likely.encoding if likely else "cp1250"),
        ),
        line,
    )
