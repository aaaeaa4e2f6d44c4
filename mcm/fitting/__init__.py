"""Fit a demand to traffic counts, and score it on streets that it has not seen."""
