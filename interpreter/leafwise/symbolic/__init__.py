"""Proofs, counterexamples and differences, worked on plans."""
