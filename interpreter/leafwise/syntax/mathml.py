"""A tree as presentation MathML, with every bracket that its meaning needs."""

from collections.abc import Iterable
from xml.etree.ElementTree import Element

from leafwise.syntax.printer import ATOM, IF, NOT, PRODUCT, SIGNED, SUM, precedence, to_text
from leafwise.syntax.tree import (
    Assertion,
    At,
    Call,
    Chain,
    Expr,
    If,
    In,
    Index,
    Name,
    Number,
    Power,
    Prefixed,
    Tier,
    Tiers,
)
from leafwise.values.currencies import SIGNS

_SIGNS = {"-": "−", "*": "×", "<=": "≤", ">=": "≥", "!=": "≠"}
_SPACE = "\u00a0"
_LONGEST_SUBSCRIPT = 3


def to_mathml(formula: Expr | Assertion) -> Element:
    """The outermost terms are children of the `math` element itself, so that a page can break lines between them."""
    if not isinstance(formula, Assertion):
        return _tag("math", _parts(formula), displaystyle="true")
    parts = _parts(formula.claim)
    if formula.trend:
        parts += [_word(f"{formula.trend[0]} with"), _row(formula.trend[1])]
    if formula.where:
        parts += [_word("where"), _row(formula.where)]
    return _tag("math", parts, displaystyle="true")


def _parts(node: Expr) -> list[Element]:
    match node:
        case Prefixed("not", operand):
            return [_token("mtext", f"not{_SPACE}"), _row(operand, NOT)]
        case Prefixed(operator, operand):
            return [_token("mo", _SIGNS.get(operator, operator), form="prefix"), _row(operand, SIGNED + 1)]
        case Chain():
            return _product(node) if precedence(node) == PRODUCT else _chain(node)
        case Power(base, exponent):
            # Without the brackets, 5 kW squared would read as five square kilowatts.
            tightest = ATOM + 1 if isinstance(base, Number) and base.unit else ATOM
            return [_tag("msup", [_row(base, tightest), _row(exponent)])]
        case If(arms, otherwise):
            rows = [(result, [_word("else if" if at else "if"), _row(test)]) for at, (test, result) in enumerate(arms)]
            cells = ([_row(result), _tag("mrow", when)] for result, when in [*rows, (otherwise, [_word("else")])])
            return [_braced(cells)]
        case In(value, options, negated):
            return [_row(value, SUM), _word("not in" if negated else "in"), *_fenced(_listed(options))]
    return _operand_parts(node)


def _operand_parts(node: Expr) -> list[Element]:
    match node:
        case Index(table, keys):
            return [_row(table, ATOM), *_fenced(_listed(keys), "[]")]
        case At(series, time):
            return [_row(series, ATOM), _word("at"), _row(time, ATOM)]
        case Call():
            return _call(node)
        case Tiers(quantity, tiers):
            return [_token("mtext", f"tiers of{_SPACE}", **{"class": "keyword"}), _row(quantity, ATOM), _tiers(tiers)]
    return [_atom(node)]


def _tiers(tiers: tuple[Tier, ...]) -> Element:
    """A row for each tier, as on a page: its size, and then its price."""
    rows = []
    for tier in tiers:
        size = [_word(tier.word), *([_row(tier.size, SUM)] if tier.size else [])]
        if isinstance(tier.price, tuple):
            rows += [[_tag("mrow", [*size, _word("of which")])], [_tag("mrow", [_word(_SPACE), _tiers(tier.price)])]]
        else:
            rows.append([_tag("mrow", size), _tag("mrow", [_word("at"), _row(tier.price)])])
    return _braced(rows)


def _braced(rows: Iterable[list[Element]]) -> Element:
    """A table of two columns. A row with one cell spans both."""
    table = _tag("mtable", [])
    for row in rows:
        span = {"columnspan": "2"} if len(row) == 1 else {}
        table.append(_tag("mtr", (_tag("mtd", [cell], **span) for cell in row)))
    return _tag("mrow", [_token("mo", "{"), table])


