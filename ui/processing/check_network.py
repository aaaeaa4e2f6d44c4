"""The algorithm mcm:checknetwork."""

from __future__ import annotations

from ...mcm.fields import CHECK_LAYERS, CHECK_RESULTS
from ...mcm.progress import Progress
from ...mcm.settings import JOIN_CROSSINGS, LOWEST_CLASS, ROAD_SETTINGS, SNAP
from ..job import Job, Outcome, run_check
from .algorithm import RoadAlgorithm


class CheckNetwork(RoadAlgorithm):
    """Show how a road layer was understood, and what seems wrong with it."""

    key = "checknetwork"
    title = "Check a road network"
    help = (
        "Shows a road layer as the model sees it: its junctions, and its links with their "
        "directions, speeds and capacities, and where each came from.",
        "Suspected faults are ranked by the length of road that each cuts off: near misses, "
        "crossings with no junction, islands, one-way traps and values that cannot be read.",
        "Mend them in the layer, or try a snapping distance. Then use the same settings in "
        "“Find congestion hotspots”.",
    )
    settings = ROAD_SETTINGS
    plain_settings = (LOWEST_CLASS, SNAP, JOIN_CROSSINGS)
    layers = default_layers = CHECK_LAYERS
    results = CHECK_RESULTS

    def execute(self, job: Job, progress: Progress) -> Outcome:
        return run_check(job, progress)
