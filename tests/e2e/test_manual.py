"""The manual's examples print what it says that they do."""

import collections
import os
import re
import subprocess
import sys

import pytest

from harness import BIN, ROOT, free_port, python

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


def blocks(language):
    pattern = re.compile(rf"^```{language}\n(.*?)^```", re.M | re.S)
    return [block for page in PAGES for block in pattern.findall(page.read_text())]


SESSIONS = [
    each.partition("\n")[::2] for block in blocks("console") for each in block.split("$ ")[1:]
]


def without_times(text):
    return re.sub(r"[\d.]+ m?s\b", "", text)


@pytest.fixture
def shell(tmp_path):
    """Options for a shell that works in a scratch folder, with the programs and the examples."""
    (tmp_path / "examples").symlink_to(ROOT / "examples")
    environment = {**os.environ, "PATH": f"{BIN}:{os.environ['PATH']}"}
    return {"cwd": tmp_path, "env": environment, "text": True}


@pytest.mark.parametrize(("line", "output"), SESSIONS, ids=[line[:50] for line, _ in SESSIONS])
def test_commands(shell, line, output):
    printed = subprocess.check_output(line, shell=True, **shell)
    assert without_times(printed) == without_times(output)
    for plot in shell["cwd"].glob("*.svg"):
        assert without_times(plot.read_text()) == without_times(
            (ROOT / "docs" / plot.name).read_text()
        )


def test_the_tutorials_cluster(shell):
    ports = collections.defaultdict(free_port)
    fetch = "import urllib.request as u; print(u.build_opener(u.ProxyHandler({})).open('http://127.0.0.1:50080').read())"
    script = "\n".join(
        ["trap 'kill $(jobs -p); wait' EXIT", *blocks("bash"), f'{sys.executable} -c "{fetch}"']
    )
    script = re.sub(r"(?<=:)500\d\d", lambda port: str(ports[port[0]]), script)
    printed = subprocess.check_output(["bash", "-ec", script], timeout=200, **shell)
    answer, _, page = printed.partition("<html")
    assert "4 medoids of 397 points" in answer and "proved optimal" in answer
    assert all(f"127.0.0.1:{ports[worker]}" in page for worker in ("50061", "50062"))


def test_python_examples():
    assert python("-c", "\n".join(blocks("python")), cwd=ROOT).wait() == 0


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links(page):
    targets = re.findall(r"\]\(([^)#:]+)[)#]", page.read_text())
    assert [target for target in targets if not (page.parent / target).exists()] == []
