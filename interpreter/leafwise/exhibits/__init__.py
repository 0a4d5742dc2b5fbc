"""A rate case's exhibits: the revenue proof, rate design and typical bills."""
