"""The server's folders include each other in one direction."""

import graphlib
import re

from harness import ROOT


def test_no_folder_of_the_server_includes_itself_through_others():
    includes = {}
    for path in (ROOT / "server").glob("*/*"):
        used = set(re.findall(r'#include "server/([\w.]+)', path.read_text()))
        assert "server.h" not in used, path
        includes.setdefault(path.parent.name, set()).update(used - {path.parent.name})
    assert "scheduling" in includes["solves"]
    graphlib.TopologicalSorter(includes).prepare()
