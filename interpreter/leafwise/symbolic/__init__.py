"""Proofs, counterexamples and differences.

`operators` says what each operator and function is in SymPy. With it, `formulas` gives a term as one expression in the
tariff's own names, for a notebook, for `solving` and for differences.

A proof also needs to know when a term has a value, so `translation` gives it as SymPy `polynomials` with conditions.
`algebra` makes their atoms. `prover` splits cases to show that conditions cannot hold. `estimates` and `elimination`
suggest why a case is impossible, and `certificates` has SymPy confirm it. `counterexamples` finds inputs at which
conditions do hold. `checks` and `comparing` ask the questions.
"""
