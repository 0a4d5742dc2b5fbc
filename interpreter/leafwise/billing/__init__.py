"""`bill` and `eval` for one customer. The other jobs bill through here."""
