"""Kernels that plan one person's whole row at given prices, by dynamic programming."""
