"""The compiled searches. Importing this package loads nothing; its modules load Numba."""
