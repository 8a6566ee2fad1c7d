"""Write docs/commands.md and docs/python.md from the code: `python docs/reference.py`."""

import inspect
import re
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any

import click

import demostat
from demostat.cli import main
from demostat.results import help

HEADER = "<!-- Written by docs/reference.py from the code. Change the code's help and docstrings, and run it. -->"

COMMANDS = """# Commands

A failure exits non-zero with a message. CSV and JSON carry full precision and are alone on standard output; notes
and progress go to standard error. Each command lists its own options, and names those that are described once,
under [shared options](#shared-options). `--area`, `--period` and `--sex` choose populations in a query, and say which
population a file is of in a load.
"""

PYTHON = """# Python

`import demostat as ds`. Every analysis takes `data`: a `Store`, or a mapping from a [kind of input](inputs.md) to a
DataFrame or a file. It returns a `Result`.
These arguments mean the same wherever they appear, and each function below explains only its own:
"""


def commands(group: click.Group = main, prefix: str = "demostat") -> Iterator[tuple[str, click.Command]]:
    for name, command in sorted(group.commands.items()):
        if isinstance(command, click.Group):
            yield from commands(command, f"{prefix} {name}")
        elif not command.hidden:
            yield f"{prefix} {name}", command


def options(command: click.Command) -> list[tuple[str, str]]:
    """Each option as it is typed, and its help."""
    records = (parameter.get_help_record(click.Context(command)) for parameter in command.params)
    return [record for record in records if record and record[0].startswith("-")]


def _table(rows: list[tuple[str, str]]) -> str:
    def cell(text: str) -> str:
        return " ".join(text.replace("|", "\\|").split())

    return "| Option | Meaning |\n|---|---|\n" + "".join(f"| `{cell(a)}` | {cell(b)} |\n" for a, b in rows)


def commands_page() -> str:
    every = [option for _, command in commands() for option in options(command)]
    # Of an option's wordings, the commonest is the shared one, and any other stands with its command.
    commonest = {option[0].split()[0]: option for option in sorted(every, key=every.count)}
    shared = sorted(option for option in commonest.values() if every.count(option) > 1)
    parts = [HEADER, COMMANDS]
    for name, command in commands():
        usage = " ".join([name, *command.collect_usage_pieces(click.Context(command))])
        parts += [f"## {name}\n", f"`{usage}`\n", inspect.cleandoc(command.help or "").replace("\b\n", "") + "\n"]
        if own := [option for option in options(command) if option not in shared]:
            parts.append(_table(own))
        if others := [f"`{option[0].split()[0]}`" for option in options(command) if option in shared]:
            parts.append(f"Shared options: {', '.join(others)}.\n")
    return "\n".join([*parts, "## Shared options\n", _table(shared)])


def _without_shared(details: str) -> str:
    """A function's help, less what the page says once at its top."""
    common = {" ".join(text.split()) for text in (*help.shared()["arguments"].values(), help.shared()["result"])}
    entries = re.compile(r"^\w+(?: : .*)?\n((?:    .*\n)+)", re.MULTILINE)
    own = entries.sub(lambda entry: "" if " ".join(entry[1].split()) in common else entry[0], f"{details}\n")
    return re.sub(r"Parameters\n-+\n(\n|\Z)", "", own)


def _entry(level: str, name: str, thing: Callable[..., Any] | property) -> str:
    call = ""
    if not isinstance(thing, property) and not (isinstance(thing, type) and name != "ds.Store"):
        given = inspect.signature(thing).parameters.values()
        plain = [parameter.replace(annotation=parameter.empty) for parameter in given if parameter.name != "self"]
        call = f"`{name}{inspect.Signature(plain)}`\n\n"
    summary, _, details = (inspect.getdoc(thing) or "").partition("\n\n")
    details = _without_shared(details).strip()
    return f"{level} {name}\n\n{call}{summary}\n" + (f"\n```text\n{details}\n```\n" if details else "")


def python_page() -> str:
    arguments = _table(list(help.shared()["arguments"].items())).replace("| Option |", "| Argument |")
    parts = [HEADER, PYTHON, arguments, f"{help.shared()['result']}\n"]
    public = {name: getattr(demostat, name) for name in demostat.__all__ if not name.startswith("_")}
    for name, thing in sorted(public.items(), key=lambda item: (item[0].endswith("Error"), item[0])):
        parts.append(_entry("##", f"ds.{name}", thing))
        for member, value in vars(thing).items() if isinstance(thing, type) else ():
            if not member.startswith("_") and (inspect.isfunction(value) or isinstance(value, property)):
                parts.append(_entry("###", f"{name.lower()}.{member}", value))
    return "\n".join(parts)


PAGES = {"commands.md": commands_page, "python.md": python_page}

if __name__ == "__main__":
    for file, page in PAGES.items():
        Path(__file__).with_name(file).write_text(page(), encoding="utf-8")
