"""One column of a table, and what it has been found to be."""

from dataclasses import dataclass, field
from functools import cached_property

from demostat.readers.tables.numbers import is_figure
from demostat.readers.tables.words import TYPED_ROLES, fits

# How sure a column's role is. Of two columns that claim one, the surer has it.
GIVEN, OUR_NAME, KNOWN_NAME, BEGUN_NAME, CONTENT = range(5)


@dataclass
class Column:
    """`role` is that of its labels. Figures have a `measure` instead, and `labels` from their headings.

    `unread` are the cells of the figures' heading that are not understood, and `was` what it said before the user
    named it. `levels` are the roles of the rows of headings that the corner names.
    A column of ages is `with_areas` where each area's name stands in it above that area's ages. One of
    labels is `added` where the user wants the sum over them, and `spare` where another has its role, or it holds
    only footnotes.
    """

    number: int
    name: str
    stack: tuple[str, ...]
    sample: list[str]
    role: str | None = None
    measure: str | None = None
    rank: int = CONTENT
    labels: dict[str, str] = field(default_factory=dict)
    general: str | None = None
    was: dict[str, str] = field(default_factory=dict)
    levels: dict[int, str] = field(default_factory=dict)
    unread: list[str] = field(default_factory=list)
    flags: int | None = None
    with_areas: bool = False
    added: bool = False
    spare: bool = False

    @cached_property
    def numeric(self) -> bool:
        return 2 * sum(map(is_figure, self.sample)) >= len(self.sample)

    def holds(self, role: str) -> bool:
        return role not in TYPED_ROLES or 2 * sum(fits(role, cell) for cell in self.sample) >= len(self.sample)
