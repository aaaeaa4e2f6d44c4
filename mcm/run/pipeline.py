"""The one pipeline of the panel, the toolbox and the command: read, solve, study."""

from __future__ import annotations

from collections.abc import Iterable
from concurrent.futures import Executor
from dataclasses import replace
from pathlib import Path

from ..base.memory import out_of_memory
from ..base.messages import warning
from ..base.packages import require
from ..base.progress import Progress
from ..declarations.job import REPORT, Job
from ..declarations.options import LayerInput, OtherRoads, RoadFilter, Setting
from ..declarations.presets import preset_notes
from ..declarations.settings import (
    AREA,
    CONNECTORS,
    CORRECTIONS,
    JUNCTION_MODEL,
    ROAD_SETTINGS,
    SEED,
    ZONES,
)
from ..declarations.table_settings import ENCODING
from ..files.place_tables import with_places
from ..files.text_files import with_encoding
from ..geometry.features import Features
from ..jobs.compare.comparison import Comparison
from ..model.case import not_with_turns
from ..model.narrative import noting_idle_seed
from ..model.result import Result
from ..model.solved import Solved
from ..model.solving import first_run, first_run_share, with_further_runs
from ..network.network import Network
from ..report.page import report_page
from ..roads.assembly import Built
from ..roads.build import build_network
from ..scenarios.corrections import corrected, read_corrections
from ..scenarios.scenario import Scenario
from .catalogue import study_of
from .inputs import Inputs
from .saved_settings import SavedSettings
from .settings import Settings
from .todays_case import OpenLayers, todays_case

_REPORT_SHARE = 0.1  # Of the progress bar.
_MOST_READING_SHARE = 0.2
_SHARE_AS_READ = 0.6  # Of the solving, before any corrections.


def run(
    job: Job,
    settings: Settings,
    inputs: Inputs,
    progress: Progress,
    *,
    report: bool = False,
    executor: Executor | None = None,
) -> Result:
    """Do a job. Nothing is written: the front end shows or saves the result."""
    if job.paper_only and settings.is_set(JUNCTION_MODEL):
        raise not_with_turns(job.paper_only)
    if report:
        require("jinja2")  # Now, and not once the answer is there to lose.
    study_start = 1 - max(_REPORT_SHARE * report, job.study_share)
    reading_end = min(_MOST_READING_SHARE, study_start / 3) if job.solves else study_start
    study_progress = progress.part(study_start, 1.0)
    corrections = read_corrections(settings[CORRECTIONS] if CORRECTIONS in job.options else None)
    try:
        layers = _open_layers(job.options, settings, inputs, progress.part(0.0, 0.0))
        roads = _read_roads(settings, inputs, layers, progress.part(0.0, reading_end))
        if not job.solves:
            return _study(job, roads, settings, inputs, layers, study_progress)

        network = roads.network if isinstance(roads, Built) else roads
        by_period = job.runs_each_demand(settings)
        case = todays_case(network, settings, layers, inputs.junctions_source, by_period=by_period)
        solving = progress.part(reading_end, study_start)
        level_met = first_run_share(settings) * (_SHARE_AS_READ if corrections.changes else 1.0)
        as_read = first_run(case, settings, solving.part(0.0, level_met), executor)
        today = _today(job, as_read, corrections, settings, solving.part(level_met, 1.0))
        result = _study(job, today, settings, inputs, layers, study_progress)
        if report:
            comparison = result if isinstance(result, Comparison) else None
            result.files[REPORT] = report_page(
                today, settings, inputs.roads_name, study_progress, comparison=comparison
            )
    except MemoryError:
        raise out_of_memory() from None
    return result


def run_study(
    job: Job, today: Solved, settings: Settings, inputs: Inputs, progress: Progress
) -> Result:
    """Do only a job's study, on traffic that has been solved with these settings."""
    layers = _open_layers(job.settings, settings, inputs, progress.part(0.0, 0.0))
    return _study(job, today, settings, inputs, layers, progress)


def run_corrected(
    job: Job, earlier: Solved, settings: Settings, inputs: Inputs, progress: Progress
) -> Result:
    """Do a job again, from an answer whose settings differ only in their corrections."""
    corrections = read_corrections(settings[CORRECTIONS])
    as_read = replace(earlier.as_read or earlier, spread=None)
    solved = 1 - job.study_share
    today = _today(job, as_read, corrections, settings, progress.part(0.0, solved))
    return run_study(job, today, settings, inputs, progress.part(solved, 1.0))


def build_roads(settings: Settings, inputs: Inputs, progress: Progress) -> Network:
    """Only build the network, with no study area and no zones."""
    roads = _read_roads(settings, inputs, {}, progress)
    return roads.network if isinstance(roads, Built) else roads


def _today(
    job: Job, as_read: Solved, corrections: Scenario, settings: Settings, progress: Progress
) -> Solved:
    """Go on from the first run: make the corrections, and then any further runs."""
    corrected_at = first_run_share(settings) if corrections.changes else 0.0
    today = corrected(as_read, corrections, progress.part(0.0, corrected_at))
    today = with_further_runs(today, settings, progress.part(corrected_at, 1.0))
    return today if SEED in job.settings else noting_idle_seed(today, settings)


def _open_layers(
    options: Iterable[Setting], settings: Settings, inputs: Inputs, progress: Progress
) -> OpenLayers:
    layers: dict[LayerInput, Features | Path] = {}
    for option in filter(settings.is_set, options):
        if isinstance(option, RoadFilter):
            layers[option] = inputs.open_matching_roads(settings[option], progress)
        elif isinstance(option, LayerInput):
            layer = inputs.open_layer(option, settings[option], progress)
            if isinstance(layer, Path):
                layer = with_encoding(layer, settings[ENCODING])
            if option.geometry and not isinstance(option, OtherRoads):
                layer = with_places(layer)
            layers[option] = layer
    return layers


def _read_roads(
    settings: Settings, inputs: Inputs, layers: OpenLayers, progress: Progress
) -> Built | Network:
    roads = inputs.open_roads(settings, progress.part(0.0, 0.4))
    if isinstance(roads, Features):
        centroids = layers.get(ZONES) if settings[CONNECTORS] else None
        return build_network(roads, settings, progress.part(0.4, 1.0), layers.get(AREA), centroids)

    unused = [setting for setting in (*ROAD_SETTINGS, AREA) if settings.is_set(setting)]
    if unused:
        return roads.noting(warning("Ignored {flags}: a table has no road lines.", flags=unused))
    return roads


def _study(
    job: Job,
    subject: Solved | Built | Network,
    settings: Settings,
    inputs: Inputs,
    layers: OpenLayers,
    progress: Progress,
) -> Result:
    arguments = {}
    for setting in job.settings:
        if isinstance(setting, LayerInput):
            arguments[setting.key] = layers.get(setting)
        else:
            arguments[setting.key] = settings[setting]
    result: Result = study_of(job)(subject, **arguments, progress=progress)
    opened = [layer for layer in layers.values() if isinstance(layer, Features)]
    on_tables = [item for layer in opened for item in layer.notes if item not in result.notes]
    result.notes = (*preset_notes(settings, job.options), *on_tables, *result.notes)
    saved = SavedSettings(settings, job.key, inputs.roads_source, inputs.junctions_source)
    result.settings_json = saved.to_json(job.options)
    return result
