"""One column for each role: by its labels where no heading names it, and the best where several do."""

import re
from itertools import permutations

import pandas as pd

from demostat.inputs import vocabulary
from demostat.inputs.age_labels import age_form
from demostat.inputs.labels import text
from demostat.inputs.vocabulary import fold
from demostat.messages import Option, Problem
from demostat.readers.tables.age_definition import REACHED, defined_by
from demostat.readers.tables.column import GIVEN, Column
from demostat.readers.tables.mapping import by_letter
from demostat.readers.tables.table import Request, Table, letters
from demostat.readers.tables.words import TYPED_ROLES, fits, role_named, role_of_label, tidy_name, wordiness

# A column with no label of any role among so many has none.
_TRIED = 16


def roles_by_content(columns: list[Column], table: Table, request: Request) -> None:
    """Give a role that is lacking to a column whose labels, or their codes, can be nothing else."""
    taken = {column.role for column in columns} | {role for column in columns for role in column.labels}
    taken |= {role_named(name) for name in request.options.reading.fill}
    for column in columns:
        codes = table.codes.get(column.number, {})
        if column.role in TYPED_ROLES and not column.holds(column.role or ""):
            if _role_of_all(list(codes)) == column.role:
                table.body[column.number] = table.body[column.number].map({v: k for k, v in codes.items()})
                table.codes[column.number] = {label: code for code, label in codes.items()}
        elif not column.role and not column.measure and table.roles.get(column.number) != "other":
            role = _role_of_all(column.sample)
            # Years under another name may be of birth or of a revision, and `0-4` may be a duration.
            aged = role == "age" and re.search(rf"\b({vocabulary.any_of('columns', 'age')})", fold(column.name))
            sure = (
                role in ("sex", "status") or aged or not any(column.stack) or (role, table.layout) == ("time", "cube")
            )
            if role and role not in taken and sure and not (aged and request.kind.by_duration):
                column.role = role
                taken.add(role)


def _role_of_all(labels: list[str]) -> str | None:
    if len(labels) > _TRIED and not any(map(role_of_label, labels[:_TRIED])):
        return None
    shown = [role for label in labels if (role := role_of_label(label)) or not vocabulary.general(label)]
    # An odd label among many ages is asked about later.
    roles = {"age"} if 10 * shown.count("age") > 9 * len(shown) else set(shown)
    if roles == {"age"} and all(label.isdigit() or not age_form(label)[0] for label in labels):
        return None
    if roles <= {"sex", "status"} and len(labels) == 1 and len(labels[0]) < 4:
        return None
    return roles.pop() if len(roles) == 1 else None


def one_column_a_role(columns: list[Column], table: Table, request: Request) -> None:
    """Of two columns that claim a role, the other becomes one of no role."""
    holders: dict[str, Column] = {}

    def merit(column: Column) -> tuple[bool, bool, int, bool]:
        """Beside completed ages, those reached in the year tell the cohort. An area must name a place."""
        reached = column.role == "age" and column.rank != GIVEN and defined_by([column.name], request.kind) == REACHED
        total = column.role == "area" and column.rank != GIVEN and _names_no_place(column)
        return not column.sample or total, reached, column.rank, not column.holds(column.role or "")

    for one, other in permutations([column for column in columns if column.role and column.rank != GIVEN], 2):
        if one.role and one.role == other.role and _repeats(one, other, table):
            one.role, one.spare = None, True
    for column in sorted(columns, key=merit):
        if not column.role or not tidy_name(request.kind, column.role):
            continue
        holder = holders.setdefault(column.role, column)
        if holder is column:
            continue
        if merit(holder) == merit(column) and column.sample:
            pairs = _pairs(holder, column, table)
            # An area may come as a code and a name, but not as the same names in another order.
            differing = pairs[pairs[holder.number] != pairs[column.number]]
            same = all(pairs[number].is_unique for number in pairs) and column.role in ("area", "flag")
            same &= column.role == "flag" or not differing[holder.number].isin(differing[column.number]).any()
            if not (same or pairs[holder.number].equals(pairs[column.number])):
                ours = tidy_name(request.kind, column.role)

                request.ask(
                    Problem(
                        "labels-twice",
                        "two columns, {one!r} ({left}) and {other!r} ({right}), could be its {ours}: remove one, or "
                        "name the right one, by its heading or its letter, with {column}.",
                        one=holder.name,
                        left=letters(holder.number),
                        other=column.name,
                        right=letters(column.number),
                        ours=ours,
                        column=Option("columns", {"NAME": ours}),
                    ),
                    table.where,
                    suppose=[by_letter(holder.number, ours or "")],
                    of_layout=False,
                )
        column.spare = merit(holder)[2] == column.rank or merit(column)[1]
        column.role = None


def _pairs(one: Column, other: Column, table: Table) -> pd.DataFrame:
    """The distinct rows of two columns, where both have a label."""
    pairs = table.body[[one.number, other.number]].drop_duplicates().astype(object).map(text)
    return pairs[(pairs != "").all(axis=1)]


def _names_no_place(column: Column) -> bool:
    """Whether it has only `Total`, `Urban` and `Rural`."""
    kinds = vocabulary.words("words", "settlements")
    return all(vocabulary.general(label) or fold(label) in kinds for label in column.sample)


def _repeats(one: Column, other: Column, table: Table) -> bool:
    """Whether it only has the codes of the other's labels, as `AGE` and `Age code` do beside `Age`."""
    words = [word for word in fold(one.name).split() if word not in vocabulary.words("words", "codes")]
    if " ".join(words) != fold(other.name) or one.name == other.name or one.role not in TYPED_ROLES:
        return False

    def merit(column: Column) -> tuple[int, int]:
        return sum(fits(column.role or "", label) for label in column.sample), wordiness(column.sample)

    pairs = _pairs(one, other, table)
    return merit(one) < merit(other) and all(pairs[number].is_unique for number in pairs)
