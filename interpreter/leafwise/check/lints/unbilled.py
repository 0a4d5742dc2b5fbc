"""Money that is worked out, or a leaf that is used, and then neither billed nor read."""

import re
from collections.abc import Iterator

from leafwise.books.model import Formula, Table, Use
from leafwise.books.registry import BookFolder
from leafwise.books.yaml_nodes import Mapping, Node, Scalar, Sequence
from leafwise.compiler.plan import Definition, Plan
from leafwise.compiler.terms import Apply, Billed, Ref, Term, subterms
from leafwise.diagnostics import Diagnostic, warning
from leafwise.values.units import DAYS, MONEY, MONTHS

_CHARGEABLE = (MONEY, MONEY / MONTHS, MONEY / DAYS)


def unbilled_warnings(plan: Plan, folder: BookFolder) -> Iterator[Diagnostic]:
    """A leaf with no charges is there to be evaluated or used, so it draws none."""
    if not plan.listed[""]:
        return
    read = _read_keys(plan) | _expected_names(plan)
    for name, entry in plan.revision.entries.items():
        keys = plan.listed.get(f"{name}.")
        if isinstance(entry, Use) and keys and not any(key.startswith(f"{name}.") for key in read):
            message = f"the leaf used as {name} has charges, such as {keys[0]}, but nothing bills or reads it"
            yield warning("unbilled-money", message, entry.span, f"list {name} under `charges`, or remove it")
        is_unread_money = name not in read and _could_be_billed(plan.definitions.get(name), plan)
        if is_unread_money and not (_is_read_by_another_leaf(name, plan, folder) or _is_studied(name, plan, folder)):
            message = f"{name} is money, but it is not under `charges` and no formula reads it"
            hint = "list it under `charges` if the page bills it, or under `information` if it is only to be shown"
            yield warning("unbilled-money", message, entry.span, hint)


def _read_keys(plan: Plan) -> set[str]:
    roots = [term for named in plan.definitions.values() for term in (named.body, named.opening)]
    roots += [term for charge in plan.selected([""]) for term in (charge.amount, charge.when)]
    roots += [term for shown in plan.information for term in (shown.value, shown.when)]
    roots += [term for claim in plan.claims for term in (claim.term, claim.where)]
    keys = set()
    for root in filter(None, roots):
        # A used leaf's formulas read one another, whether or not this leaf wants any of them.
        is_written_here = root.site.formula.node.source is plan.revision.root.source
        for term in subterms(root):
            if isinstance(term, Ref) and is_written_here:
                keys.add(term.key)
            elif isinstance(term, Billed) and is_written_here:
                keys.update(charge.key for charge in plan.selected(term.selectors))
    return keys | set(plan.listed[""])


def _expected_names(plan: Plan) -> set[str]:
    return {name for example in plan.revision.examples for name in example.section("expect").entries}


def _could_be_billed(definition: Definition | None, plan: Plan) -> bool:
    if not definition or not isinstance(definition.entry, Formula | Table) or definition.opening:
        return False
    is_subtotal = definition.body and _is_subtotal(definition.body, plan)
    return definition.type.kind == "number" and definition.type.dimension in _CHARGEABLE and not is_subtotal


def _is_subtotal(term: Term, plan: Plan) -> bool:
    """Whether it only adds up the bill's own lines, so that billing it would bill them twice."""
    if isinstance(term, Apply) and term.function.name in ("+", "negate"):
        return all(_is_subtotal(argument, plan) for argument in term.arguments)
    return isinstance(term, Billed) or (isinstance(term, Ref) and term.key in plan.listed[""])


def _is_read_by_another_leaf(name: str, plan: Plan, folder: BookFolder) -> bool:
    for revision in (revision for leaf in folder.leaf_files for revision in folder.leaf(leaf).revisions):
        for use in (entry for entry in revision.entries.values() if isinstance(entry, Use)):
            is_this_leaf = use.leaf.text.rpartition("/")[2].partition("@")[0] == plan.revision.leaf
            if is_this_leaf and any(re.search(rf"\b{use.name}\.{name}\b", text) for text in _texts(revision.root)):
                return True
    return False


def _is_studied(name: str, plan: Plan, folder: BookFolder) -> bool:
    """Whether no revision of the leaf bills it, and one makes a claim about it: it was left off the bill on purpose."""
    revisions = folder.leaf(plan.revision.leaf).revisions
    if any(charge.name == name for revision in revisions for charge in revision.charges):
        return False
    claims = filter(None, (revision.root.entries.get("asserts") for revision in revisions))
    return any(re.search(rf"\b{name}\b", text) for node in claims for text in _texts(node))


def _texts(node: Node) -> Iterator[str]:
    if isinstance(node, Scalar):
        yield node.text
    elif isinstance(node, Mapping | Sequence):
        for inner in node.items if isinstance(node, Sequence) else node.entries.values():
            yield from _texts(inner)
