"""Every command has a method, and every type that a method returns, at any depth, is exported and documented."""

import inspect
from dataclasses import is_dataclass
from pathlib import Path
from typing import get_args, get_type_hints

import leafwise
from leafwise import result_types
from leafwise.cli.app import COMMANDS

EXPORTED = {name: getattr(module, name) for module in (leafwise, result_types) for name in module.__all__}


def returned_types():
    """The dataclasses that can be reached from a library through public methods, properties and fields."""
    classes = [leafwise.Library]

    def visit(annotation):
        if is_dataclass(annotation) and annotation not in classes:
            classes.append(annotation)
        for argument in get_args(annotation):
            visit(argument)

    for holder in classes:
        annotations = get_type_hints(holder)
        for name, member in inspect.getmembers(holder):
            function = inspect.unwrap(member.fget if isinstance(member, property) else member)
            if inspect.isfunction(function) and "return" in function.__annotations__:
                annotation = function.__annotations__["return"]
                annotations[name] = EXPORTED[annotation] if isinstance(annotation, str) else annotation
        for name, annotation in annotations.items():
            if not name.startswith("_"):
                visit(annotation)
    return classes[1:]


def test_every_command_has_a_method():
    methods = {"eval": "evaluate", "import-urdb": "import_urdb"}
    assert [name for name in COMMANDS if not hasattr(leafwise.Library, methods.get(name, name))] == ["serve"]


def test_every_returned_type_is_exported_and_documented():
    page = (Path(__file__).parents[2] / "docs" / "python-api.md").read_text(encoding="utf-8")
    returned = returned_types()
    assert {"Part", "BatchLine", "Span", "Explanation"} <= {kind.__name__ for kind in returned}
    assert [kind for kind in returned if EXPORTED.get(kind.__name__) is not kind] == []
    assert [kind for kind in returned if f"| `{kind.__name__}`" not in page] == []
    assert set(result_types.__all__) <= {kind.__name__ for kind in returned}
    assert len(leafwise.__all__) <= 30
