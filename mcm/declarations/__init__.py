"""The kinds of setting, and what jobs share of settings and fields. Nothing here needs numpy."""
