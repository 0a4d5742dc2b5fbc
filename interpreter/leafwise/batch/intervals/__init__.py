"""Data that differs by customer: the table of customers, and interval data that is read a chunk at a time."""
