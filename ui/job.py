"""The main job in QGIS, for the toolbox and the panel alike: from road features to results."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

from ..mcm.fields import Layer
from ..mcm.packages import require
from ..mcm.progress import READ_SHARE, SOLVED_SHARE, Progress
from ..mcm.settings import Settings

if TYPE_CHECKING:
    from ..mcm.solution import Solution
    from .result_layers import ResultLayer


class Cancelled(Exception):
    """Raised from the progress callback to end a run."""


@dataclass(frozen=True)
class Roads:
    """A road layer, in a form that is safe to read from another thread."""

    name: str
    features: Any  # A function from a request to an iterator.
    fields: Any
    crs: Any
    wkb_type: Any
    count: int  # Negative if unknown.
    transform_context: Any


def run_hotspots(
    roads: Roads, settings: Settings, wanted: Sequence[Layer], progress: Progress
) -> tuple[Solution, list[ResultLayer]]:
    """Read, build, solve, and make the features of the wanted layers."""
    for package in ("numpy", "scipy", "pyproj"):
        require(package)
    # Imported only now, so that the plugin loads without those packages.
    from ..mcm.model import find_hotspots
    from ..mcm.roads.build import build_network
    from .result_layers import make_result_layer
    from .road_layers import read_lines

    lines = read_lines(roads, progress.part(0, READ_SHARE / 2))
    network = build_network(lines, progress.part(READ_SHARE / 2, READ_SHARE))
    del lines
    solution = find_hotspots(network, settings, progress.part(READ_SHARE, SOLVED_SHARE))
    rest = progress.part(SOLVED_SHARE, 1)
    return solution, [make_result_layer(solution, layer, rest) for layer in wanted]
