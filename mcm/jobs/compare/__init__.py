"""Compare a scenario with today."""
