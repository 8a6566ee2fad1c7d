"""The help: commands by task, each with an example."""

import shlex

import click
import pytest

from demostat.cli import guide, main
from docs import reference
from tests.results.cases import run


def test_every_command_is_listed_under_a_task_in_a_whole_sentence():
    listed = run("--help").stdout
    assert "Other:" not in listed, "add the command to TASKS in demostat/cli/guide.py"
    assert "..." not in listed.partition("\n")[2]
    assert all(f"\n{task}:\n" in listed for task in guide.TASKS)


@pytest.mark.parametrize(("name", "command"), list(reference.commands()), ids=lambda value: getattr(value, "name", ""))
def test_every_command_has_an_example_that_it_accepts(name, command):
    example = run(*name.split()[1:], "--help").stdout.splitlines()[-1].strip()
    assert example.startswith(f"{name} ")
    assert "'" not in example, "cmd.exe keeps single quotes"
    context = command.make_context(name, shlex.split(example.removeprefix(name)), click.Context(main))
    assert context.args == []
