"""The columns of figures to be read, in groups that share their labels."""

import re
from dataclasses import dataclass, field

from demostat.inputs.labels import TOTAL, is_damaged_age, text
from demostat.readers.headings import GIVEN, OUR_NAME, Column
from demostat.readers.table import Request, Table, letters
from demostat.readers.words import FIGURES, UNUSED, fits


@dataclass
class Group:
    """Columns that give one tidy row for each row of the table, such as the women's qx and lx."""

    labels: dict[str, str]
    columns: dict[str, Column] = field(default_factory=dict)


def group_figures(columns: list[Column], table: Table, request: Request) -> list[Group]:
    """No groups where the table has no figures of this kind. Those not to be read become `UNUSED`."""
    kind = request.kind
    figures = [column for column in columns if column.measure not in (None, UNUSED)]
    named = [column for column in figures if column.measure != FIGURES]
    plain = [column for column in named if column.rank <= OUR_NAME and not column.labels.keys() - {"heading"}]
    if len(kind.values) > 1:
        chosen = named or figures
        _tell_survivors(chosen, table, request)
    else:
        chosen = plain or [column for column in figures if column.sample] or figures
    if chosen and table.layout == "typed" and not table.sheet and not any(column.sample for column in chosen):
        raise request.refuse(f"its column {chosen[0].name!r} is empty, so it has no figures.")
    roles = list(dict.fromkeys(role for column in chosen for role in column.labels if role != "heading"))
    if roles and not plain:
        _refuse_strangers(columns, chosen, table, request)
    elif not roles and len(kind.values) == 1:
        merits = [(column.rank, column.measure == FIGURES) for column in chosen]
        chosen = [column for column, merit in zip(chosen, merits, strict=True) if merit == min(merits)]

    groups: dict[tuple[tuple[str, str], ...], Group] = {}
    for column in figures:
        if column not in chosen or not _complete(column, roles, table, request):
            column.measure = UNUSED
            continue
        measure = kind.value_names[0] if len(kind.values) == 1 else column.measure or FIGURES
        if measure == FIGURES and request.options.columns.get(FIGURES) in kind.value_names:
            measure = request.options.columns[FIGURES]
            request.settled.add(f"column {FIGURES}")
        if len(kind.values) > 1 and len({other.measure for other in chosen}) == len(chosen):
            column.labels.pop("heading", None)
        group = groups.setdefault(tuple(sorted(column.labels.items())), Group(column.labels))
        if twin := group.columns.get(measure):
            raise request.refuse(
                f"two columns, {twin.name!r} ({letters(twin.number)}) and {column.name!r} "
                f"({letters(column.number)}), hold the same {measure}: remove one, or give "
                f'--column "{column.name}=ignore".',
                _sheet(table),
            )
        group.columns[measure] = column
    return list(groups.values())


def _sheet(table: Table) -> str | None:
    return f"sheet {table.sheet}" if table.sheet else None


def _complete(column: Column, roles: list[str], table: Table, request: Request) -> bool:
    """Give a `Total` the labels that its neighbours have. False for a sum over years or areas."""
    lacking = [role for role in roles if role not in column.labels]
    for role in lacking:
        word = next((cell for cell in column.stack if role == "sex" and fits(role, cell)), column.general)
        if role in ("time", "area") and column.general == TOTAL:
            if role == "time":
                return False
            word = column.labels.get("heading", TOTAL)
        elif not word and role == "status" and column.labels and "heading" not in column.labels:
            word = TOTAL
        if not word:
            raise request.refuse(
                f"the heading of column {letters(column.number)}, {column.name!r}, gives no {role}, as those "
                f'beside it do: complete it, or give --column "{column.name}=ignore".',
                _sheet(table),
            )
        column.labels[role] = word
    return True


def _refuse_strangers(columns: list[Column], chosen: list[Column], table: Table, request: Request) -> None:
    """Among labels that run across, a heading that is not understood may be a part that would be lost."""
    last_key = max((column.number for column in columns if column.role and column.number < chosen[0].number), default=0)
    for column in columns:
        if column.number > last_key and not (column.role or column.measure) and column.sample and column.numeric:
            ages = any("age" in other.labels for other in chosen)
            damage = ", and looks like an age group that a spreadsheet turned into a date"
            raise request.refuse(
                f"the heading {column.name!r} is not understood{damage * (ages and is_damaged_age(column.name))}: "
                f'give its label with --column "{column.name}=LABEL", or --column "{column.name}=ignore".',
                _sheet(table),
            )


def _tell_survivors(columns: list[Column], table: Table, request: Request) -> None:
    """Where the headings' letter case was changed, tell lx from Lx by its radix."""
    doubtful = [column for column in columns if text(column.stack[-1]).lower() == "lx" and column.rank != GIVEN]
    spellings = {column.stack[-1] for column in doubtful}
    twice = len({(column.stack[:-1]) for column in doubtful}) < len(doubtful)
    recased = any(stack[-1] in ("Qx", "Mx", "Age") for stack in table.headings.values())
    if len(spellings) != 1 or not (twice or spellings == {"LX"} or (spellings == {"Lx"} and recased)):
        return
    for column in doubtful:
        radix = re.fullmatch(r"1[0\s,.']*", "".join(column.sample[:1]))
        if not (radix or twice) and spellings == {"LX"}:
            raise request.refuse("column LX may be survivors or person-years: give --column LX=lx or --column LX=Lx.")
        column.measure = "lx" if radix else "Lx"
        what = "survivors (lx), as it begins at a radix" if radix else "person-years (Lx), as it has no radix"
        request.notes.append(f"Column {letters(column.number)}, {column.stack[-1]}, was read as {what}.")
