"""What serves every domain: backends, writers, cluster execution and the planner's page."""
