"""A Monte Carlo simulation of single vehicles. As the solver's witness, it shares no flow code."""
