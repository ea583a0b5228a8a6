"""Finite-domain models: variables, primitive constraints and goals."""
