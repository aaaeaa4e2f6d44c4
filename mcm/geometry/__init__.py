"""Input layers as arrays, a flat map in metres, and searches on it."""
