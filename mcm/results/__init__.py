"""From a solved state to the fields, figures and notes of a solution."""
