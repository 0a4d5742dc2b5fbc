"""`list`, `show` and `inspect`: saying what a book, a revision or a data file holds."""
