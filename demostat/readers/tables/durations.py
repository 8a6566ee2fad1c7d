"""Which headings speak of the duration of marriage, which is laid out as an age is."""

import re

from demostat.inputs import vocabulary
from demostat.inputs.kinds import Kind
from demostat.inputs.vocabulary import fold


def suits(kind: Kind, role: str | None, heading: str) -> bool:
    """Whether a heading may name that role in this kind: a duration is no age, and an age no duration."""
    if role not in ("age", "cohort") or not heading:
        return True
    return kind.by_duration == bool(re.match(rf"({vocabulary.any_of('durations', role)})\b", fold(heading)))
