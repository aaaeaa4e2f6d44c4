"""Fit the demand to traffic counts."""
