"""The compiled loops of column generation."""
