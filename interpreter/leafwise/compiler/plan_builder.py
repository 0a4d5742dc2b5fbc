"""Compiling every name of a linked revision, each after those that it needs, and without recursion."""

from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import dataclass, field, replace
from functools import partial

from leafwise.books.model import CalendarEntry, Charge, Claim, Formula, Information, Input, ParsedFormula, Table, Use
from leafwise.books.yaml_nodes import Scalar
from leafwise.compiler import charges, declarations, type_rules
from leafwise.compiler.formula_lints import lint
from leafwise.compiler.names import Unavailable, locate, used_leaf
from leafwise.compiler.other_dates import periodic
from leafwise.compiler.plan import Definition, Plan, PlannedCharge, PlannedClaim, PlannedInformation
from leafwise.compiler.scopes import Linked, Scope
from leafwise.compiler.terms import Ref, Term
from leafwise.compiler.translator import Translator
from leafwise.compiler.value_types import Type
from leafwise.diagnostics import Diagnostic, LeafwiseError, distinct, error, has_errors, listed, suggestion
from leafwise.syntax.tree import Name


@dataclass(frozen=True)
class _Task:
    name: str
    node: Scalar = field(compare=False)
    work: Callable[[], None] = field(compare=False)


class PlanBuilder:
    """A task that meets a name not yet compiled notes it and gives up; it is tried again once those are done."""

    def __init__(self, linked: Linked) -> None:
        self.top = linked.top
        self.problems: list[Diagnostic] = list(linked.problems)
        self.definitions: dict[str, Definition] = {}
        self._openings: dict[str, Term] = {}
        self._charges: dict[str, PlannedCharge] = {}
        self._listed: dict[str, dict[str, tuple[str, ...]]] = {}
        self._information: dict[str, PlannedInformation] = {}
        self._claims: list[PlannedClaim] = []
        self._finished: set[str] = set()
        self._needed: list[_Task] = []

    def build(self) -> Plan:
        for scope in self.top.tree():
            self.problems += [*scope.revision.problems, *declarations.check_scope(scope)]
            self._listed[scope.prefix] = {}
        for scope in self.top.tree():
            for name in scope.revision.visible_entries:
                self._run(self._definition_task(scope, name))
            for position in range(len(scope.revision.charges)):
                self._run(self._charge_task(scope, position))
        for position, claim in enumerate(self.top.revision.claims):
            self._run(_Task(f"assertion {position}", claim.node, partial(self._claim, claim)))
        self._list_information(self.top)
        lines = {scope.prefix: self._keys(scope) for scope in self.top.tree()}
        claims, information = tuple(self._claims), tuple(self._information.values())
        plan = Plan(self.top, self.definitions, self._charges, lines, claims, (), information)
        return replace(plan, problems=distinct([*self.problems, *charges.unsplittable(plan)]))

    def _keys(self, scope: Scope) -> tuple[str, ...]:
        lines = self._listed[scope.prefix]
        return tuple(key for charge in scope.revision.charges for key in lines.get(charge.name, ()))

    def _run(self, first: _Task) -> None:
        path: dict[_Task, Iterator[_Task]] = {first: iter(())}
        while path:
            task, needs = next(reversed(path.items()))
            if task.name in self._finished:
                del path[task]
            elif (need := next(needs, None)) is None:
                path[task] = iter(self._attempt(task))
            elif need in path:
                loop = list(path)[list(path).index(need) :]
                self.problems.append(_cycle(loop))
                self._finished |= {member.name for member in loop}
            else:
                path[need] = iter(())

    def _attempt(self, task: _Task) -> list[_Task]:
        """What the task still needs; nothing if it has succeeded or failed for good."""
        before, self._needed = len(self.problems), []
        try:
            with suppress(Unavailable):
                task.work()
        except LeafwiseError as problem:
            self.problems += problem.at(task.node.span).diagnostics
        if self._needed:
            del self.problems[before:]
        else:
            self._finished.add(task.name)
        return self._needed

    def _await(self, *tasks: _Task) -> None:
        if pending := [task for task in tasks if task.name not in self._finished]:
            self._needed += pending
            raise Unavailable

    def _translate(self, scope: Scope, formula: ParsedFormula) -> Term:
        return Translator(self, scope, formula).term(formula.expr)

    def _definition_task(self, scope: Scope, name: str) -> _Task:
        entry = scope.binding(name) or scope.revision.entry(name)
        assert entry
        return _Task(scope.prefix + name, entry.key, partial(self._define, scope, name))

    def type_of(self, scope: Scope, name: str, *, earlier: bool) -> Type:
        key, entry = scope.prefix + name, scope.revision.entry(name)
        if isinstance(entry, Use):
            hint = f"write {name}.Name for one of its values, or billed({name}) for its charges"
            raise LeafwiseError(error("kind-mismatch", f"{name} is a leaf, not a value", hint=hint))
        if earlier and isinstance(entry, Formula) and entry.opening:
            return declarations.opening_type(entry, self._opening(scope, entry, entry.opening))
        self._await(self._definition_task(scope, name))
        if key not in self.definitions:
            raise Unavailable
        return self.definitions[key].type

    def _opening(self, scope: Scope, formula: Formula, opening: ParsedFormula) -> Term:
        key = scope.prefix + formula.name

        def work() -> None:
            term = self._translate(scope, opening)
            declarations.opening_type(formula, term)
            self._openings[key] = term

        self._await(_Task(f"the opening value of {key}", opening.node, work))
        if key not in self._openings:
            raise Unavailable
        return self._openings[key]

    def _define(self, scope: Scope, name: str) -> None:
        entry, body, opening = scope.revision.entry(name), None, None
        lints: tuple[Diagnostic, ...] = ()
        match entry:
            case Formula():
                body = self._translate(scope, entry.parsed)
                body = periodic(body, entry.every, self.definitions) if entry.every else body
                opening = self._opening(scope, entry, entry.opening) if entry.opening else None
                value_type = declarations.formula_type(entry, body, opening)
                lints = lint(entry.parsed, body, self.definitions)
                if has_errors(lints):
                    raise LeafwiseError(*(finding for finding in lints if finding.severity == "error"))
            case Input():
                if scope.parent and (binding := scope.binding(name)):
                    body = self._translate(scope.parent, binding.parsed)
                elif isinstance(entry.default, ParsedFormula):
                    body = self._translate(scope, entry.default)
                value_type = declarations.input_type(entry, body, bound=scope.binding(name) is not None)
            case Table():
                value_type = Type.of(name, entry.declaration)
            case CalendarEntry():
                value_type = declarations.calendar_type(entry)
            case _:
                return
        key = scope.prefix + name
        self.definitions[key] = Definition(key, entry, scope, value_type, body, opening, lints)

    def _charge_task(self, scope: Scope, position: int) -> _Task:
        charge = scope.revision.charges[position]
        name = f"the charge {charge.name}" + (f" of {scope.prefix[:-1]}" if scope.prefix else "")
        return _Task(name, charge.key, partial(self._list_charge, scope, charge))

    def _lines(self, scope: Scope, name: str | None = None) -> tuple[str, ...]:
        """The keys of the charges that a scope lists, or of those that it lists under one name."""
        positions = (at for at, charge in enumerate(scope.revision.charges) if name in (None, charge.name))
        self._await(*(self._charge_task(scope, position) for position in positions))
        return self._listed[scope.prefix].get(name, ()) if name else self._keys(scope)

    def _used_leaf_lines(self, scope: Scope, path: str) -> tuple[str, ...] | None:
        """The charges that a used leaf's name, or `leaf.Charge`, stands for; None for any other name."""
        alias, _, rest = path.partition(".")
        if not isinstance(scope.revision.entry(alias), Use):
            return None
        used = used_leaf(scope, alias)
        if used is None:
            return ()
        if not rest or any(charge.name == rest for charge in used.revision.charges):
            return self._lines(used, rest or None)
        return self._used_leaf_lines(used, rest)

    def _list_charge(self, scope: Scope, charge: Charge) -> None:
        when = self._translate(scope, charge.when) if charge.when else None
        keys = self._used_leaf_lines(scope, charge.name)
        if keys is None:
            term = self._translate(scope, ParsedFormula(Name(charge.name, end=len(charge.name)), charge.key))
            planned = charges.plan_charge(charge, term, when, self.definitions)
            self._charges[planned.key], keys = planned, (planned.key,)
        else:
            self._charges |= {key: charges.adopt(self._charges[key], charge, when) for key in keys}
        if repeated := set(keys) & {key for lines in self._listed[scope.prefix].values() for key in lines}:
            raise LeafwiseError(error("duplicate-key", f"{min(repeated)} would be billed twice", hint="list it once"))
        self._listed[scope.prefix][charge.name] = keys

    def _list_information(self, scope: Scope) -> None:
        """A used leaf's information comes along when all its charges are listed."""
        for charge in scope.revision.charges:
            if used := scope.used.get(charge.name):
                self._list_information(used)
        for item in scope.revision.information:
            self._run(_Task(f"information {scope.prefix}{item.name}", item.key, partial(self._inform, scope, item)))

    def _inform(self, scope: Scope, item: Information) -> None:
        when = self._translate(scope, item.when) if item.when else None
        term = self._translate(scope, ParsedFormula(Name(item.name, end=len(item.name)), item.key))
        planned = charges.plan_information(term, when, self.definitions)
        self._information[planned.definition.key] = planned

    def selector(self, scope: Scope, name: str) -> str:
        charge_names = [charge.name for charge in scope.revision.charges]
        if name in charge_names:
            self._lines(scope, name)
        elif self._used_leaf_lines(scope, name) is None:
            locate(scope, name)
            hint = suggestion(name, charge_names, "charges")
            raise LeafwiseError(error("unknown-name", f"{name} is not listed under `charges`", hint=hint))
        holder: Scope | None = scope
        for alias in name.split("."):
            holder = holder.used.get(alias) if holder else None
        return holder.prefix if holder else scope.prefix + name

    def _claim(self, claim: Claim) -> None:
        assertion = claim.assertion
        translator = Translator(self, self.top, ParsedFormula(assertion.claim, claim.node))
        subject = assertion.trend[1] if assertion.trend else None
        term, *rest = translator.terms(assertion.claim, *filter(None, (subject, assertion.where)))
        type_rules.require(term, "number" if assertion.trend else "yes/no")
        where, trend = rest[-1] if assertion.where else None, None
        if where:
            type_rules.require(where, "yes/no")
        if assertion.trend:
            type_rules.require(rest[0], "number")
            varied = self.definitions[rest[0].key] if isinstance(rest[0], Ref) else None
            if not varied or not varied.is_asked_for:
                raise type_rules.call_error(
                    rest[0].site, f"{rest[0].site} is not an input", "a value rises or falls with an input"
                )
            trend = assertion.trend[0], varied
        self._claims.append(PlannedClaim(claim, term, trend, where))


def _cycle(loop: list[_Task]) -> Diagnostic:
    first, *others = loop
    through = f", through {listed(task.name for task in others)}" if others else ""
    hint = "give the result its own name; for an earlier bill's value, use previous(...) and an `opening`"
    spans = (task.node.span.labelled("which uses it" if task is others[-1] else "") for task in others[:5])
    return error("cycle", f"{first.name} depends on itself{through}", first.node.span, hint, *spans)
