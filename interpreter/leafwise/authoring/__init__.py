"""`new`: starting a book, a leaf or a revision."""
