"""Finding the quantities and rates in a charge's formula, as it was written."""
