"""A revision and all that it uses, checked and ready to evaluate any number of times."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from functools import cached_property
from typing import Literal

from leafwise.books.model import CalendarEntry, Charge, Claim, Formula, Input, ParsedFormula, Revision, Table
from leafwise.compiler.scopes import Scope
from leafwise.compiler.terms import Apply, Billed, Choose, Constant, IsGiven, Logic, Lookup, Ref, Site, Term, subterms
from leafwise.compiler.value_types import Type
from leafwise.diagnostics import Diagnostic
from leafwise.syntax.tree import Name


@dataclass(frozen=True, eq=False)
class Definition:
    key: str
    """Its scope's prefix, then its name."""
    entry: Input | Table | CalendarEntry | Formula
    scope: Scope
    type: Type
    body: Term | None = None
    """A formula; or an input's default, where that is a formula; or what `with` puts in place of an input."""
    opening: Term | None = None
    lints: tuple[Diagnostic, ...] = ()
    """Warnings about its formula, for `check` and for every result that uses it."""

    @cached_property
    def name(self) -> str:
        return self.entry.name

    @cached_property
    def title(self) -> str:
        return self.entry.details.text("title") or self.name.replace("_", " ")

    @cached_property
    def reference(self) -> Ref:
        """Its name, as a term."""
        return Ref(self.type, Site(ParsedFormula(Name(self.name), self.entry.key), Name(self.name)), self.key)

    @cached_property
    def is_timeless(self) -> bool:
        """Whether its formula only computes on the names in it, and does not itself look at any bill."""
        plain = Constant | Ref | Apply | Logic | Choose | Lookup
        return bool(self.body and not self.opening and all(isinstance(term, plain) for term in subterms(self.body)))

    @cached_property
    def is_asked_for(self) -> bool:
        """Whether it is an input that a caller supplies. Inputs of one name share a value, whatever their scope."""
        return isinstance(self.entry, Input) and not self.scope.binding(self.name)


@dataclass(frozen=True, eq=False)
class PlannedCharge:
    key: str
    charge: Charge
    definition: Definition
    amount: Term
    """In dollars for the bill, with the sign that the bill shows, and not yet rounded."""
    when: Term | None
    section: str = ""

    @cached_property
    def revision(self) -> Revision:
        return self.definition.scope.revision


@dataclass(frozen=True, eq=False)
class PlannedInformation:
    definition: Definition
    value: Term
    when: Term | None


@dataclass(frozen=True, eq=False)
class PlannedClaim:
    claim: Claim
    term: Term
    trend: tuple[Literal["rises", "falls"], Definition] | None
    where: Term | None


@dataclass(frozen=True, eq=False)
class Plan:
    top: Scope
    definitions: dict[str, Definition]
    """Each definition comes after all that it depends on within one bill. Definitions with errors are left out."""
    charges: dict[str, PlannedCharge]
    """The charges of every scope, whether or not the bill shows them."""
    listed: dict[str, tuple[str, ...]]
    """For each scope's prefix, the keys of the charges that it lists. The bill's lines are `listed[""]`."""
    claims: tuple[PlannedClaim, ...]
    problems: tuple[Diagnostic, ...]
    information: tuple[PlannedInformation, ...] = ()
    _reached: dict[tuple[Term, ...], list[Definition]] = field(default_factory=dict, init=False, repr=False)

    @property
    def revision(self) -> Revision:
        return self.top.revision

    @cached_property
    def scopes(self) -> dict[str, Scope]:
        """The top scope and those of all used leaves, by prefix."""
        return {scope.prefix: scope for scope in self.top.tree()}

    def reached(self, terms: Iterable[Term | None]) -> list[Definition]:
        """Every definition that the terms may read, directly or through other definitions."""
        roots = tuple(filter(None, terms))
        if roots not in self._reached:
            reached: dict[str, Definition] = {}
            pending, seen = list(roots), set[Term]()
            while pending:
                for term in subterms(pending.pop()):
                    if isinstance(term, Ref | IsGiven) and term.key not in reached and term.key in self.definitions:
                        definition = reached[term.key] = self.definitions[term.key]
                        pending += filter(None, (definition.body, definition.opening))
                    elif isinstance(term, Billed) and term not in seen:
                        seen.add(term)
                        for charge in self.selected(term.selectors):
                            pending += filter(None, (charge.amount, charge.when))
            self._reached[roots] = list(reached.values())
        return self._reached[roots]

    def selected(self, selectors: Iterable[str]) -> list[PlannedCharge]:
        """The charges that `billed` names."""
        keys = dict.fromkeys(key for selector in selectors for key in self.listed.get(selector, (selector,)))
        return [self.charges[key] for key in keys if key in self.charges]


def formula_behind(term: Term, definitions: dict[str, Definition]) -> Term | None:
    """What a name stands for, if that is a formula: its own, or the one that `with` gives it."""
    definition = definitions.get(term.key) if isinstance(term, Ref) else None
    return definition.body if definition and not definition.is_asked_for else None


def behind_names(term: Term, definitions: dict[str, Definition]) -> Term:
    """The formula at the end of a chain of names; or the term itself, if it names no formula."""
    while body := formula_behind(term, definitions):
        term = body
    return term
