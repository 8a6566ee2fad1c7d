"""The columns of figures to be read, in groups that share their labels."""

import re
from dataclasses import dataclass, field

from demostat.inputs.findings import listed
from demostat.inputs.labels import TOTAL, is_damaged_age, text
from demostat.inputs.vocabulary import any_of, fold
from demostat.readers.tables.headings import GIVEN, OUR_NAME, Column
from demostat.readers.tables.table import Request, Table, letters
from demostat.readers.tables.titles import stated_labels
from demostat.readers.tables.words import FIGURES, UNUSED, fits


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
    by_status = any("status" in column.labels for column in figures)
    if kind.name == "marriages" and by_status:
        plain = []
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
    if kind.name == "marriages" and chosen and not by_status:
        _doubt_first_marriages(columns, chosen, table, request)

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
                table.where,
            )
        group.columns[measure] = column
    return list(groups.values())


def _complete(column: Column, roles: list[str], table: Table, request: Request) -> bool:
    """Give a `Total` the labels that its neighbours have. False for a sum over years or areas."""
    lacking = [role for role in roles if role not in column.labels]
    for role in lacking:
        word = next((cell for cell in column.stack if role == "sex" and fits(role, cell)), column.general)
        if role in ("time", "area") and column.general == TOTAL:
            if role == "time":
                return False
            word = column.labels.get("heading", TOTAL)
        elif not word and role == "status" and "heading" not in column.labels:
            word = TOTAL
        if not word:
            raise request.refuse(
                f"the heading of column {letters(column.number)}, {column.name!r}, gives no {role}, as those "
                f'beside it do: complete it, or give --column "{column.name}=ignore".',
                table.where,
            )
        column.labels[role] = word
    return True


def _strangers(columns: list[Column], chosen: list[Column]) -> list[Column]:
    """The columns of numbers, after those of labels, whose headings are not understood."""
    last_key = max((column.number for column in columns if column.role and column.number < chosen[0].number), default=0)
    return [c for c in columns if c.number > last_key and not (c.role or c.measure) and c.sample and c.numeric]


def _doubt_first_marriages(columns: list[Column], chosen: list[Column], table: Table, request: Request) -> None:
    """Marriages with no status are taken for first marriages, though a title or a column may show otherwise.

    Under our own name for the figures that rule is the user's to know, and a note will do.
    """
    stated = request.kind.status in request.options.reading.fill or "status" in stated_labels(table, request)
    if stated or any(column.role == "status" for column in columns):
        return
    said = fold(" ".join([*table.lines, table.sheet]))
    first, repeated = (re.search(rf"\b({any_of('marriage_order', one)})\b", said) for one in ("first", "repeated"))
    if repeated and not first:
        raise request.refuse(
            "its title speaks of remarriages, but marriages with no status are taken for first marriages: give "
            '--status total for all marriages, --status "ever married" for remarriages, or --status "never married".',
            table.where,
        )
    passed_over = [c for c in columns if c.measure not in (None, UNUSED) and c not in chosen and not c.general]
    others = [column.name for column in _strangers(columns, chosen) + passed_over]
    if not others or table.layout == "cube":
        return
    if chosen[0].rank > OUR_NAME:
        raise request.refuse(
            f"{chosen[0].name!r} would be taken for first marriages, but the heading {others[0]!r} beside it is not "
            f'understood: give its previous status with --column "{others[0]}=STATUS" (never married, ever married, '
            "widowed, divorced) or leave it out with =ignore; or give that of all the marriages with --status.",
            table.where,
        )
    request.notes.append(
        f"The marriages will be taken for first marriages (--status total if not), beside figures that were not "
        f"understood: {listed(others, 4)}."
    )


def _refuse_strangers(columns: list[Column], chosen: list[Column], table: Table, request: Request) -> None:
    """Among labels that run across, a heading that is not understood may be a part that would be lost."""
    for column in _strangers(columns, chosen):
        ages = any("age" in other.labels for other in chosen)
        damage = ", and looks like an age group that a spreadsheet turned into a date"
        raise request.refuse(
            f"the heading {column.name!r} is not understood{damage * (ages and is_damaged_age(column.name))}: "
            f'give its label with --column "{column.name}=LABEL", or --column "{column.name}=ignore".',
            table.where,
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
