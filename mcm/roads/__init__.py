"""From road lines and their attributes to a network of junctions."""
