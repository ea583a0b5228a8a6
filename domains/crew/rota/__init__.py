"""The rotating-workforce format: one cycle of shifts, with a week for each person."""
