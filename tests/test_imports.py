import ast
from collections import defaultdict
from graphlib import TopologicalSorter
from pathlib import Path

import grimp

import leafwise


def test_no_module_imports_itself_through_others():
    """Imports inside functions and under TYPE_CHECKING count too. A failure names the modules of the circle."""
    graph = grimp.build_graph("leafwise", cache_dir=None)
    imports = {module: graph.find_modules_directly_imported_by(module) for module in graph.modules}
    assert "leafwise.compiler.terms" in imports["leafwise.compiler.functions"]
    TopologicalSorter(imports).prepare()


def test_no_two_classes_share_a_name():
    """A leading underscore does not make a name another."""
    package, files_by_name = Path(leafwise.__file__).parent, defaultdict(list)
    for file in package.rglob("*.py"):
        for node in ast.walk(ast.parse(file.read_bytes())):
            if isinstance(node, ast.ClassDef):
                files_by_name[node.name.lstrip("_")].append(file.relative_to(package).as_posix())
    assert "api/library.py" in files_by_name["Library"]
    assert {name: files for name, files in files_by_name.items() if len(files) > 1} == {}
