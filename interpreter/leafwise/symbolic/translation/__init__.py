"""From a plan's terms to their normal form: the symbolic meaning of each term, function and aggregate."""
