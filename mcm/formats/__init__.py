"""Other programs' tables, as a network or an OD matrix. Each format is one file."""
