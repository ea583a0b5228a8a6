"""The readers. Each leads to a `Ward`."""
