"""Each job in QGIS, for the toolbox and the panel alike: from road features to results.

The library is imported only when a job starts, so that the plugin loads without its packages.
"""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any, Callable

from ..mcm.fields import Layer
from ..mcm.messages import Note
from ..mcm.options import LayerInput
from ..mcm.packages import require
from ..mcm.progress import READ_SHARE, SOLVED_SHARE, Progress
from ..mcm.settings import AREA, Settings

if TYPE_CHECKING:
    from ..mcm.roads.build import Built
    from ..mcm.roads.lines import LineLayer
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
class Job:
    """What to work on, and which layers to make."""

    roads: Source
    settings: Settings
    wanted: Sequence[Layer]
    inputs: Mapping[LayerInput, Source] = field(default_factory=dict)


@dataclass(frozen=True)
class Outcome:
    """What a job found. The last note sums up."""

    summary: dict[str, Any]
    notes: Sequence[Note]
    layers: list[ResultLayer]
    chart: str = ""


def run_hotspots(job: Job, progress: Progress) -> Outcome:
    """Build the network, solve it, and make the features of the wanted layers."""
    network = _build(job, progress.part(0, READ_SHARE)).network
    from ..mcm.io.layers import solution_layer
    from ..mcm.model import find_hotspots
    from .result_layers import make_result_layer

    solution = find_hotspots(network, job.settings, progress.part(READ_SHARE, SOLVED_SHARE))
    rest = progress.part(SOLVED_SHARE, 1)
    layers = [make_result_layer(solution_layer(solution, x), rest) for x in job.wanted]
    return Outcome(solution.summary, solution.notes, layers)


def run_study(job: Job, study: Callable[..., Any], progress: Progress) -> Outcome:
    """Build the network, solve it, and ask a further question of the solution."""
    network = _build(job, progress.part(0, 0.05)).network
    from ..mcm import studies
    from ..mcm.model import find_hotspots
    from .result_layers import make_result_layer

    solution = find_hotspots(network, job.settings, progress.part(0.05, 0.15))
    found = study(studies, solution, job, progress.part(0.15, SOLVED_SHARE))
    rest = progress.part(SOLVED_SHARE, 1)
    layers = [make_result_layer(found._layer(declared), rest) for declared in job.wanted]
    return Outcome(found.summary, found.notes, layers, found.chart)


def read_input(job: Job, setting: LayerInput, progress: Progress) -> LineLayer | None:
    """Read a layer other than the roads, if it was given."""
    from .road_layers import read_features

    source = job.inputs.get(setting)
    return read_features(source, {}, progress.part(0, 0)) if source else None


def run_check(job: Job, progress: Progress) -> Outcome:
    """Build the network, look for its faults, and make the features of the wanted layers."""
    built = _build(job, progress.part(0, 0.6))
    from ..mcm.io.layers import check_layer
    from ..mcm.roads.check import check_network
    from .result_layers import make_result_layer

    check, rest = check_network(built), progress.part(0.7, 1)
    layers = [make_result_layer(check_layer(check, x), rest) for x in job.wanted]
    return Outcome(check.summary, check.notes, layers)


def _build(job: Job, progress: Progress) -> Built:
    for package in ("numpy", "scipy", "pyproj"):
        require(package)
    from ..mcm.roads.build import build_network
    from .road_layers import read_lines

    area = read_input(job, AREA, progress)
    lines = read_lines(job.roads, job.settings, progress.part(0, 0.5))
    return build_network(lines, job.settings, progress.part(0.5, 1), area)
