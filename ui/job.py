"""Run a job in QGIS, for the toolbox and the panel alike: from its layers to result layers.

The library is imported only when a job starts, so that the plugin loads without its packages.
"""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING

from ..mcm.base.messages import Note
from ..mcm.base.packages import require
from ..mcm.base.progress import RUN_SHARE, Progress
from ..mcm.declarations.job import Job
from ..mcm.declarations.layers import Layer
from ..mcm.declarations.options import LayerInput
from ..mcm.declarations.settings import JUNCTION_MODEL
from ..mcm.run.saved_settings import SavedSettings
from .sources import LayerSnapshot

if TYPE_CHECKING:
    from ..mcm.model.result import Result
    from ..mcm.model.solved import Solved
    from ..mcm.run.inputs import Inputs
    from .result_layers import ResultLayer


class Cancelled(Exception):
    """Raised from the progress callback to end a run."""


@dataclass(frozen=True)
class Request:
    """A job, what it is to work on, and which layers to make."""

    job: Job
    roads: LayerSnapshot
    saved: SavedSettings
    wanted: Sequence[Layer]
    layers: Mapping[LayerInput, LayerSnapshot | Path]  # Those that the settings name.
    report: bool = False

    @property
    def has_turns(self) -> bool:
        """Whether it is put to the junction model, and not to the paper's."""
        return bool(self.saved.settings[JUNCTION_MODEL] == "turns")


@dataclass(frozen=True)
class Outcome:
    """A job's result, with the features of the wanted layers that it has."""

    result: Result
    layers: list[ResultLayer]


def run_request(request: Request, progress: Progress) -> Outcome:
    """Do the whole job."""
    inputs = _inputs(request)
    from ..mcm.run.pipeline import run

    run_progress = progress.part(0.0, RUN_SHARE)
    result = run(request.job, request.saved.settings, inputs, run_progress, report=request.report)
    return _outcome(request, result, progress.part(RUN_SHARE, 1.0))


def run_request_on(today: Solved, request: Request, progress: Progress) -> Outcome:
    """Do only the job's study, on traffic that is already solved."""
    from ..mcm.run.pipeline import run_study

    run_progress = progress.part(0.0, RUN_SHARE)
    result = run_study(request.job, today, request.saved.settings, _inputs(request), run_progress)
    return _outcome(request, result, progress.part(RUN_SHARE, 1.0))


def run_request_corrected(earlier: Solved, request: Request, progress: Progress) -> Outcome:
    """Do the job on the trips of an answer whose settings differ only in their corrections."""
    from ..mcm.run.pipeline import run_corrected

    run_progress = progress.part(0.0, RUN_SHARE)
    settings = request.saved.settings
    result = run_corrected(request.job, earlier, settings, _inputs(request), run_progress)
    return _outcome(request, result, progress.part(RUN_SHARE, 1.0))


def look_at_roads(request: Request, progress: Progress) -> Note:
    """Build the network, only to say how its layer is understood."""
    inputs = _inputs(request)
    from ..mcm.roads.build import road_health
    from ..mcm.run.pipeline import build_roads

    return road_health(build_roads(request.saved.settings, inputs, progress))


def _inputs(request: Request) -> Inputs:
    """Refuse, with the cure, before any import can fail for a missing package."""
    for package in ("numpy", "scipy", "pyproj"):
        require(package)
    if request.report:
        require("jinja2")
    from .layer_inputs import LayerInputs

    return LayerInputs(request.roads, request.saved.roads, request.layers)


def _outcome(request: Request, result: Result, progress: Progress) -> Outcome:
    from .result_layers import make_result_layer

    made = [result.layers[layer] for layer in request.wanted if layer in result.layers]
    layers = [make_result_layer(layer, progress) for layer in made]
    return Outcome(result, layers)
