"""What an analyst meets every day: help, `show`, and an example that fails."""

import re

import pytest

from leafwise.cli.app import COMMANDS


@pytest.mark.parametrize("command", ["", *COMMANDS])
def test_a_flag_shows_no_type(quick_cli, command):
    status, printed = quick_cli(f"leafwise {command} --help")
    assert (status, "--help" in printed, "bool" in printed.lower()) == (0, True, False)
    assert not re.search(r"<(str|int|float|path|list)", printed)


def test_help_groups_the_commands_by_job(quick_cli):
    assert re.search(r"Write and check tariffs.*\n. new ", quick_cli("leafwise --help")[1])


def test_show_prints_tables_as_tables(book, quick_cli):
    book("""
        tables:
          Rate:
            unit: $/kWh
            per: [season, period]
            values: {summer: {peak: 0.2, low: 0.1}, winter: {low: 0.05, peak: 0.15}}
          Size: {unit: kW, per: step, values: [5, 50]}
        statements:
          Fuel: {unit: $/kWh, per: zone, values: {2024-01: {a: 1, b: 2}, 2024-02: none}}
    """)
    assert quick_cli("leafwise show town/1 --tariffs town")[1].partition("Tables and calendars\n")[2].splitlines() == [
        "  Rate ($/kWh)",
        "              peak   low",
        "      summer   0.2   0.1",
        "      winter  0.15  0.05",
        "  Size (kW)",
        "      1   5",
        "      2  50",
        "  Fuel ($/kWh)",
        "      2024-01  a     1",
        "      2024-01  b     2",
        "      2024-02     none",
    ]


@pytest.mark.parametrize(
    ("formula", "history"),
    [
        ("max(kW over last 12 bills)", "as many as 11 earlier bills."),
        ("previous(Highest)", "as many as 3 earlier bills."),
        ("previous(kW)", "the bill before."),
        ("max(kW otherwise 0 kW over previous 5 bills)", "as many as 5 earlier bills; the tariff has a fallback"),
        ("max(kW, Prior)", "as many as 11 earlier bills, unless you give Prior."),
        ("previous(Bank)", None),
        ("kW", None),
    ],
)
def test_a_template_says_what_history_is_needed(book, formula, history):
    library = book(f"""
        inputs:
          kW: {{unit: kW}}
          Prior: {{unit: kW, default: max(kW over previous 11 bills)}}
        formulas:
          Highest: max(kW over previous 2 bills)
          Bank: {{unit: kW, formula: previous(Bank) + kW, opening: 0 kW}}
          Demand: {formula} * 2 $/kW
        charges: [Demand]
    """)
    template = library.show("town/1", template=True).template.replace("\n## ", " ")
    assert template.count("History:") == template.count("# meter_reads:") == bool(history)
    assert not history or f"it is also read on {history}" in template.partition("# kW:")[0]


def test_a_failing_example_shows_its_new_amounts_beside_the_old(book, quick_cli):
    book("""
        inputs: {kWh: {unit: kWh}}
        formulas: {Basic: $10, Energy: kWh * 0.125 $/kWh, Tax: "10% * billed(Basic, Energy)"}
        charges: [Basic, Energy, Tax]
        examples:
          - {month: 2024-01, inputs: {kWh: 100}, total: 22, lines: {Basic: 10, Energy: 10, Tax: 2}}
    """)
    status, printed = quick_cli("leafwise check town")
    assert status == 1
    assert [line.split() for line in printed.splitlines()[-7:-2]] == [
        ["Example", "Computed", "Change"],
        ["Basic", "$10.00", "$10.00"],
        ["Energy", "$10.00", "$12.50", "+$2.50"],
        ["Tax", "$2.00", "$2.25", "+$0.25"],
        ["total", "$22.00", "$24.75", "+$2.75"],
    ]
