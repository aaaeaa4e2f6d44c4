"""Rank upgrades, and choose a set for a budget."""
