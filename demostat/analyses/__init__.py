"""The public analyses, each in the module of its name."""

from collections.abc import Callable
from importlib import import_module
from pkgutil import iter_modules
from typing import Any

NAMES = tuple(module.name for module in iter_modules(__path__))


def function_name(name: str) -> str:
    """An analysis's own name, from that or from its command's."""
    return "nuptiality_table" if name == "nuptiality" else name.replace("-", "_")


def analysis_named(name: str) -> Callable[..., Any]:
    """One of `NAMES`, imported on first use."""
    function: Callable[..., Any] = getattr(import_module(f"{__name__}.{name}"), name)
    return function
