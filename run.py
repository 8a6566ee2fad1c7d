"""Set demostat up in a private environment, .venv, and run the demo or the tests.

    python3 run.py demo
    python3 run.py test [arguments for pytest]

It needs only Python 3.11 or later.
"""

import hashlib
import os
import re
import shutil
import subprocess
import sys
import venv
from pathlib import Path

ROOT = Path(__file__).resolve().parent
ENVIRONMENT = ROOT / ".venv"
PROGRAMS = ENVIRONMENT / ("Scripts" if os.name == "nt" else "bin")
PYTHON = str(PROGRAMS / ("python.exe" if os.name == "nt" else "python"))


def install(extra: str) -> bool:
    """Install the checkout with an extra, unless that was done since pyproject.toml last changed."""
    stamp = ENVIRONMENT / f"installed-{extra}"
    recipe = hashlib.sha256((ROOT / "pyproject.toml").read_bytes()).hexdigest()
    if stamp.exists() and stamp.read_text() == recipe:
        return True
    if not (ENVIRONMENT / "installed-").exists():
        try:
            venv.create(ENVIRONMENT, with_pip=True)
        except (subprocess.CalledProcessError, SystemExit):
            sys.exit("This Python cannot make a virtual environment. On Debian and Ubuntu, install python3-venv.")
    target = f".[{extra}]" if extra else "."
    print(f"Installing {target} into {ENVIRONMENT} ...", file=sys.stderr, flush=True)
    if subprocess.call([PYTHON, "-m", "pip", "install", "--quiet", "--editable", target], cwd=ROOT):
        return False
    stamp.write_text(recipe)
    return True


def rpy2_extra(r: str) -> str:
    """The extra whose rpy2 suits this R. On Windows, R tells its version on standard error."""
    said = subprocess.run([r, "--version"], capture_output=True, text=True, errors="replace")
    version = re.search(r"R version (\d+)\.(\d+)", said.stdout + said.stderr)
    # A development version gives no number.
    return "r" if version and (int(version[1]), int(version[2])) < (4, 6) else "r-latest"


def main(task: str = "", *arguments: str) -> int:
    if sys.version_info < (3, 11):  # noqa: UP036 - this script is what meets an older Python
        sys.exit("demostat needs Python 3.11 or later.")
    if task not in ("demo", "test"):
        sys.exit(__doc__)
    if not install("") or (task == "test" and not install("test")):
        return 1
    if task == "demo":
        status = subprocess.call([PYTHON, "-m", "demostat", "demo", *arguments])
        print(f"The demostat command is in {PROGRAMS}.", file=sys.stderr)
        return status
    if (r := shutil.which("R")) and not install(rpy2_extra(r)):
        print("rpy2 could not be installed, so the tests of the R bridge cannot run.", file=sys.stderr)
    return subprocess.call(
        [PYTHON, "-m", "pytest", "--numprocesses=auto", "--maxprocesses=4", "--dist=loadfile", *arguments], cwd=ROOT
    )


if __name__ == "__main__":
    sys.exit(main(*sys.argv[1:]))
