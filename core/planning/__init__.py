"""The acts that users call: load, solve, repair, explain, check and save."""
