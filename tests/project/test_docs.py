"""The examples in the docs run, and their links lead somewhere."""

import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

from tests.crosscheck.support import need
from tests.support import ROOT, absent

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md"))]
BLOCK = re.compile(r"^```(python|sh)\n(.*?)^```$", re.MULTILINE | re.DOTALL)
# A page's blocks run in order in one interpreter, so that a later one can use an earlier one's names.
DRIVER = """
import subprocess
names = {{"__name__": "__main__"}}
for language, code in {blocks!r}:
    if language == "sh":
        subprocess.run(["bash", "-euo", "pipefail", "-c", code], check=True)
    else:
        exec(code, names)
"""


def name(page):
    return str(page.relative_to(ROOT))


def run(folder, *command):
    path = os.pathsep.join([str(Path(sys.executable).parent), os.environ["PATH"]])
    environment = os.environ | {"PATH": path, "DEMOSTAT_DB": "demostat-demo/demo.db"}
    done = subprocess.run([sys.executable, *command], cwd=folder, env=environment, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr[-3000:]


@pytest.fixture(scope="module")
def demo(tmp_path_factory):
    folder = tmp_path_factory.mktemp("demo")
    run(folder, "-m", "demostat", "demo")
    return folder / "demostat-demo"


@pytest.mark.parametrize("page", [page for page in PAGES if BLOCK.search(page.read_text("utf-8"))], ids=name)
def test_the_examples_run(page, demo, tmp_path, request):
    blocks = BLOCK.findall(page.read_text("utf-8"))
    code = "".join(code for _, code in blocks)
    if not shutil.which("bash"):
        absent("the shell examples need bash")
    if "crosscheck" in code:
        need("survival", "etm", "Epi")
    if "shared/" in code:
        (tmp_path / "shared").symlink_to(request.getfixturevalue("shared"))
    shutil.copytree(demo, tmp_path / demo.name)
    run(tmp_path, "-c", DRIVER.format(blocks=blocks))


@pytest.mark.parametrize("page", PAGES, ids=name)
def test_the_links_lead_somewhere(page):
    for target, anchor in re.findall(r"\]\((?!https?:)([^)#\s]*)(?:#([^)]*))?\)", page.read_text("utf-8")):
        path = page.parent / target if target else page
        assert path.exists(), target
        assert page.name == "README.md" or path.resolve().is_relative_to(ROOT / "docs"), "the site has docs/ alone"
        if anchor:
            headings = re.findall(r"^#+ (.*)$", path.read_text("utf-8"), re.MULTILINE)
            assert anchor in [re.sub(r"[^\w\- ]", "", heading.lower()).replace(" ", "-") for heading in headings]


def test_the_readme_leads_to_every_page():
    readme = (ROOT / "README.md").read_text("utf-8")
    assert [name(page) for page in PAGES[1:] if f"({page.relative_to(ROOT).as_posix()})" not in readme] == []


def test_the_index_and_the_site_lead_to_every_page():
    index, site = ((ROOT / file).read_text("utf-8") for file in ("docs/index.md", "mkdocs.yml"))
    pages = [page.relative_to(ROOT / "docs").as_posix() for page in PAGES[1:] if page.name != "index.md"]
    assert [page for page in pages if f"({page})" not in index] == []
    assert [page for page in pages if f"- {page}\n" not in site] == []
