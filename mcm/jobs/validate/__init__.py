"""A check of a run against what the city has observed."""
