"""What the tests of the R bridge share."""

import os
import subprocess
import sys
from dataclasses import replace
from functools import cache
from pathlib import Path

import numpy as np
import pytest

import demostat as ds
from demostat.crosscheck import PEERS, session
from tests.support import absent

FROM_CRAN = ("DemoDecomp", "demogR", "popbio", "MortalityLaws")
NORTH = "Synthetic North"


def need_r():
    try:
        session.call("identity", None)
    except ds.RError as error:
        absent(str(error))


@cache
def has(package):
    return session.call("installed", package)[0]


def need(*packages):
    """Debian has no packages of the peers from CRAN, so their tests are skipped where they are absent, also in CI."""
    need_r()
    for package in packages:
        if not has(package):
            (pytest.skip if package in FROM_CRAN else absent)(f"the R package {package} is not installed")


def live():
    need(*set(PEERS) - set(FROM_CRAN))
    return {package for package in PEERS if has(package)}


def spoiled(result, frame, column, factor, row=0):
    changed = result.frames[frame].copy()
    changed.loc[row, column] *= factor
    return replace(result, frames={**result.frames, frame: changed})


def having(found, verdict):
    return found.table[found.table["verdict"] == verdict]


def check_passed(found):
    """It passed, and everything that is like for like agrees to 1e-9."""
    assert isinstance(found, ds.Result)
    assert found.passed, found
    agreed = having(found, "agrees")
    alike = agreed[agreed["reason"].str.startswith("Like for like:")]
    assert (alike["difference"] < np.maximum(1e-9, 1e-12 * alike["theirs"])).all()
    return agreed


def with_demostat():
    """The environment, in which R finds the demostat that is being tested."""
    return os.environ | {"PATH": os.pathsep.join([str(Path(sys.executable).parent), os.environ["PATH"]])}


def check_reached(found):
    """It passed, and every population was checked from its inputs."""
    assert set(found.summary["reach"]) == {"inputs"}, found
    assert found.warnings.empty
    return check_passed(found)


def rscript(library, code, *arguments, cwd=None, **environment):
    """Run R code with the installed package at hand, and give what it prints."""
    done = subprocess.run(
        ["Rscript", "-", *map(str, arguments)],
        input=code,
        env=with_demostat() | {"R_LIBS": os.pathsep.join([str(library), os.environ.get("R_LIBS", "")])} | environment,
        cwd=cwd,
        capture_output=True,
        encoding="utf-8",
    )
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout
