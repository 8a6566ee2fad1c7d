"""help() explains every argument and column, and the types name every choice."""

import inspect
import re
from typing import Literal, get_args, get_origin

import click
import pytest

import demostat as ds
from demostat.cli import main
from demostat.inputs.spans import SPAN_COLUMNS
from demostat.results.layout import KEYS
from tests.results.cases import CALLS, analyses, results

FUNCTIONS = [name for name in ds.__all__ if inspect.isfunction(getattr(ds, name))]
# What the help says once, of every result.
OF_ALL = {*KEYS, *SPAN_COLUMNS, "age", "warnings", "area_name"}


@pytest.mark.parametrize("name", FUNCTIONS)
def test_every_argument_is_explained_in_numpydoc_form(name):
    function = getattr(ds, name)
    parameters, _, returns = function.__doc__.partition("\nParameters\n----------\n")[2].partition("Returns\n-------\n")
    explained = re.findall(r"^\**(\w+)(?: : .+)?\n    \S", parameters, re.MULTILINE)
    assert explained == list(inspect.signature(function).parameters)
    assert re.match(r"\w+\n    \S", returns)
    assert "arguments are those of" not in function.__doc__


@pytest.mark.parametrize(
    "method",
    [
        ds.Store,
        *(
            m
            for cls in (ds.Store, ds.Result)
            for name, m in inspect.getmembers(cls, inspect.isfunction)
            if name[0] != "_"
        ),
    ],
    ids=lambda method: method.__qualname__,
)
def test_so_are_those_of_the_store_and_the_result(method):
    signature = inspect.signature(method)
    parameters, _, returns = method.__doc__.partition("Returns\n-------\n")
    explained = re.findall(r"^\**(\w+)(?: : .+)?\n    \S", parameters, re.MULTILINE)
    assert explained == [name for name in signature.parameters if name != "self"]
    assert bool(returns) == (signature.return_annotation is not None)


@pytest.mark.parametrize("analysis", sorted(set(analyses()) - {"crosscheck"}))
def test_every_column_is_explained(analysis):
    explained = set(re.findall(r"^    - `(\w+)`: [A-Z]", getattr(ds, analysis).__doc__, re.MULTILINE))
    frames = [
        frame
        for result in results(analysis)
        for name, frame in result.frames.items()
        if name not in ("notes", "skipped", "warnings", "areas")
    ]
    columns = {re.sub("_(lower|upper)$", "", column) for frame in frames for column in frame}
    assert sorted(columns - explained - OF_ALL) == [], "list them in demostat/results/help.toml"


def test_units_are_given():
    assert "- `mean_age`: Mean age at first marriage (years)." in ds.nuptiality_table.__doc__
    assert "- `change`: Change in R0 (daughters per newborn girl)." in ds.decompose_factors.__doc__
    assert "- `change`: Difference in life expectancy (years)." in ds.decompose_life_expectancy.__doc__


@pytest.mark.parametrize("name", [*CALLS, "report"])
def test_the_choices_of_a_command_are_the_literal_types_of_its_function(name):
    command = main.commands[{"nuptiality_table": "nuptiality"}.get(name, name.replace("_", "-"))]
    parameters = inspect.signature(getattr(ds, name)).parameters
    typed = {key: set(get_args(p.annotation)) for key, p in parameters.items() if get_origin(p.annotation) is Literal}
    offered = {p.name: set(p.type.choices) for p in command.params if isinstance(p.type, click.Choice)}
    offered = {key: choices for key, choices in offered.items() if key in parameters}
    assert typed == offered
