"""Tables and layers, in and out. Nothing here knows a network."""
