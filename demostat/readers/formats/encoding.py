"""Bytes to text, in the encoding that a file marks, declares or plainly has."""

import codecs
import re

from demostat.messages import Note, Option, Phrase, Problem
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
_BETWEEN_WORDS = re.compile(r"[\s«»“”„‘’´–—…№§°©®‰€¹²³•¿¡]+")
_SAMPLE = 2000


def decode(data: bytes, request: Request, declared: str | None = None) -> str:
    """The text, with plain line ends."""
    encoding = next((name for mark, name in _MARKS.items() if data.startswith(mark)), None)
    encoding = encoding or request.options.encoding or _unmarked_utf16(data)
    try:
        text = data.decode(encoding or "utf-8")
    except UnicodeError as error:
        start = getattr(error, "start", 0)
        line = data.count(b"\n", 0, start) + 1
        if b"\0" in data and not encoding:
            raise request.refuse(
                Problem("unknown-format", "this is not a table in any format that is read: save it as CSV.")
            ) from None
        if encoding or _is_mostly_utf8(data):
            raise request.refuse(
                Problem(
                    "bad-byte",
                    "byte {byte} is not {encoding}: retype that character, or give the right {option}.",
                    byte=f"0x{data[start]:02X}",
                    encoding=encoding or Phrase("UTF-8, as the rest of the file is"),
                    option=Option("encoding"),
                ),
                line,
            ) from None
        text = _legacy(data, request, declared, line)
    text = text.lstrip("\ufeff")
    if "\r" in text:
        text = re.sub("\r+\n|\r", "\n", text) if "\r\r" in text else text.replace("\r\n", "\n").replace("\r", "\n")
    if "\0" in text:
        raise request.refuse(
            Problem("nul-character", "it holds a NUL character: remove it."), text.count("\n", 0, text.index("\0")) + 1
        )
    return text


def _unmarked_utf16(data: bytes) -> str | None:
    even, odd = data[0:4000:2].count(0), data[1:4000:2].count(0)
    if max(even, odd) > len(data[:4000]) / 8 and min(even, odd) == 0:
        return "utf-16-le" if odd else "utf-16-be"
    return None


def _is_mostly_utf8(data: bytes) -> bool:
    text = data.decode("utf-8", "replace")
    broken = text.count("\ufffd")
    return len(text) - len(text.encode("ascii", "ignore")) - broken >= broken


def _legacy(data: bytes, request: Request, declared: str | None, line: int) -> str:
    found = re.findall(rb"(?<![A-Za-z])[A-Za-z]*+[\x80-\xff][A-Za-z\x80-\xff]*", data)
    sample = b" ".join([*dict.fromkeys(found)][:_SAMPLE])
    for encoding in [declared] if declared else _WINDOWS:
        try:
            text, words = data.decode(encoding), _BETWEEN_WORDS.split(sample.decode(encoding))
        except (UnicodeError, LookupError):
            continue
        words = [word for word in words if not word.isascii()]
        if declared or sum(bool(_WINDOWS[encoding].fullmatch(word)) for word in words) >= 0.8 * len(words):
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
            return text
    from charset_normalizer import from_bytes

    likely = from_bytes(data[:1_000_000]).best()
    raise request.refuse(
        Problem(
            "unknown-encoding",
            "it is not UTF-8, and its encoding cannot be told for sure: save it as UTF-8, or name the encoding, like "
            "{option}.",
            option=Option("encoding", likely.encoding if likely else "cp1250"),
        ),
        line,
    )
