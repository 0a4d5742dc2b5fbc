"""Filed pages: their header, stamps, wording and figures."""
