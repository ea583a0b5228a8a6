"""A plan as planners draw it themselves: people by dates, or weeks by weekdays."""
