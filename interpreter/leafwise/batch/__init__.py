"""`batch` and `impact`: a class of customers, billed under one set of rules or two."""
