"""The commands and the functions agree with each other and with the reference."""

import inspect
import subprocess
import sys
from collections import defaultdict

import pytest

import demostat as ds
from docs import reference
from tests.support import ROOT


@pytest.mark.parametrize("page", reference.PAGES)
def test_the_reference_is_current(page):
    assert (ROOT / "docs" / page).read_text("utf-8") == reference.PAGES[page](), "run python docs/reference.py"


def test_every_command_option_and_public_name_is_documented():
    bare = [name for name, command in reference.commands() if not command.help]
    bare += [f"{name} {flag}" for name, c in reference.commands() for flag, text in reference.options(c) if not text]
    bare += [name for name in ds.__all__ if not inspect.getdoc(getattr(ds, name))]
    assert bare == []


def test_an_argument_has_one_default_in_every_analysis():
    defaults = defaultdict(set)
    for function in (getattr(ds, name) for name in ds.__all__):
        if inspect.isfunction(function) and "data" in (parameters := inspect.signature(function).parameters):
            for name, parameter in parameters.items():
                defaults[name].add(repr(parameter.default))
    # compare_standards takes a list of standards to try besides the usual three.
    assert defaults.pop("standard") == {"'mean'", "None"}
    assert {name: values for name, values in defaults.items() if len(values) > 1} == {}


def test_help_starts_without_the_heavy_libraries():
    code = "import sys; from demostat.cli import main; main(['--help'], standalone_mode=False); print(*sys.modules)"
    loaded = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, check=True).stdout.split()
    assert "demostat.cli" in loaded
    assert {"numpy", "pandas", "sqlalchemy", "matplotlib", "rpy2"}.isdisjoint(loaded)
