"""Whether two revisions write a value alike, once its names are followed."""

from collections.abc import Hashable

from leafwise.books.model import CalendarEntry, Input, ParsedFormula, Table
from leafwise.books.registry import BookRegistry
from leafwise.books.renamings import Renamings
from leafwise.books.yaml_nodes import as_written
from leafwise.compiler.plan import Definition, Plan
from leafwise.compiler.terms import (
    Apply,
    Billed,
    BillFact,
    Constant,
    Earlier,
    IsGiven,
    Logic,
    Periodic,
    Reduce,
    Ref,
    Term,
    operands,
)
from leafwise.symbolic.table_data import ContentIds


def names_of(definition: Definition, registry: BookRegistry) -> list[str]:
    """Its own name, then those that it has in its leaf's other revisions."""
    revision = definition.scope.revision
    leaf = registry.folder(revision.book.name).leaf(revision.leaf)
    return Renamings.across(leaf.revisions).names(definition.name, revision)


class Signatures:
    """Numbers terms, so that two have one number only if they are written alike. Equal values may have two."""

    def __init__(self, registry: BookRegistry) -> None:
        self._registry, self._content = registry, ContentIds()
        self._numbers: dict[Hashable, int] = {}
        self._named: dict[Plan, dict[str, int]] = {}

    def of(self, plan: Plan, *terms: Term | None) -> tuple[int | None, ...]:
        if plan not in self._named:
            self._named[plan] = {}
            for key, definition in plan.definitions.items():
                self._named[plan][key] = self._definition(plan, definition)
        return tuple(self._term(plan, term) if term else None for term in terms)

    def _number(self, content: Hashable) -> int:
        return self._numbers.setdefault(content, len(self._numbers))

    def _definition(self, plan: Plan, definition: Definition) -> int:
        entry = definition.entry
        if isinstance(entry, Table):
            return self._number(("table", self._content.of(entry.values)))
        if isinstance(entry, CalendarEntry):
            return self._number(("calendar", self._content.of_timing(entry.value)))
        if isinstance(entry, Input) and definition.is_asked_for:
            default = (
                self.of(plan, definition.body)
                if isinstance(entry.default, ParsedFormula)
                else as_written(entry.default)
            )
            return self._number(("input", min(names_of(definition, self._registry)), default))
        if definition.body and not definition.opening:
            return self._term(plan, definition.body)
        return self._number(("balance", *self.of(plan, definition.body, definition.opening)))

    def _term(self, plan: Plan, term: Term) -> int:
        if isinstance(term, Ref):
            # A balance names itself, before it has a number.
            return self._named[plan].get(term.key, -1)
        if isinstance(term, Billed):
            lines = (self.of(plan, charge.amount, charge.when) for charge in plan.selected(term.selectors))
            return self._number(("billed", *lines))
        return self._number((type(term).__name__, _detail(term), *self.of(plan, *operands(term))))


def _detail(term: Term) -> Hashable:
    """What tells a term from another of its class that has the same operands."""
    match term:
        case Constant():
            return term.value
        case Apply():
            return term.function.name
        case Reduce():
            # A total is the same at any step. A peak or a count is not.
            step = None if term.aggregate.is_sum else term.value.type.step
            return term.aggregate.name, term.bills, step, term.type.step, len(term.type.axes), bool(term.where)
        case Logic(operator=word) | BillFact(name=word) | IsGiven(key=word):
            return word
        case Earlier(bills_back=count) | Periodic(months=count):
            return count
    return None
