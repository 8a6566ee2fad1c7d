"""Where the folders that ship beside the Python code are."""

from pathlib import Path
from typing import Literal


def shipped(name: Literal["migrations", "r_bridge"]) -> Path:
    """The folder inside the installed package, or at the top of a checkout."""
    package = Path(__file__).resolve().parent
    installed = package / "_shipped" / name
    return installed if installed.is_dir() else package.parent / name
