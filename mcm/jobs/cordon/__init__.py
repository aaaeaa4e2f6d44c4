"""Find hotspots from cordon counts."""
