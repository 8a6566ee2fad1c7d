"""The columns of figures to be read, in groups that share their labels."""

import re
from dataclasses import dataclass, field

from demostat.inputs.age_labels import is_damaged_age
from demostat.inputs.labels import OTHER, TOTAL, text
from demostat.inputs.vocabulary import any_of, by_beginning, fold, meanings
from demostat.messages import Caveat, Note, Option, Phrase, Problem, listed
from demostat.readers.tables.column import GIVEN, OUR_NAME, Column
from demostat.readers.tables.likely import ask_about_patterns, likely_patterns
from demostat.readers.tables.mapping import IGNORE, by_letter
from demostat.readers.tables.table import Request, Table, letters
from demostat.readers.tables.titles import stated_labels
from demostat.readers.tables.words import FIGURES, UNUSED, fits, meaning_of

_FEW_ROWS = 20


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
        raise request.refuse(
            Problem("column-empty", "its column {name!r} is empty, so it has no figures.", name=chosen[0].name)
        )
    roles = list(dict.fromkeys(role for column in chosen for role in column.labels if role != "heading"))
    if roles and not plain:
        _ask_about_strangers(columns, chosen, table, request)
    elif not roles and len(kind.values) == 1:
        merits = [(column.rank, column.measure == FIGURES) for column in chosen]
        chosen = [column for column, merit in zip(chosen, merits, strict=True) if merit == min(merits)]
    if kind.name == "marriages" and chosen and not by_status:
        _doubt_first_marriages(columns, chosen, table, request)

    # Words above a life table's symbols, the same for each function, only explain them.
    worded = {(column.measure, column.labels.get("heading")) for column in chosen}
    explains_measures = len(kind.values) > 1 and len(worded) == len({measure for measure, _ in worded})
    groups: dict[tuple[tuple[str, str], ...], Group] = {}
    for column in figures:
        if column not in chosen or not _complete(column, roles, table, request):
            column.measure = UNUSED
            continue
        measure = kind.value_names[0] if len(kind.values) == 1 else column.measure or FIGURES
        if measure == FIGURES and request.options.columns.get(FIGURES) in kind.value_names:
            measure = request.options.columns[FIGURES]
            request.settled.add(f"column {FIGURES}")
        if explains_measures:
            column.labels.pop("heading", None)
        if column.rank == GIVEN and column.labels.get("status") == OTHER:
            # Several labels that mean `other` are added up, and so are several columns.
            column.labels["status"] += f" ({letters(column.number)})"
        group = groups.setdefault(tuple(sorted(column.labels.items())), Group(column.labels))
        if twin := group.columns.get(measure):
            request.ask(
                Problem(
                    "figures-twice",
                    "two columns, {one!r} ({left}) and {other!r} ({right}), seem to hold the same {measure}: say what "
                    "tells them apart, such as a sex, with {first} and {second}; or name the one to be read, with "
                    "{only}.",
                    one=twin.name,
                    left=letters(twin.number),
                    other=column.name,
                    right=letters(column.number),
                    measure=measure,
                    first=_label_for(twin, table, "LABEL"),
                    second=_label_for(column, table, "LABEL"),
                    only=Option("columns", {"NAME": measure}),
                ),
                table.where,
                suppose=[_label_for(column, table, IGNORE)],
                of_layout=False,
            )
            continue
        group.columns[measure] = column
    _warn_of_lost_ages(columns, request)
    return list(groups.values())


def _warn_of_lost_ages(columns: list[Column], request: Request) -> None:
    """A column that is taken for another measure, beside those that are read, may be one of theirs."""
    read = [column for column in columns if column.measure not in (None, UNUSED) and "age" in column.labels]
    ages = {meaning_of("age", column.labels["age"]) for column in read}
    others = [column for column in columns if column.measure == UNUSED and "age" in column.labels]
    if len(read) > 1 and len(others) == 1 and meaning_of("age", others[0].labels["age"]) not in ages:
        request.notes.append(
            Caveat(
                "age-column-unused",
                "The column {name!r} was left out as another measure, but no other column has its age.[[ If it is "
                "one of them, give {column}.]]",
                name=others[0].name,
                column=by_letter(others[0].number, others[0].labels["age"]),
            )
        )


def _label_for(column: Column, table: Table, label: str) -> Option:
    """The option that maps just this column: by its heading, or by its letter where another has that too."""
    alike = sum(stack == table.headings[column.number] for stack in table.headings.values())
    return Option("columns", {column.name: label}) if alike == 1 else by_letter(column.number, label)


def _likely_label(role: str, heading: str) -> str:
    """The status with which a heading begins, if it names no other. Else a placeholder."""
    named = {
        status
        for word, status in meanings("status").items()
        if len(word) > 3 and re.search(rf"\b{re.escape(word)}\b", fold(heading).replace("never married", "single"))
    }
    begun = by_beginning(heading, "status")
    return begun if role == "status" and begun and named == {begun} else role.upper().replace("TIME", "YEAR")


