import os

import pytest
from hypothesis import settings

from tests.support import ROOT, absent

# The user's own store is none of the tests' business.
for name in ("DEMOSTAT_DB", "DEMOSTAT_SCHEMA"):
    os.environ.pop(name, None)

pytest_plugins = ["tests.servers"]

settings.register_profile("quick", derandomize=True, max_examples=40, deadline=None, database=None)
settings.load_profile("quick")


@pytest.fixture(scope="session")
def shared():
    """The folder of real data and reference numbers, beside the checkout."""
    folder = ROOT.parent / "shared"
    if not folder.is_dir():
        absent("the real data are not in ../shared")
    return folder
