"""A plan as a table, and the views that draw it."""
