"""All of a refused input's questions at once: it is read again as if the likely answers had been given.

An answer that is supposed here only finds further questions. No figure is ever stored by one.
"""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace
from typing import Any

from demostat.messages import Message, Option, Phrase, Problem, joined, listed
from demostat.messages.errors import Fault, InputError, OptionError
from demostat.readers.options import Options, with_option
from demostat.readers.tables.mapping import IGNORE
from demostat.readers.tables.table import Request

Reader = Callable[[Request], Any]

_MOST_READINGS = 6
_MOST_SHAPES = 3
# By a fault's code, which of the options that it advises is supposed.
_SUPPOSED = {"unknown-encoding": 0, "no-table": 2, "year-for-date": 0, "date-order": 0, "dash": 0, "out-of-range": 0}
# An answer that does not fit the file was none of the user's.
_MISFITS = {"no-such-column", "never-selected", "pattern-unused"}
# What these ask of one sheet holds for all, whatever their shapes.
_OF_ANY_SHEET = {"columns-lacking", "year-for-date", "dash", "decimal-mark-unclear"}


def with_all_questions(error: InputError, request: Request, read: Reader) -> InputError:
    """`error` is how `read` has refused the `request`."""
    if len(request.shapes) > 1 and not request.options.sheet and {f.code for f in error.faults} - _OF_ANY_SHEET:
        return InputError(_by_shape(request, read))
    faults = _following(error.faults, request, read)
    return error if faults == list(error.faults) else InputError(faults)


def _attempt(request: Request, options: Options, read: Reader) -> tuple[Request, Sequence[Fault]]:
    again = Request(request.kind, request.source, options)
    try:
        read(again)
    except InputError as error:
        return again, [fault for fault in error.faults if fault.code not in _MISFITS]
    except OptionError:
        pass
    return again, ()


def _following(faults: Sequence[Fault], request: Request, read: Reader) -> list[Fault]:
    """The faults, with those that their answers bring to light. Those that an answer about the layout mends go."""
    found: list[Fault] = []
    for _ in range(_MOST_READINGS):
        supposed = [one for one in request.supposed if one.of_layout] or request.supposed
        answers = [option for one in supposed for option in one.answers]
        if any(one.of_layout for one in supposed):
            asked = [one.question for one in supposed]
        else:
            # The rows that a choice leaves out may hold anything.
            chosen = any(answer.name == "select" for answer in answers)
            asked = [fault for fault in faults if not (chosen and fault.code == "negative")]
            answers += _advised(faults)
        options = request.options
        for answer in answers:
            options = with_option(options, answer)
        if options == request.options:
            break
        found += asked
        request, faults = _attempt(request, options, read)
    found += faults
    # Each reading lacks the same columns, which need not be said again.
    first = next((fault for fault in found if fault.code == "columns-lacking"), None)
    return [fault for fault in dict.fromkeys(found) if fault.code != "columns-lacking" or fault is first]


def _advised(faults: Iterable[Fault]) -> list[Option]:
    messages = [fault.message for fault in faults if isinstance(fault.message, Message)]
    remedies = {message.code: message.remedy for message in messages if message.code in _SUPPOSED}
    # Without those of unknown sex the sexes fall short of their total, which is another question.
    unknown = {message.figures["label"]: IGNORE for message in messages if message.code == "unknown-sex"}
    advised = [option for code, remedy in remedies.items() for option in remedy[_SUPPOSED[code] :][:1]]
    return advised + [Option("codes", {"sex": unknown})] * bool(unknown)


def _by_shape(request: Request, read: Reader) -> list[Fault]:
    """Which sheets are meant, and the questions of the likeliest choices."""
    shapes = sorted(request.shapes.values(), key=lambda shape: shape.lacks)
    described = (
        joined([listed(map(repr, shape.sheets), 6), Phrase("({title})", title=shape.title) if shape.title else ""])
        for shape in shapes
    )
    question = Problem(
        "sheets-differ",
        "its sheets hold tables of different shapes: choose those of {kind:term} with {sheet}, once for each or "
        "with * for any text. By shape, they are: {shapes}.",
        kind=request.kind.name,
        sheet=Option("sheet", "NAME"),
        shapes=joined(described, "; "),
    )
    faults = [Fault(request.source, None, question)]
    for shape in shapes[:_MOST_SHAPES]:
        again, refused = _attempt(request, replace(request.options, sheet=list(shape.sheets)), read)
        where = Phrase("sheet {sheet}", sheet=listed(shape.sheets, 3))
        faults += [replace(fault, row=fault.row or where) for fault in _following(refused, again, read)]
    return faults
