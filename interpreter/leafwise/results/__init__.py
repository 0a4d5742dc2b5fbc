"""What callers get back, and the forms in which it is shown."""