def _atom(node: Expr) -> Element:
    if isinstance(node, Name):
        return _name(node.text)
    if isinstance(node, Number):
        return _token("mn", to_text(node) if node.unit in ("", "%", *SIGNS) else f"{node.digits}{_SPACE}{node.unit}")
    return _token("mtext", to_text(node))


def _chain(chain: Chain) -> list[Element]:
    parts = _operand(chain.operands[0], precedence(chain) + 1)
    for operator, operand in zip(chain.operators, chain.operands[1:], strict=True):
        parts += [_operator(operator), *_operand(operand, precedence(chain) + 1)]
    return parts


def _product(chain: Chain) -> list[Element]:
    """A divisor goes under the factor before it, so that `a * 1/(1 - L) * b` looks as it does on a leaf."""
    groups = [[chain.operands[0]]]
    for operator, operand in zip(chain.operators, chain.operands[1:], strict=True):
        if operator == "/":
            groups[-1].append(operand)
        else:
            groups.append([operand])
    parts = []
    for top, *divisors in groups:
        if divisors:
            bottom = divisors[0] if len(divisors) == 1 else Chain(tuple(divisors), ("*",) * (len(divisors) - 1))
            parts += [_operator("*"), _tag("mfrac", [_row(top), _row(bottom)])]
        else:
            parts += [_operator("*"), *_operand(top, PRODUCT + 1)]
    return parts[1:]


def _call(call: Call) -> list[Element]:
    inside = _listed(call.arguments)
    clauses = {"weighted by": (call.weight,), "where": (call.where,), "per": call.per, "over": call.over}
    for keyword, operands in clauses.items():
        if given := list(filter(None, operands)):
            inside += [_word(keyword), *_listed(given)]
    if call.bills:
        inside.append(_word(f"over {' '.join(call.bills)}s"))
    head = _token("mo", "∑") if call.function == "sum" else _token("mi", call.function, mathvariant="normal")
    return [head, *_fenced(inside)]


def _name(text: str) -> Element:
    """A short last part is a subscript, as in `kWh_h` and `Rate_max`."""
    stem, _, last = text.rpartition("_")
    if stem and last.isalpha() and last.islower() and len(last) <= _LONGEST_SUBSCRIPT:
        return _tag("msub", [_token("mi", part, mathvariant="normal") for part in (stem, last)])
    return _token("mi", text, mathvariant="normal")


def _operand(node: Expr, tightest: int) -> list[Element]:
    return _fenced(_parts(node)) if precedence(node) < tightest else _parts(node)


def _row(node: Expr, tightest: int = IF) -> Element:
    parts = _operand(node, tightest)
    return parts[0] if len(parts) == 1 else _tag("mrow", parts)


def _listed(nodes: Iterable[Expr]) -> list[Element]:
    return [part for node in nodes for part in (_token("mo", ","), *_parts(node))][1:]


def _fenced(parts: list[Element], fences: str = "()") -> list[Element]:
    """Brackets grow only within a row of their own, and a row cannot break, so only tall content gets one."""
    is_tall = any(inner.tag in ("mfrac", "mtable") for part in parts for inner in part.iter())
    left, right = (_token("mo", fence, stretchy=str(is_tall).lower()) for fence in fences)
    return [_tag("mrow", [left, *parts, right])] if is_tall else [left, *parts, right]


def _operator(text: str) -> Element:
    return _word(text) if text.isalpha() else _token("mo", _SIGNS.get(text, text), form="infix")


def _word(text: str) -> Element:
    return _token("mtext", f"{_SPACE}{text}{_SPACE}", **{"class": "keyword"})


def _token(name: str, text: str, **attributes: str) -> Element:
    element = Element(name, attributes)
    element.text = text
    return element


def _tag(name: str, children: Iterable[Element], **attributes: str) -> Element:
    element = Element(name, attributes)
    element.extend(children)
    return element
