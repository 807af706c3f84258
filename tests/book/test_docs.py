"""Every example in the manual runs, and its links lead somewhere."""

import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

from support import COMMAND, ROOT

PAGES = [ROOT / "README.md", ROOT / "data/README.md", *sorted((ROOT / "docs").rglob("*.md"))]
GUIDE = ROOT / "lib/riskbook/_book/guide.md"


def blocks(page, language):
    fenced = re.findall(r"^```(\w*)\n(.*?)^```", page.read_text(encoding="utf-8"), re.S | re.M)
    return [code for name, code in fenced if name == language]


def commands(page):
    """The riskbook lines of a page's shell examples. The make targets are what runs this test."""
    text = "".join(blocks(page, "sh") + (blocks(page, "") if page == GUIDE else []))
    lines = text.replace("\\\n", " ").splitlines()
    return [
        line.removeprefix(".venv/bin/") for line in lines if re.match(r"(\S*/)?riskbook ", line)
    ]


def name(page):
    return str(page.relative_to(ROOT))


@pytest.fixture
def workplace(tmp_path):
    """A folder like the checkout's root, with the example files also at its top."""
    shutil.copytree(ROOT / "data", tmp_path / "data")
    shutil.copytree(ROOT / "data/examples", tmp_path, dirs_exist_ok=True)
    return tmp_path


@pytest.mark.parametrize("page", [page for page in PAGES if blocks(page, "python")], ids=name)
def test_python_examples_run(page, workplace):
    code = "\n".join(blocks(page, "python"))
    command = [
        sys.executable,
        "-W",
        "error::UserWarning",
        "-W",
        "error::RuntimeWarning",
        "-c",
        code,
    ]
    done = subprocess.run(command, cwd=workplace, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr


@pytest.mark.parametrize("page", [page for page in [*PAGES, GUIDE] if commands(page)], ids=name)
def test_commands_run(page, workplace):
    path = f"{Path(COMMAND).parent}{os.pathsep}{os.environ['PATH']}"
    for line in commands(page):
        # Another test builds the whole book; one chapter shows that a build's options work.
        line = re.sub(r"^riskbook build(?= -|$)", "riskbook build pinhas-2", line)
        options = {"cwd": workplace, "env": os.environ | {"PATH": path}, "text": True}
        done = subprocess.run(line, shell=True, capture_output=True, **options)
        assert done.returncode == 0, (line, done.stderr)


@pytest.mark.parametrize("page", PAGES, ids=name)
def test_links_lead_somewhere(page):
    targets = re.findall(r"\]\((?!http)([^)#\s]+)", page.read_text(encoding="utf-8"))
    assert [target for target in targets if not (page.parent / target).exists()] == []
