"""The conditions under which a part applies, and the words for them."""

from collections.abc import Hashable, Iterator
from dataclasses import replace

from leafwise.compiler.functions import apply
from leafwise.compiler.parts.products import Condition, is_zero, resolved
from leafwise.compiler.plan import Plan
from leafwise.compiler.terms import Apply, Choose, Constant, Fallback, Logic, Reduce, Ref, Term, is_call
from leafwise.compiler.value_types import Type
from leafwise.syntax.printer import to_text

_OPPOSITES = {"<": ">=", "<=": ">", ">": "<=", ">=": "<"}


def arms_of(
    term: Choose | Fallback, plan: Plan, *, keeps_zeros: bool = False
) -> Iterator[tuple[list[Condition], Term]]:
    """Each result of an `if` or an `otherwise`, with the conditions under which it is taken.

    Where zeros give no part, the one result that is not zero needs no words.
    """
    if isinstance(term, Choose):
        arms, last = list(term.arms), term.otherwise
    else:
        arms, last = [(_has_value(option), option) for option in term.options[:-1]], term.options[-1]
    results = [*(result for _, result in arms), last]
    if len({resolved(result, plan) for result in results}) == 1:
        yield [], last
        return
    is_named = isinstance(term, Choose) and sum(keeps_zeros or not is_zero(result, plan) for result in results) > 1
    failed: list[Condition] = []
    for test, result in arms:
        yield [*failed, holding(test) if is_named or test.type.step else _unnamed(holding(test))], result
        failed.append(_unnamed(_failing(test)))
    if isinstance(term, Fallback):
        failed[-1] = replace(failed[-1], words="" if is_zero(last, plan) else "otherwise")
    elif len(arms) > 1:
        failed[-1] = replace(failed[-1], words="other", title="other" if term.type.step else "")
    elif is_named or term.type.step:
        failed[-1] = _failing(arms[0][0])
    yield failed, last


def holding(test: Term) -> Condition:
    name = name_of(test)
    return Condition(test, _subject(test), True, name or to_text(test.site.expr), spaced(name))


def has_label(key: Term, label: str) -> Condition:
    title = spaced(f"{name_of(key)} {label}".strip() if label.isdigit() else label)
    return Condition(apply("=", key.site, key, label_term(key, label)), _subject(key), label, label, title)


def label_term(key: Term, label: str) -> Term:
    return Constant(Type("text", choices=(label,)), key.site, label)


def name_of(test: Term) -> str:
    """The window, label or named condition that a test stands for; empty if it is anything else."""
    match test:
        case Ref():
            return test.key.rpartition(".")[2]
        case Reduce(bills=None):
            return name_of(test.value)
        case Apply(arguments=(_, Constant(value=str(label)))) if is_call(test, "="):
            return label
        case Apply(arguments=(_, Constant(value=str(label)))) if is_call(test, "!="):
            return _other_label(test) or f"not {label}"
        case Apply(arguments=(inner,)) if is_call(test, "not") and name_of(inner):
            denied = f"({name_of(inner)})" if isinstance(inner, Logic) else name_of(inner)
            return _other_label(inner) or f"not {denied}"
        case Logic() if all(map(name_of, test.operands)):
            return f" {test.operator} ".join(map(name_of, test.operands))
    return ""


def spaced(name: str) -> str:
    return name.replace("_", " ")


def _failing(test: Term) -> Condition:
    opposite = test.arguments[0] if isinstance(test, Apply) and is_call(test, "not") else apply("not", test.site, test)
    name = name_of(opposite)
    words = name or f"not ({to_text(test.site.expr)})"
    if isinstance(test, Apply) and test.function.name in _OPPOSITES:
        left, right = (to_text(side.site.expr) for side in test.arguments)
        words = f"{left} {_OPPOSITES[test.function.name]} {right}"
    if name and not name.startswith("not "):
        return Condition(opposite, _subject(test), False, name, spaced(name))
    return Condition(opposite, _subject(test), False, words, (spaced(name) or words) if test.type.step else "")


def _other_label(test: Term) -> str:
    """For a comparison with one of two labels, the other."""
    match test:
        case Apply(arguments=(subject, Constant(value=str(label)))) if len(subject.type.choices) == 2:
            return next(choice for choice in subject.type.choices if choice != label)
    return ""


def _has_value(option: Term) -> Term:
    """A value equals itself unless it is missing or empty, and then `otherwise` answers."""
    equals_itself = apply("=", option.site, option, option)
    return Fallback(equals_itself.type, option.site, (equals_itself, Constant(Type("yes/no"), option.site, False)))


def _unnamed(condition: Condition) -> Condition:
    return replace(condition, words="", title="")


def _subject(term: Term) -> Hashable:
    return term.key if isinstance(term, Ref) else term