def _complete(column: Column, roles: list[str], table: Table, request: Request) -> bool:
    """Give a `Total` the labels that its neighbours have. False for a sum over years or areas."""
    lacking = [role for role in roles if role not in column.labels]
    for role in lacking:
        word = next((cell for cell in column.stack if role == "sex" and fits(role, cell)), column.general)
        word = column.was.get(role, word)
        if role in ("time", "area") and column.general == TOTAL:
            if role == "time":
                return False
            word = column.labels.get("heading", TOTAL)
        elif not word and role == "status" and "heading" not in column.labels:
            word = TOTAL
        if not word:
            unknown = column.labels.get("heading")
            remedy = (
                Option("columns", {unknown: _likely_label(role, unknown)})
                if unknown in column.stack
                else _label_for(column, table, "LABELS")
            )
            request.ask(
                Problem(
                    "heading-incomplete",
                    "the heading {name!r} gives no {role}, as those beside it do: say what it means, like {column}.",
                    name=unknown if unknown in column.stack else column.name,
                    role=role,
                    column=remedy,
                ),
                table.where,
            )
            return False
        column.labels[role] = word
    return True


def _strangers(columns: list[Column], chosen: list[Column]) -> list[Column]:
    """The columns of numbers, after those of labels, whose headings are not understood."""
    last_key = max((column.number for column in columns if column.role and column.number < chosen[0].number), default=0)
    return [
        c
        for c in columns
        if c.number > last_key and not (c.role or c.measure or c.spare or c.added) and c.sample and c.numeric
    ]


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
        request.ask(
            Problem(
                "remarriages-in-title",
                "its title speaks of remarriages, but marriages with no status are taken for first marriages: give "
                "{total} for all marriages, {again} for remarriages, or {first}.",
                total=Option("status", "total"),
                again=Option("status", "ever married"),
                first=Option("status", "never married"),
            ),
            table.where,
        )
    passed_over = [c for c in columns if c.measure not in (None, UNUSED) and c not in chosen and not c.general]
    # A number that is the same in many rows is a code.
    strangers = [c for c in _strangers(columns, chosen) if len({*c.sample}) > 1 or len(table.body) <= _FEW_ROWS]
    others = [column.name for column in strangers + passed_over]
    if not others or table.layout == "cube":
        return
    if chosen[0].rank > OUR_NAME:
        request.ask(
            Problem(
                "first-marriages-in-doubt",
                "{name!r} would be taken for first marriages, but the heading {other!r} beside it is not understood: "
                "give its previous status with {column} (never married, ever married, widowed, divorced); or give that "
                "of all the marriages with {status}.",
                name=chosen[0].name,
                other=others[0],
                column=Option("columns", {others[0]: "STATUS"}),
                status=Option("status"),
            ),
            table.where,
        )
        return
    request.notes.append(
        Caveat(
            "first-marriages-in-doubt",
            "The marriages will be taken for first marriages[[ ({status} if not)]], beside figures that were not "
            "understood: {names}.",
            status=Option("status", "total"),
            names=listed(others, 4),
        )
    )


def _ask_about_strangers(columns: list[Column], chosen: list[Column], table: Table, request: Request) -> None:
    """Among labels that run across, a heading that is not understood may be a part that would be lost."""
    strangers = {column.name: column for column in _strangers(columns, chosen)}
    patterns = likely_patterns(strangers, ["age"], request)
    ask_about_patterns(patterns, table, request)
    strangers = {
        name: column for name, column in strangers.items() if not any(name in one for one in patterns.values())
    }
    ages = any("age" in other.labels for other in chosen)
    damage = Phrase(", and looks like an age group that a spreadsheet turned into a date")
    for name, column in strangers.items():
        request.ask(
            Problem(
                "heading-not-understood",
                "the heading {name!r} is not understood{damage}: give its label with {label}. The label is ignore only "
                "if the column holds no {kind:term} that the others lack.",
                name=name,
                damage=damage if ages and is_damaged_age(name) else "",
                label=_label_for(column, table, "LABEL"),
                kind=request.kind.name,
            ),
            table.where,
            suppose=[_label_for(column, table, IGNORE)],
            of_layout=False,
        )


def _has_radix(column: Column) -> bool:
    return bool(re.fullmatch(r"1[0\s,.']*", "".join(column.sample[:1])))


def _tell_survivors(columns: list[Column], table: Table, request: Request) -> None:
    """Where the headings' letter case was changed, tell lx from Lx by its radix."""
    doubtful = [column for column in columns if text(column.stack[-1]).lower() == "lx" and column.rank != GIVEN]
    spellings = {column.stack[-1] for column in doubtful}
    twice = len({(column.stack[:-1]) for column in doubtful}) < len(doubtful)
    recased = any(stack[-1] in ("Qx", "Mx", "Age") for stack in table.headings.values())
    if len(spellings) != 1 or not (twice or spellings == {"LX"} or (spellings == {"Lx"} and recased)):
        # Person-years never begin at a radix, whatever they are called.
        lived = [column for column in columns if column.measure == "Lx" and column.rank != GIVEN]
        alone = not any(column.measure == "lx" for column in columns)
        doubtful = [column for column in lived if alone and _has_radix(column) and len(column.sample[0]) > 3]
    for column in doubtful:
        radix = _has_radix(column)
        if not (radix or twice) and spellings == {"LX"}:
            raise request.refuse(
                Problem(
                    "lx-unclear",
                    "column LX may be survivors or person-years: give {survivors} or {years}.",
                    survivors=Option("columns", {"LX": "lx"}),
                    years=Option("columns", {"LX": "Lx"}),
                )
            )
        column.measure = "lx" if radix else "Lx"
        what = (
            Phrase("survivors (lx), as it begins at a radix")
            if radix
            else Phrase("person-years (Lx), as it has no radix")
        )
        request.notes.append(
            Note(
                "lx-by-radix",
                "Column {letter}, {name}, was read as {what}.",
                letter=letters(column.number),
                name=" ".join(column.stack[-1].split()),
                what=what,
            )
        )
