"""`new`: starting a book, a leaf, a revision or an inputs file."""
