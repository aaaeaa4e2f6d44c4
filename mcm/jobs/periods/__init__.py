"""Find hotspots through the day."""
