"""What a page and a workbook both say about where the figures came from."""

from demostat.results.language import Language
from demostat.results.layout import AnyResult

# The note on a load that marks everything computed from it.
SYNTHETIC = "synthetic data"


def sources(result: AnyResult, language: Language) -> list[str]:
    lines = []
    for source in result.sources:
        stored = language.say("stored", vintage=source.vintage, time=source.loaded_at) if source.vintage else ""
        note = language.say("synthetic_note") if source.note == SYNTHETIC else source.note
        named = " ".join(filter(None, [source.name, stored]))
        lines.append(": ".join(filter(None, [language.value("kind", source.kind).capitalize(), named, note])))
    return lines


def record(result: AnyResult, language: Language) -> str:
    """The release, the vintage and, for a saved result, its number."""
    parts = [language.say("made", version=result.version)]
    if result.as_of:
        parts.append(language.say("as_of", vintage=result.as_of))
    if hasattr(result, "saved_at"):
        parts.append(language.say("saved", id=result.id, time=result.saved_at))
    return " ".join(parts)


def cautions(result: AnyResult, language: Language) -> list[str]:
    """What a reader must know of the inputs before the figures."""
    stale = hasattr(result, "saved_at") and result.inputs["state"].isin(["revised", "withdrawn"]).any()
    synthetic = any(source.note == SYNTHETIC for source in result.sources)
    return [language.say(phrase) for phrase, holds in (("synthetic", synthetic), ("stale", stale)) if holds]
