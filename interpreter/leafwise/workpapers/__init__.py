"""Workbooks whose cells hold live formulas, for `--out FILE.xlsx`."""
