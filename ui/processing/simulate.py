"""The algorithm mcm:simulate."""

from __future__ import annotations

from ...mcm.fields import SIMULATED_HOTSPOTS, SIMULATION_RESULTS
from ...mcm.progress import Progress
from ...mcm.settings import CAPACITY, LEVELS, SETTINGS, SIMULATION_SETTINGS, STEPS
from ..job import Job, Outcome, run_simulation
from .algorithm import RoadAlgorithm


class Simulate(RoadAlgorithm):
    """Put simulated and modelled queue growth side by side."""

    key = "simulate"
    title = "Check hotspots by simulation"
    help = (
        "Solves the model as “Find congestion hotspots” does, and then simulates the same trips "
        "vehicle by vehicle, with a first-in, first-out queue at each junction.",
        "Each hotspot gets its simulated queue growth, with a 95% confidence interval, beside the "
        "modelled one. More steps narrow the interval.",
        "This checks the mathematics. It makes the same assumptions, so it says nothing of how "
        "well they fit a real city.",
    )
    settings = (*SETTINGS, *SIMULATION_SETTINGS)
    plain_settings = (*LEVELS, CAPACITY, STEPS)
    layers = default_layers = (SIMULATED_HOTSPOTS,)
    results = SIMULATION_RESULTS
    takes_area = True

    def execute(self, job: Job, progress: Progress) -> Outcome:
        return run_simulation(job, progress)
