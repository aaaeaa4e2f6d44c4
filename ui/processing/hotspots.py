"""The algorithm mcm:hotspots."""

from __future__ import annotations

from ...mcm.fields import HOTSPOTS, LAYERS, RESULTS
from ...mcm.progress import Progress
from ...mcm.settings import AREA, CAPACITY, LEVELS, SETTINGS
from ..job import Job, Outcome, run_hotspots
from .algorithm import RoadAlgorithm


class FindHotspots(RoadAlgorithm):
    """Find the junctions where queues build up, and how fast they grow."""

    key = "hotspots"
    title = "Find congestion hotspots"
    help = (
        "Finds the junctions of a road network where queues build up, and how fast each grows "
        "(Δq, in vehicles per hour).",
        "Only the road lines are needed, in any CRS. Lines join where they share a vertex. "
        "OpenStreetMap and other common schemas are recognised; for any other layer, pick its "
        "fields under the advanced parameters. The log says what was assumed and left out.",
        "Trips are equal between all junctions, and keep to their fastest route. Set their level "
        "in at most one of the four ways. With none, it is assumed that 10% of trips get stuck.",
        "This is the Microscopic Congestion Model of Solé-Ribalta, Gómez and Arenas (2016). It "
        "screens a network for structural bottlenecks; it does not forecast a junction's queue.",
    )
    settings = SETTINGS
    plain_settings = (*LEVELS, CAPACITY)
    layers = LAYERS
    default_layers = (HOTSPOTS,)
    results = RESULTS
    inputs = (AREA,)

    def execute(self, job: Job, progress: Progress) -> Outcome:
        return run_hotspots(job, progress)
