"""No circle of imports, not even of those that only a type checker follows."""

from graphlib import TopologicalSorter

import grimp


def test_no_module_imports_itself_by_way_of_others():
    graph = grimp.build_graph("sharedrisk", cache_dir=None)
    imports = {module: graph.find_modules_directly_imported_by(module) for module in graph.modules}
    # The package itself holds the version, and loads everything else on first use.
    imports["sharedrisk"] = set()
    assert len(list(TopologicalSorter(imports).static_order())) == len(graph.modules)
