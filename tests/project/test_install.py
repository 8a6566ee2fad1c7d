"""The package works away from its checkout, migrations and R code included."""

import os
import shutil
import site
import subprocess
import sys
import venv
from pathlib import Path

import pytest

from tests.support import ROOT, absent


def run(*command, **options):
    done = subprocess.run([str(word) for word in command], capture_output=True, text=True, **options)
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


def wheel(folder):
    """Built from the source archive, so that a file missing from either shows."""
    run(sys.executable, "-m", "build", "--outdir", folder / "dist", ROOT)
    return next((folder / "dist").glob("*.whl"))


def git_url(_):
    if not shutil.which("git") or not (ROOT / ".git").exists():
        absent("this is not a git checkout")
    return f"git+{ROOT.as_uri()}"


@pytest.mark.parametrize("source", [wheel, git_url])
def test_the_demo_runs_from_an_installed_copy(source, tmp_path):
    venv.create(tmp_path / "env")
    programs = tmp_path / "env" / ("Scripts" if os.name == "nt" else "bin")
    python = shutil.which("python", path=programs)
    run(sys.executable, "-m", "pip", "--python", python, "install", "--no-deps", source(tmp_path))
    # The dependencies are borrowed by path, which does not activate the checkout's editable install.
    packages = Path(run(python, "-c", "import sysconfig; print(sysconfig.get_path('purelib'))").strip())
    (packages / "dependencies.pth").write_text("\n".join(site.getsitepackages()))

    code = "from demostat._resources import shipped; print(shipped('migrations')); print(shipped('r_bridge'))"
    migrations, bridge = map(Path, run(python, "-c", code, cwd=tmp_path).splitlines())
    assert migrations.is_relative_to(packages.resolve())
    assert (bridge / "DESCRIPTION").is_file()
    output = run(shutil.which("demostat", path=programs), "demo", cwd=tmp_path)
    assert "0.582" in output
    assert (tmp_path / "demostat-demo/demo.db").is_file()
