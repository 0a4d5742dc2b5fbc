"""If `check --base` passes an edit, no past bill changes: random edits to random books, billed on irregular reads."""

import re
from collections import Counter

import pytest

import leafwise
from leafwise.books.registry import BookRegistry
from leafwise.check.base.rule import history_findings
from leafwise.check.targets import find_targets
from symbolic.test_history_straddles import committed
from time_model import World, Writer

HARMLESS = [
    (r"\Z", "\n# A remark.\n"),
    (r"(?m)^effective:", "description: Reworded.\neffective:"),
    (r"(\d+) cents/kWh", r"\g<1>0 $/MWh"),
    (r"min\((\$\d+), ([^()]*)\)", r"min(\2, \1)"),
    (r"(\d+)% \*", r"\1 / 100 *"),
    (r"2023-01: ", "2150-01: 7, 2023-01: "),
]
"""Each is a pattern, and what one match of it is replaced with."""
DOUBTFUL = [
    (r"was: \w+, ", ""),
    (r"billed\(([^()]*)\)", lambda call: f"({call[1].replace(',', ' +')})"),
    (r"billed\((\w+), (\w+)\)", r"(billed(\1) + billed(\2))"),
    (r"sum\(q\) \* \(([^()]*)\)", r"sum(q * (\1))"),
    (r"sum\(q \* \(([^()]*)\)\)", r"sum(q) * (\1)"),
    (r"min\((\$\d+), ([^\"]*)\)\"", r'-max(-\1, -(\2))"'),
    (r"min\((\$\d+), ([^\"]*)\)\"", r'min(\1, 2 * (\2) / 2)"'),
    (r"Subtotal: \"(.*)\"([^$]*\$\d+, )Subtotal", r'Subtotal: "\1"\2\1'),
    (r"rule: \w+", "rule: prorate"),
    (r", rule: \w+", ""),
    (r"name: (\w+)", r"name: \1, split: yes"),
    (r"(?m)^title:", "rule: blend\ntitle:"),
    (
        r"(?m)^  (Energy|Power): \{formula: \"(.*)\"\}([^%]*%[\s\S]*charges: \[)\1",
        r'  \1: {formula: "-(\2)"}\3{name: \1, credit: yes}',
    ),
    (r"(\d) cents/kWh", r"\1.5 cents/kWh"),
    (r"2024-0(\d): \d", r"2024-0\1: 12"),
    (r"2024-0(\d): (\d)", r"2024-0\1: \2, 2024-0\1-11: \2"),
    (r"previous\((\w+)\)", r"previous(\1 * 1)"),
    (r"effective: (2024-\d\d-\d)\d", r"effective: \g<1>1"),
    (r"dates: \[", "dates: [{day}, "),
]


def random_book(world):
    random, balances = world.random, ["Bank"]
    wanted = random.sample(["Cap", "Cost", "Minimum", "Tax", "Rebate", "Used", "Demand"], 3)
    spelling, rule = random.choice(["billed({})", "({})"]), random.choice(["", "", "start", "end", "blend"])

    def extra(figures, names):
        total = spelling.format((", " if "billed" in spelling else " + ").join(names))
        balances.append(bank := random.choice(["Bank", "Fund"]))
        formulas = {
            "Subtotal": " + ".join(names),
            "Cap": f"min(${figures.cap}, Subtotal)",
            "Cost": f"min(${figures.cap}, sum(q) * ({figures.supply} cents/kWh + Fuel))",
            "Minimum": f"max(${figures.minimum} - {total}, 0)",
            "Tax": f"{figures.tax}% * {total}",
            "Rebate": f"50% * previous({total})",
            "Used": f"min(previous({bank}), ${figures.tax})",
            "Demand": f"max(q where open) * {figures.tax} $/kWh",
        }
        was = f"was: {balances[-2]}, " if balances[2:] and bank != balances[-2] else ""
        if "Used" in wanted:
            # The writer puts each formula in quotes.
            formulas[bank] = f'<{was}formula: "previous({bank}) - Used", opening: $25>'
        rules = (random.choice([rule, rule, "prorate"]) for _ in wanted)
        charges = [
            f"{{name: {name}{stated and ', rule: '}{stated}}}" for name, stated in zip(wanted, rules, strict=True)
        ]
        kept = {name: text for name, text in formulas.items() if name in ("Subtotal", bank, *wanted)}
        return kept, charges, "windows: {open: {except: {dates: [2023-01-01]}}}"

    return [text.replace('"<', "{").replace('>"', "}") for text in Writer(world).revisions(extra)]


def past_bills(town, world):
    try:
        billing = leafwise.load(town).bill("town/1", world.inputs(), start=world.reads[1], end=world.reads[-1])
    except leafwise.LeafwiseError:
        return None
    return [sorted(line.amount for line in bill.lines) for bill in billing.bills]


def passes(town):
    findings = history_findings(find_targets(BookRegistry([]), [town], []), [town], "HEAD")
    return all(finding.severity == "note" for finding in findings)


def edits(town, world, kinds, count):
    """Makes edits at random places, one at a time. Each is undone when the next is asked for."""
    texts = {path: path.read_text() for path in sorted(town.rglob("*.yaml"))}
    places = [[(path, match, new) for path in texts for match in re.finditer(old, texts[path])] for old, new in kinds]
    for of_one_kind in world.random.sample(list(filter(None, places)), count):
        path, match, new = world.random.choice(of_one_kind)
        text = new(match) if callable(new) else match.expand(new)
        text = text.replace("{day}", str(max(world.random.sample(world.days, 30), key=world.usage.get)))
        path.write_text(texts[path][: match.start()] + text + texts[path][match.end() :])
        yield f"{path.name}: {match[0]!r} to {text!r}"
        path.write_text(texts[path])


@pytest.mark.parametrize("seed", [0, 1, 3, 4])
def test_an_edit_that_passes_changes_no_past_bill_and_a_harmless_one_passes(tmp_path, seed):
    world = World(seed)
    town = committed(tmp_path / "town", *random_book(world), book=world.book())
    before, changed = past_bills(town, world), Counter()
    assert before
    for edit in edits(town, world, HARMLESS, 2):
        assert past_bills(town, world) == before, edit
        assert passes(town), edit
    for edit in edits(town, world, DOUBTFUL, 7):
        # A book that cannot be billed at all is for the rest of `check` to report.
        if past_bills(town, world) not in (before, None):
            changed[edit] += 1
            assert not passes(town), edit
    assert changed
