"""Includes point one way. The build keeps Wireshark's headers out of fields/ and core/."""

import graphlib
import re

from wireshark import ROOT

MAY_INCLUDE = {
    "fields": {"fields"},
    "core": {"fields", "core"},
    "plugin": {"fields", "core", "plugin"},
    "programs": {"fields", "core", "programs"},
}


def includes():
    """A module is a header and the source file of the same name."""
    graph = {}
    for path in (path for folder in MAY_INCLUDE for path in (ROOT / folder).rglob("*.[ch]")):
        module = str(path.relative_to(ROOT).with_suffix(""))
        graph.setdefault(module, set()).update(
            set(re.findall(r'^#include "(.*)\.h"', path.read_text(), re.M)) - {module}
        )
    return graph


def test_no_folder_reaches_upwards():
    pairs = [(module, used) for module, all_used in includes().items() for used in all_used]
    assert len(pairs) > 50
    assert [pair for pair in pairs if pair[1].split("/")[0] not in MAY_INCLUDE[pair[0].split("/")[0]]] == []


def test_no_modules_include_each_other():
    order = list(graphlib.TopologicalSorter(includes()).static_order())
    assert order.index("fields/schema") < order.index("plugin/plugin")


def part_of(module):
    """A folder below core/, plugin/ or programs/ counts as one; a module beside such folders stands alone."""
    return module if module.count("/") == 1 else module.rpartition("/")[0]


def test_no_folders_include_each_other():
    graph = {}
    for module, all_used in includes().items():
        graph.setdefault(part_of(module), set()).update({part_of(used) for used in all_used} - {part_of(module)})
    graphlib.TopologicalSorter(graph).prepare()
    assert "core/report/collect" in graph["core/report/judge"] and "core/report/judge" in graph["core/report/write"]
    assert "plugin/dissector" in graph["plugin/input"]
    assert [part for part, used in graph.items() if "plugin/input" in used] == ["plugin/plugin"]
