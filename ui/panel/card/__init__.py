"""The junction card: one site in a dock of its own, where its data can be corrected."""
