"""The manual's examples print what it says that they do."""

import os
import re
import subprocess

import pytest

from harness import BIN, ROOT, python

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


def blocks(language):
    pattern = re.compile(rf"^```{language}\n(.*?)^```", re.M | re.S)
    return [block for page in PAGES for block in pattern.findall(page.read_text())]


SESSIONS = [
    each.partition("\n")[::2] for block in blocks("console") for each in block.split("$ ")[1:]
]


def without_times(text):
    return re.sub(r"[\d.]+ m?s\b", "", text)


@pytest.mark.parametrize(("line", "output"), SESSIONS, ids=[line[:50] for line, _ in SESSIONS])
def test_commands(line, output):
    environment = {**os.environ, "PATH": f"{BIN}:{os.environ['PATH']}"}
    printed = subprocess.check_output(line, shell=True, cwd=ROOT, env=environment, text=True)
    assert without_times(printed) == without_times(output)


def test_python_examples():
    assert python("-c", "\n".join(blocks("python")), cwd=ROOT).wait() == 0


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links(page):
    targets = re.findall(r"\]\(([^)#:]+)[)#]", page.read_text())
    assert [target for target in targets if not (page.parent / target).exists()] == []
