from fractions import Fraction
from pathlib import Path

import pint

from leafwise.values import unit_table


def test_every_unit_is_what_pint_reads_in_the_same_file():
    registry = pint.UnitRegistry(str(Path(unit_table.__file__).with_name("units.txt")), non_int_type=Fraction)
    table = unit_table.unit_table()
    assert list(table) == list(registry)
    for spelling, definition in table.items():
        base = registry.Quantity(Fraction(1), spelling).to_root_units()
        powers = {name.strip("[]"): power for name, power in base.dimensionality.items()}
        assert definition == (registry.get_name(spelling), base.magnitude, powers)
