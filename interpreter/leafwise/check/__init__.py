"""`check`: a book's errors, examples and proofs, and what has changed in its past."""
