"""Proofs, counterexamples and differences.

`translation` turns a plan's terms into `polynomials`, which `algebra` builds. `prover` shows that conditions on them
cannot hold, and `counterexamples` finds inputs at which they do. `checks` and `comparing` ask the questions.
"""
