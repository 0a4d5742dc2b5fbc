"""`library.symbolic`. Each expected value was worked out on paper."""

import pickle

import pytest
import sympy
from sympy import Rational, Symbol

import leafwise
from made_up import codes

LEAF = """
inputs:
  kWh: {unit: kWh, min: 0}
  kWh_h: {unit: kWh, per: hour}
  Price: {unit: $/MWh}
  Loss: {unit: "%"}
  voltage: {choices: [primary, secondary]}
  low_income: {type: yes/no, default: no}
tables:
  Fee: {unit: $, per: voltage, values: {primary: 11.20, secondary: 13.50}}
statements:
  Fuel: {unit: cents/kWh, values: {2000-01-01: 1.5, 2001-01-01: -0.4}}
windows: {evening: {hours: 17:00-21:00}}
formulas:
  First_rate: {formula: 9 cents/kWh, unit: cents/kWh}
  Supply: kWh * Price / (1 - Loss)
  Energy: block(kWh, 0, 300 kWh) * First_rate + block(kWh, 300 kWh) * 12 cents/kWh
  Service: Fee[voltage]
  Fuel_Charge: kWh * Fuel
  Discount: if low_income and voltage = "secondary" then 25% * billed(Energy) else 0
  Evening: sum(kWh_h * First_rate where evening)
  Large: if low_income then any(kWh_h > 5 kWh) else kWh > 900 kWh
  Extra: if Large then $7 else 0
  Bank: {formula: previous(Bank) + Energy, opening: $0}
charges: [Energy]
"""


@pytest.fixture
def symbolic(book):
    library = book(LEAF)
    return lambda name, **options: library.symbolic("town/1", name, **options)


def test_symbols_are_the_inputs_in_their_declared_units(symbolic):
    supply = symbolic("Supply")
    assert supply.free_symbols == set(sympy.symbols("kWh Price Loss"))
    assert supply.subs({"kWh": 500, "Price": 40, "Loss": 20}) == 25


def test_the_value_is_in_its_own_unit(symbolic):
    assert symbolic("First_rate") == 9


@pytest.mark.parametrize(("kwh", "dollars"), [(100, 9), (300, 27), (500, 51)])
def test_blocks_take_a_number(symbolic, kwh, dollars):
    assert symbolic("Energy").subs("kWh", kwh) == dollars


def test_a_kept_name_can_be_solved_for(symbolic):
    energy = symbolic("Energy", keep=["First_rate"]).subs("kWh", 500)
    assert sympy.solve(energy - 54) == [10]


def test_a_lookup_takes_a_choice_and_a_cell_can_be_kept(symbolic):
    assert symbolic("Service").subs("voltage", "secondary") == Rational("13.5")
    assert symbolic("Service", keep="Fee[primary]").subs("voltage", "primary") == Symbol("Fee[primary]")


def test_a_dated_value_is_a_symbol_unless_a_date_is_given(symbolic):
    assert symbolic("Fuel_Charge") == Symbol("kWh") * Symbol("Fuel") / 100
    assert symbolic("Fuel_Charge", date="2001-02-03").subs("kWh", 1000) == -4


def test_a_line_is_rounded_as_on_the_bill(symbolic):
    discount = pickle.loads(pickle.dumps(symbolic("Discount").subs("kWh", Rational("100.5"))))
    assert discount.subs({"low_income": True, "voltage": "secondary"}) == Rational("9.05") / 4
    assert discount.subs({"low_income": True, "voltage": "primary"}) == 0


def test_aggregates_and_balances_read_as_they_are_written(symbolic):
    assert str(symbolic("Evening", keep=["First_rate"])) == "First_rate*sum(kWh_h, where(evening))/100"
    assert str(symbolic("Bank", keep=["Energy"])) == "Energy + previous(Bank, 1)"


def test_an_aggregate_of_a_condition_can_be_differentiated(book):
    library = book("inputs: {q: {per: day}, x: {}}\nformulas: {Days: count(q > x)}")
    assert isinstance(library.symbolic("town/1", "Days").diff(Symbol("x")), sympy.Derivative)


def test_an_aggregate_that_is_yes_or_no_is_a_symbol(symbolic):
    assert symbolic("Extra").subs({"low_income": True, Symbol("any(kWh_h > 5)"): True}) == 7
    assert symbolic("Extra").subs({"low_income": False, "kWh": 900}) == 0


@pytest.mark.parametrize(("name", "keep"), [("Enrgy", []), ("Energy", ["Fee[third]"])])
def test_an_unknown_name_is_refused(symbolic, name, keep):
    with pytest.raises(leafwise.LeafwiseError) as caught:
        symbolic(name, keep=keep)
    assert codes(caught) == ["unknown-name"]


def test_a_formula_too_large_to_write_out_is_refused(book):
    steps = "".join(f"  F{at}: F{at - 1} * (F{at - 1} + 1)\n" for at in range(1, 40))
    library = book(f"inputs: {{F0: {{}}}}\nformulas:\n{steps}")
    with pytest.raises(leafwise.LeafwiseError) as caught:
        library.symbolic("town/1", "F39")
    assert codes(caught) == ["limit"]
    assert library.symbolic("town/1", "F39", keep=["F38"]) == Symbol("F38") * (Symbol("F38") + 1)
