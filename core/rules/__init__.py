"""What a plan must meet: rules, metrics, claims, and the task that joins them to a problem."""
