"""Each real leaf page, drafted from a right file for the revision that it supersedes. docs/pages.md gives the counts.

A right file holds every amount on its page. The amounts are found here by patterns that know each leaf's layout, and
share nothing with the drafting but the PDF library.
"""

import csv
import re
from collections import Counter
from decimal import Decimal

import pypdf

import leafwise
from made_up import codes, write_book

AMOUNT = r"\$ *([\d.,]*\d)"
UNITS = {"Energy": "$/kWh", "Demand": "$/kW-month", "Reactive": "$/kVAR-month"}


def single_amounts(leaf, text):
    counts = Counter()
    for match in re.finditer(AMOUNT, text):
        amount = Decimal(match[1])
        if amount < 1:
            kind = "Energy"
        elif "MINIMUM CHARGE" in text[: match.start()]:
            kind = "Minimum"
        elif leaf == "371":
            kind = "Basic" if amount > 40 else "Demand"
        else:
            kind = "Credit" if counts["Basic"] else "Basic"
        counts[kind] += 1
        yield f"{kind}_{counts[kind]}", [amount]


def rows_by_voltage(text):
    lines, section = [line for line in text.splitlines() if line.strip()], ""
    for line, below in zip(lines, [*lines[1:], ""], strict=True):
        section = "Transition" if "Competitive Transition" in line else section
        section = section or ("Delivery" if "Demand Charges" in line else "")
        amounts = [Decimal(digits.replace(",", "")) for digits in re.findall(AMOUNT, line)]
        if len(amounts) == 1:
            yield "Reactive", amounts
        elif amounts and section:
            yield f"{'Minimum' if amounts[0] > 40 else 'Demand'}_{section}", amounts
        elif amounts:
            provision = "".join(re.findall(r"Provision (\w)", below) + re.findall("2012", line))
            yield "Energy" if amounts[0] < 1 else f"Customer_{provision}", amounts


def right_file(folder, row):
    text = pypdf.PdfReader(folder / row["file"]).pages[0].extract_text()
    row = row | {"effective": row["effective"] or row["initial_effective"], "page": folder / row["file"]}
    keys = ("leaf", "revision", "supersedes", "effective", "cancelled", "page")
    lines = [*(f"{key}: {row[key]}" for key in keys if row[key]), "tables:"]
    for name, amounts in rows_by_voltage(text) if row["leaf"] == "379" else single_amounts(row["leaf"], text):
        unit = UNITS.get(name.partition("_")[0], "$/month")
        lines.append(f"  {name}: {{unit: {unit}, per: {name}_column, values: [{', '.join(map(str, amounts))}]}}")
    return "\n".join(lines) + "\n"


def amounts_in(text):
    rows = re.findall(r"^  (\w+): .*values: \[(.*)\]", text, re.MULTILINE)
    return {(name, at): Decimal(cell) for name, cells in rows for at, cell in enumerate(cells.split(","))}


def dates_in(text):
    return re.findall(r"^(?:revision|supersedes|effective|cancelled): .*", text, re.MULTILINE)


def test_every_real_leaf_page(shared, tmp_path):
    folder, library, outcomes = shared / "data/filings", leafwise.load(), Counter()
    rows = [row for row in csv.DictReader((folder / "stamps.csv").read_text().splitlines()) if row["leaf"].isdigit()]
    right = {(row["leaf"], row["revision"]): right_file(folder, row) for row in rows}
    for position, row in enumerate(rows):
        before, wanted = right.get((row["leaf"], row["supersedes"]), ""), right[row["leaf"], row["revision"]]
        book = write_book(tmp_path / str(position) / "town", *filter(None, [before]))
        (draft,) = library.new(book, page=folder / row["file"]).drafts
        text = draft.file.read_text(encoding="utf-8")
        assert dates_in(text) == dates_in(wanted)
        carried = amounts_in(text).items() - amounts_in(before).items()
        assert carried <= amounts_in(wanted).items(), row
        outcome = "first" if not before else "right" if amounts_in(text) == amounts_in(wanted) else "to edit"
        outcomes[outcome, "marked" if draft.needs_review else "unmarked"] += 1

        draft.file.write_text(wanted, encoding="utf-8")
        assert not {"page-mismatch", "not-on-page", "unused-amount"} & set(codes(library.check(draft.file))), row
    assert outcomes == {
        ("right", "unmarked"): 56,
        ("right", "marked"): 51,
        ("to edit", "marked"): 18,
        ("first", "marked"): 5,
    }
