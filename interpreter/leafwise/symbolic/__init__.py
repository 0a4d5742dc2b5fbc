"""Proofs, counterexamples and differences.

`translation` turns a plan's terms into SymPy `polynomials`, whose atoms `algebra` makes. `prover` splits cases to show
that conditions on them cannot hold. `estimates` and `elimination` suggest why a case is impossible, and `certificates`
has SymPy confirm it. `counterexamples` finds inputs at which conditions do hold. `checks` and `comparing` ask the
questions, and `formulas` gives a value to a notebook.
"""
