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


def test_no_python_module_imports_itself_through_others():
    imports = {}
    for path in (ROOT / "client/python/crossjoin").glob("_[a-z]*.py"):
        lines = re.findall(r"from crossjoin(?:\.(\w+))? import (.*)", path.read_text())
        imports[path.stem] = {x for module, names in lines for x in (module or names).split(", ")}
    assert {"_reduce", "_joins", "_constraints"} <= imports["_spaces"]
    graphlib.TopologicalSorter(imports).prepare()
