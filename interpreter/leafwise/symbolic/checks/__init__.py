"""The symbolic checks of one revision: its assertions, its divisions, and the parts that have no effect."""
