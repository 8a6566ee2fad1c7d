"""A life table for a period that may have none of its own."""

import numpy as np

from demostat.batch.catalogue import nearest
from demostat.batch.data import Inputs
from demostat.batch.scope import Scope
from demostat.estimates.mortality.schedule import SOURCES, MortalityOptions
from demostat.estimates.mortality.sources import sources_of
from demostat.messages import Note
from demostat.methods.arrays import Ints, Mask

_PUBLISHED = SOURCES.index("life_tables")


def covering(inputs: Inputs, scope: Scope, options: MortalityOptions) -> tuple[Scope, Ints]:
    """The period and source of the period's own table, or else of a published one that includes it."""
    source = sources_of(inputs, scope, options)
    if (source >= 0).all():
        return scope, source
    dated, source = _moved(scope, source, *_published_over(inputs, scope, options), _PUBLISHED)
    dated, source = _moved(dated, source, *_undated(inputs, scope, options), _PUBLISHED)
    note_other_period(scope, dated)
    return dated, source


def note_other_period(scope: Scope, dated: Scope) -> None:
    dated.note(
        lambda i: Note("table-of-other-period", "The life table is that of {time}.", time=dated.time(i)),
        dated.length != scope.length,
    )


def closest(inputs: Inputs, scope: Scope, options: MortalityOptions) -> tuple[Scope, Ints]:
    """The period and source of the table nearest in time. One published for years that include it comes first."""
    dated, source = _moved(scope, np.full(len(scope), -1), *_published_over(inputs, scope, options), _PUBLISHED)
    source = np.where(source < 0, sources_of(inputs, scope, options), source)
    if (source < 0).any():
        times = [inputs[kind].times(scope) for kind in SOURCES]
        near, found = nearest(scope, [part[sources_of(inputs, part, options) >= 0] for part in times])
        dated, source = _moved(dated, source, near, found, sources_of(inputs, near, options))
    return _moved(dated, source, *_undated(inputs, scope, options), _PUBLISHED)


def own_or_closest(inputs: Inputs, scope: Scope, options: MortalityOptions) -> tuple[Scope, Ints]:
    source = sources_of(inputs, scope, options)
    if (source >= 0).all():
        return scope, source
    dated, other = closest(inputs, scope, options)
    return _moved(scope, source, dated, other >= 0, other)


def _published_over(inputs: Inputs, scope: Scope, options: MortalityOptions) -> tuple[Scope, Mask]:
    dated, found = inputs["life_tables"].covering(scope)
    return dated, found & options.allows("life_tables")


def _undated(inputs: Inputs, scope: Scope, options: MortalityOptions) -> tuple[Scope, Mask]:
    undated = scope.on(np.nan)
    return undated, inputs["life_tables"].exactly(undated).found & options.allows("life_tables")


def _moved(dated: Scope, source: Ints, other: Scope, found: Mask, new: Ints | int) -> tuple[Scope, Ints]:
    """`other` and its source for the populations that have no table yet."""
    taken = (source < 0) & found
    start, end = np.where(taken, other.start, dated.start), np.where(taken, other.end, dated.end)
    return dated.during(start, end), np.where(taken, new, source)
