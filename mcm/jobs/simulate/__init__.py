"""Check hotspots by simulation. It is the solver's witness, and shares no flow code with it."""
