"""Whether two revisions write a value alike, once its names are followed."""

from collections.abc import Hashable

from leafwise.books.model import CalendarEntry, Table
from leafwise.books.registry import BookRegistry
from leafwise.books.renamings import Renamings
from leafwise.compiler.plan import Definition, Plan
from leafwise.compiler.terms import Apply, Billed, BillFact, Constant, IsGiven, Reduce, Ref, Term, operands
from leafwise.symbolic.table_data import ContentIds
from leafwise.syntax.printer import to_text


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
        if definition.is_asked_for or not definition.body:
            return self._number(("input", min(names_of(definition, self._registry))))
        return self._term(plan, definition.body)

    def _term(self, plan: Plan, term: Term) -> int:
        detail: Hashable
        match term:
            case Ref():
                # A balance names itself, before it has a number.
                return self._named[plan].get(term.key, -1)
            case Constant():
                detail = term.value
            case Apply():
                detail = term.function.name
            case Reduce():
                detail = term.aggregate.name, term.bills, term.type.step, bool(term.where)
            case Billed():
                detail = tuple(self.of(plan, charge.amount, charge.when) for charge in plan.selected(term.selectors))
            case BillFact() | IsGiven():
                detail = term.name if isinstance(term, BillFact) else term.key
            case _:
                detail = "" if len(operands(term)) > 1 else to_text(term.site.expr)
        return self._number((type(term).__name__, detail, *self.of(plan, *operands(term))))
