"""Find the junctions that choke next."""
