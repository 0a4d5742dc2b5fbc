"""The normal form of values and conditions: polynomials in atoms, each with an interval."""
