from graphlib import TopologicalSorter

import grimp


def test_no_module_imports_itself_through_others():
    """Imports inside functions and under TYPE_CHECKING count too. A failure names the modules of the circle."""
    graph = grimp.build_graph("leafwise", cache_dir=None)
    imports = {module: graph.find_modules_directly_imported_by(module) for module in graph.modules}
    assert "leafwise.compiler.terms" in imports["leafwise.compiler.functions"]
    TopologicalSorter(imports).prepare()
