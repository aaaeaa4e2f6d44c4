"""Check a road network."""
