"""Each job in QGIS, for the toolbox and the panel alike: from road features to results.

The library is imported only when a job starts, so that the plugin loads without its packages.
"""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Any

from ..mcm.base.messages import Note
from ..mcm.base.packages import require
from ..mcm.base.progress import READ_SHARE, SOLVED_SHARE, Progress, first_solution_share
from ..mcm.declarations.catalogue import CHECK, REPORT, Job
from ..mcm.declarations.fields import Layer
from ..mcm.declarations.options import FileOutput, LayerInput
from ..mcm.declarations.plan_settings import WHERE
from ..mcm.run.saved_settings import SavedSettings
from .sources import LayerSnapshot

if TYPE_CHECKING:
    from ..mcm.roads.build import Built
    from ..mcm.run.pipeline import Given
    from .result_layers import ResultLayer


class Cancelled(Exception):
    """Raised from the progress callback to end a run."""


@dataclass(frozen=True)
class Request:
    """A job, what it is to work on, and which layers and files to make."""

    job: Job
    roads: LayerSnapshot
    recipe: SavedSettings
    wanted: Sequence[Layer]
    inputs: Mapping[LayerInput, LayerSnapshot | Path] = field(default_factory=dict)
    files: Sequence[FileOutput] = ()


@dataclass(frozen=True)
class Outcome:
    """What a job found."""

    found: Any  # A solution, findings or a check. Its last note sums up.
    layers: list[ResultLayer]
    texts: Mapping[FileOutput, str]
    recipe: str  # As JSON.
    health: Note | None = None


def run(request: Request, progress: Progress) -> Outcome:
    """Build the network, do the job, and make the features of the wanted layers."""
    job, settings = request.job, request.recipe.settings
    solved = first_solution_share(study=bool(job.study), report=REPORT in request.files)
    read = 0.6 if job is CHECK else min(READ_SHARE, solved / 3)
    built, given = build(request, progress.part(0, read))
    from ..mcm.jobs.check.study import check_network
    from ..mcm.run.pipeline import find_hotspots

    found: Any = check_network(built) if job is CHECK else built.network
    if job.solves:
        found = find_hotspots(found, settings, given, progress.part(read, solved))
    return _finish(request, found, given, progress.part(solved, 1), built.health)


def run_on(solution: Any, request: Request, progress: Progress) -> Outcome:
    """Do a study on a solution that is already there."""
    return _finish(request, solution, _read_inputs(request, progress.part(0, 0)), progress, None)


def build(request: Request, progress: Progress) -> tuple[Built, Given]:
    """Read all the layers, and build the network."""
    for package in ("numpy", "scipy", "pyproj", *["jinja2"] * (REPORT in request.files)):
        require(package)
    from ..mcm.run.pipeline import build_roads
    from .road_layers import read_lines

    given, settings = _read_inputs(request, progress.part(0, 0)), request.recipe.settings
    lines = read_lines(request.roads, settings, progress.part(0, 0.5))
    return build_roads(lines, settings, given, progress.part(0.5, 1)), given


def _read_inputs(request: Request, progress: Progress) -> Given:
    from .road_layers import read_features, read_matching

    given = {
        setting: source if isinstance(source, Path) else read_features(source, {}, progress)
        for setting, source in request.inputs.items()
    }
    if where := request.recipe.settings.where:
        given[WHERE] = read_matching(request.roads, where, progress)
    return given


def _finish(
    request: Request, found: Any, given: Given, progress: Progress, health: Note | None
) -> Outcome:
    from ..mcm.files.map_layers import check_layer, solution_layer
    from ..mcm.run.pipeline import file_texts
    from .result_layers import make_result_layer

    job, settings, wanted = request.job, request.recipe.settings, request.wanted
    layer_of: Any = partial(check_layer if job is CHECK else solution_layer, found)
    if job.study:
        found = job.run_study(found, settings, given, progress.part(0, SOLVED_SHARE))
        layer_of = found._layer
    elif job is not CHECK:
        wanted = [layer for layer in wanted if layer in found._rows]
    texts = file_texts(
        found, request.files, settings, request.roads.name, progress.part(0, SOLVED_SHARE)
    )
    layers = [make_result_layer(layer_of(x), progress.part(SOLVED_SHARE, 1)) for x in wanted]
    return Outcome(found, layers, texts, request.recipe.to_json(job.options), health)
