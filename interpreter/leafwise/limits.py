"""How much Leafwise takes on before it refuses. docs/limits.md states each of these, and a test compares the two."""

from typing import Final

YAML_BYTES: Final = 16_000_000
YAML_DEPTH: Final = 50
YAML_VALUES: Final = 1_000_000
YAML_ALIASED_VALUES: Final = 100_000
DATA_FILE_BYTES: Final = 1_000_000_000
EXPANDED_BYTES: Final = 1_000_000_000
EXPANSION_RATIO: Final = 200
ZIP_MEMBERS: Final = 50_000
XML_DEPTH: Final = 100
TABLE_COLUMNS: Final = 20_000
SHEET_CELLS: Final = 10_000_000
PARQUET_CELLS: Final = 20_000_000
FILLED_INTERVALS: Final = 250_000
SERIES_IN_FILE: Final = 50_000
FORMULA_CHARACTERS: Final = 100_000
FORMULA_DEPTH: Final = 60
EXPONENT: Final = 1_000
DIGITS: Final = 20_000
PARTS: Final = 500
USED_LEAVES: Final = 200
PERIOD_DAYS: Final = 3_700
EARLIER_BILLS: Final = 120
SERIES_VALUES: Final = 100_000_000
