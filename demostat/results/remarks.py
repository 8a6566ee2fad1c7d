"""A result's warnings and notes, and the sentences in its frames, worded for whoever reads them."""

from collections.abc import Callable

import pandas as pd

from demostat.messages import Audience, Caveat, shown
from demostat.results.layout import AnyResult, keys_of

# The columns that hold messages, in English for Python. `Result.messages` has them as values.
SENTENCES = ("note", "reason", "warning", "quantity", "fed_with")
_WITHOUT_FIGURES = ("notes", "skipped", "warnings", "areas")


def warnings(result: AnyResult) -> list[str]:
    """Why figures may be materially wrong. Each says whom it is about, unless that is every population."""
    return [text for text in result.assumptions if isinstance(text, Caveat)]


def has_warnings(result: AnyResult) -> bool:
    """A result saved by release 0.1 has no frame of them."""
    return len(result.frames.get("warnings", ())) > 0


def notes(result: AnyResult) -> list[str]:
    """The routine assumptions."""
    return [text for text in result.assumptions if not isinstance(text, Caveat)]


def message_of(result: AnyResult) -> Callable[[str], str]:
    """The way from a frame's text back to its message. Any other text, as release 0.1 stored, stays as it is."""
    messages = {message: message for message in getattr(result, "messages", ())}
    return lambda text: messages.get(text, text)


def frame_for(
    result: AnyResult, name: str, audience: Audience, language: str = "en", *, signed: bool = True
) -> pd.DataFrame:
    """A frame as it leaves the result: its sentences worded, and no warned figure without a sign of it."""
    frame, message = result.frames[name].copy(deep=False), message_of(result)
    for column in SENTENCES:
        if column in frame and len(frame):
            texts = frame[column].dropna().unique()
            frame[column] = frame[column].map({text: shown(message(text), audience, language) for text in texts})
    return _signed(frame, result.summary) if signed and name not in _WITHOUT_FIGURES else frame


def warned(frame: pd.DataFrame) -> bool:
    """Whether any row has a code in its `warnings`."""
    return "warnings" in frame and bool((frame["warnings"].fillna("") != "").any())


def to_read(frame: pd.DataFrame) -> pd.DataFrame:
    """The frame for a person, who has no use for a column of warnings that is empty."""
    return frame if warned(frame) else frame.drop(columns="warnings", errors="ignore")


def _signed(frame: pd.DataFrame, summary: pd.DataFrame) -> pd.DataFrame:
    """The frame with the summary's `warnings` as its last column, if there are any."""
    if "warnings" in frame or not warned(summary):
        return frame

    def together(codes: "pd.Series[str]") -> str:
        return ", ".join(dict.fromkeys(", ".join(codes).split(", ")))

    doubtful = summary[summary["warnings"] != ""]
    keys = [key for key in keys_of(summary) if key in frame]
    if not keys:
        return frame.assign(warnings=together(doubtful["warnings"]))
    codes = doubtful.groupby(keys, dropna=False, as_index=False)["warnings"].agg(together)
    return frame.assign(warnings=frame[keys].merge(codes, how="left")["warnings"].fillna("").to_numpy())
