"""Kernels that change a few cells at a time: annealing, and the iterated local search over patterns."""
