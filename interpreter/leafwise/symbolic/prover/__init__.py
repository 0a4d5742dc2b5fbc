"""The prover: whether conditions on polynomials can hold together."""
