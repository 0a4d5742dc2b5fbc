"""Comparing two revisions: which names pair, whether their values agree, and by how much they differ."""
