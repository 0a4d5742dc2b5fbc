"""The values in revisions' own examples, which make a witness that an analyst knows."""

from collections.abc import Iterator
from contextlib import suppress
from fractions import Fraction

from leafwise.books.model import Input
from leafwise.books.stated_values import read_stated
from leafwise.books.yaml_nodes import Mapping, Node
from leafwise.compiler.plan import Definition, Plan
from leafwise.diagnostics import LeafwiseError
from leafwise.engine.example_inputs import example_inputs
from leafwise.symbolic.counterexamples.input_values import Assignment
from leafwise.symbolic.operators import fraction
from leafwise.symbolic.table_data import LAST_DAY, cells
from leafwise.symbolic.translation.symbols import SymbolTable

_MOST_EXAMPLES = 3


def example_assignments(plan: Plan, symbols: SymbolTable) -> Iterator[Assignment]:
    """For each of the first examples, its plain values. An input that it leaves to a default is left so."""
    revision = plan.revision
    for example in revision.examples[:_MOST_EXAMPLES]:
        with suppress(LeafwiseError):
            folder = plan.top.registry.folder(revision.book.name)
            given, assignment = example_inputs(folder, revision, example), Assignment()
            for definition in (named for named in plan.definitions.values() if named.is_asked_for):
                assert isinstance(definition.entry, Input)
                name = symbols.name(definition)
                if definition.name not in given and definition.entry.default is not None:
                    assignment["given", name] = Fraction()
                elif (
                    definition.name in given and (value := _value(definition, given[definition.name].value)) is not None
                ):
                    assignment["input", name] = fraction(symbols.constant(value))
            yield assignment


def _value(definition: Definition, node: Node) -> Fraction | bool | str | None:
    """An input's first value; None if it comes from a file, or is a calendar."""
    entry = definition.entry
    assert isinstance(entry, Input)
    if isinstance(node, Mapping) and "each" in node.entries:
        node = node.entries["each"]
    with suppress(LeafwiseError):
        stated = read_stated(node, entry.name, entry.declaration, definition.scope.revision.calendar)
        values = (cell.value for cell in cells(stated, LAST_DAY).values())
        return next((value for value in values if isinstance(value, Fraction | bool | str)), None)
    return None
