"""The algorithms that solve the model and then ask a further question of it."""

from __future__ import annotations

from pathlib import Path
from typing import Any

from ...mcm import settings as declared
from ...mcm import study_fields as fields
from ...mcm.progress import Progress
from ...mcm.settings import CAPACITY, LEVELS, SETTINGS
from ..job import Job, Outcome, read_input, run_study
from .algorithm import RoadAlgorithm

_BY_PERIOD = (
    "Each period is solved on its own, with no queue carried over. The hotspots play in the "
    "Temporal Controller; times with no date fall on 1 January 2000."
)


class Study(RoadAlgorithm):
    """Solves as mcm:hotspots does, and hands the solution to `study`."""

    def study(self, studies: Any, solution: Any, job: Job, progress: Progress) -> Any:
        """Give the findings. `studies` is the library's package, which is imported late."""
        raise NotImplementedError

    def execute(self, job: Job, progress: Progress) -> Outcome:
        return run_study(job, self.study, progress)


class Simulate(Study):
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
    settings = (*SETTINGS, *declared.SIMULATION_SETTINGS)
    plain_settings = (*LEVELS, CAPACITY, declared.STEPS)
    inputs = (declared.AREA,)
    layers = (fields.SIMULATED_HOTSPOTS, fields.SIMULATED_JUNCTIONS)
    default_layers = layers[:1]
    results = fields.SIMULATION_RESULTS

    def study(self, studies: Any, solution: Any, job: Job, progress: Progress) -> Any:
        return studies.simulation.simulate_with(solution, job.settings, progress)


class Sweep(Study):
    """Find which junctions choke next as traffic grows."""

    key = "sweep"
    title = "Find the junctions that choke next"
    help = (
        "Raises the demand step by step, from none to a ceiling above the level that is set.",
        "Each junction gets the growth in demand at which it first saturates, with the queues "
        "upstream taken into account. It is negative for today's hotspots, and empty beyond the "
        "ceiling.",
        "A table and a chart give the share stuck, the extra time, the trips completed and the "
        "number of hotspots against demand.",
    )
    settings = (*SETTINGS, declared.CEILING)
    plain_settings = (*LEVELS, CAPACITY, declared.CEILING)
    inputs = (declared.AREA,)
    layers = default_layers = (fields.ONSETS, fields.CURVE)
    results = fields.SWEEP_RESULTS
    has_chart = True

    def study(self, studies: Any, solution: Any, job: Job, progress: Progress) -> Any:
        return studies.sweep(solution, ceiling=job.settings.ceiling, progress=progress)


class Periods(Study):
    """Run any demand through a daily profile."""

    key = "periods"
    title = "Find hotspots through the day"
    help = (
        "Needs a table of time and demand, in any unit. The demand level that is set here holds "
        "in the busiest period, and the others follow in proportion.",
        _BY_PERIOD,
    )
    settings = (declared.PROFILE, *SETTINGS)
    plain_settings = (declared.PROFILE, *LEVELS, CAPACITY)
    inputs = (declared.AREA,)
    layers = default_layers = fields.DAY_LAYERS
    results = fields.DAY_RESULTS
    has_chart = True

    def study(self, studies: Any, solution: Any, job: Job, progress: Progress) -> Any:
        return studies.periods(solution, job.settings.profile_table, progress=progress)


class Cordon(Study):
    """Run the traffic that was counted into and out of an area."""

    key = "cordon"
    title = "Find hotspots from cordon counts"
    help = (
        "Needs a polygon, and a table of gate, time, in and out. What comes in at a gate is shared "
        "equally among the junctions inside, and so is what goes out.",
        "Gates are points with their id in any field. With no points, each street that crosses "
        "the outline is a gate of its name. The demand level only matters for background traffic.",
        _BY_PERIOD,
    )
    settings = (declared.COUNTS, declared.BACKGROUND, *SETTINGS)
    plain_settings = (declared.COUNTS, declared.BACKGROUND, CAPACITY)
    inputs = (declared.CORDON, declared.GATES, declared.AREA)
    layers = default_layers = fields.DAY_LAYERS
    results = fields.DAY_RESULTS
    has_chart = True

    def study(self, studies: Any, solution: Any, job: Job, progress: Progress) -> Any:
        outline, points = (read_input(job, x, progress) for x in (declared.CORDON, declared.GATES))
        counts, background = Path(job.settings.counts or ""), job.settings.background
        return studies.cordons.study_cordon(solution, outline, points, counts, background, progress)
