"""Build a scenario change by change, and save it."""
