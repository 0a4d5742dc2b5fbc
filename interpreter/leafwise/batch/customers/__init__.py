"""The table of customers, and the inputs that its columns give."""
