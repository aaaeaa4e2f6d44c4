"""Each job in QGIS, for the toolbox and the panel alike: from road features to results.

The library is imported only when a job starts, so that the plugin loads without its packages.
"""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Any, Callable

from ..mcm.catalogue import CHECK, Job
from ..mcm.fields import Layer
from ..mcm.messages import Note
from ..mcm.options import LayerInput
from ..mcm.packages import require
from ..mcm.plan_settings import WHERE
from ..mcm.progress import READ_SHARE, SOLVED_SHARE, Progress
from ..mcm.settings import Settings

if TYPE_CHECKING:
    from ..mcm.io.layers import MapLayer
    from ..mcm.roads.build import Built
    from ..mcm.runs import Given
    from .result_layers import ResultLayer


class Cancelled(Exception):
    """Raised from the progress callback to end a run."""


@dataclass(frozen=True)
class Source:
    """A vector layer, in a form that is safe to read from another thread."""

    name: str
    uri: str  # For GDAL, or empty if the layer is not in a file.
    features: Any  # A function from a request to an iterator.
    fields: Any
    crs: Any
    wkb_type: Any
    count: int  # Negative if unknown.
    transform_context: Any
    expression_context: Any


@dataclass(frozen=True)
class Request:
    """A job, what it is to work on, and which layers to make."""

    job: Job
    roads: Source
    settings: Settings
    wanted: Sequence[Layer]
    inputs: Mapping[LayerInput, Source | Path] = field(default_factory=dict)


@dataclass(frozen=True)
class Outcome:
    """What a job found. The last note sums up."""

    found: Any  # A solution, findings or a check.
    layers: list[ResultLayer]

    @property
    def notes(self) -> Sequence[Note]:
        """What was assumed, dropped and found."""
        return self.found.notes


def run(request: Request, progress: Progress) -> Outcome:
    """Build the network, do the job, and make the features of the wanted layers."""
    job, settings = request.job, request.settings
    read, solved = (
        (0.6, 0.7) if job is CHECK else (0.05, 0.15) if job.study else (READ_SHARE, SOLVED_SHARE)
    )
    built, given = build(request, progress.part(0, read))
    from ..mcm.io.layers import check_layer, solution_layer
    from ..mcm.roads.check import check_network
    from ..mcm.runs import find_hotspots

    if job is CHECK:
        check = check_network(built)
        return outcome_of(
            check, partial(check_layer, check), request.wanted, progress.part(solved, 1)
        )
    if not job.solves:
        findings = job.run_study(built.network, settings, given, progress.part(read, SOLVED_SHARE))
        return outcome_of(findings, findings._layer, request.wanted, progress.part(SOLVED_SHARE, 1))
    solution = find_hotspots(built.network, settings, given, progress.part(read, solved))
    rest = progress.part(SOLVED_SHARE, 1)
    if not job.study:
        wanted = [layer for layer in request.wanted if layer in solution._rows]
        return outcome_of(solution, partial(solution_layer, solution), wanted, rest)
    findings = job.run_study(solution, settings, given, progress.part(solved, SOLVED_SHARE))
    return outcome_of(findings, findings._layer, request.wanted, rest)


def outcome_of(
    found: Any, layer_of: Callable[[Layer], MapLayer], wanted: Sequence[Layer], progress: Progress
) -> Outcome:
    """Make the features of the wanted layers."""
    from .result_layers import make_result_layer

    return Outcome(found, [make_result_layer(layer_of(layer), progress) for layer in wanted])


def build(request: Request, progress: Progress) -> tuple[Built, Given]:
    """Read all the layers, and build the network."""
    for package in ("numpy", "scipy", "pyproj"):
        require(package)
    from ..mcm.runs import build_roads
    from .road_layers import read_features, read_lines, read_matching

    given = {
        setting: source
        if isinstance(source, Path)
        else read_features(source, {}, progress.part(0, 0))
        for setting, source in request.inputs.items()
    }
    lines = read_lines(request.roads, request.settings, progress.part(0, 0.5))
    if where := request.settings.where:
        given[WHERE] = read_matching(request.roads, where, progress.part(0.5, 0.5))
    return build_roads(lines, request.settings, given, progress.part(0.5, 1)), given
