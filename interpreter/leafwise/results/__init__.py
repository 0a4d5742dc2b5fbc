"""What callers get back. A result's dataclass gives its Python type, JSON and OpenAPI schema; its text is beside it."""
