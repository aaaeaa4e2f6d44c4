"""The tab in which scenarios are drawn on the map, run and compared."""
