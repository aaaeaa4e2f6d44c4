"""The shown run as versioned JSON, so that a reopened project shows it without solving."""

from __future__ import annotations

import json
from dataclasses import asdict

from qgis.core import QgsProject

from ...mcm.base.messages import InputError
from ...mcm.declarations.options import LayerInput
from ...mcm.jobs.hotspots.job import JOB as HOTSPOTS_JOB
from ...mcm.run.saved_settings import SavedSettings
from ..job import Request
from ..project_entries import ROADS_KEY
from ..sources import snapshot
from ..text import tr
from .digest import Digest
from .form import as_input
from .groups import ResultGroup
from .shown_run import ShownRun

RUN_KEY = "run"  # Among a project's saved work.
_VERSION = 1


def run_as_json(run: ShownRun) -> str:
    """Spell all that the result layers do not hold."""
    content = {
        "version": _VERSION,
        "settings": run.request.saved.to_json(HOTSPOTS_JOB.options),
        "layer_ids": dict(run.layer_ids),
        "wanted": [layer.key for layer in run.request.wanted],
        "group": run.group.mark,
        "answer_group": run.answer_group.mark if run.answer_group else None,
        "digest": asdict(run.digest),
    }
    return json.dumps(content)


def run_from_json(text: str) -> ShownRun | None:
    """Take a run up again. Give None if its results have left the project."""
    try:
        content = json.loads(text)
        if content["version"] != _VERSION:
            raise InputError(
                "The project's run was saved by a later release, so the panel cannot show it.",
                cure="Upgrade Congestion Hotspots, or press Run.",
            )
        group = ResultGroup.find(content["group"])
        if group is None:
            return None
        request = _request(content["settings"], content["layer_ids"], content["wanted"])
        run = ShownRun(request, content["layer_ids"], Digest.from_data(content["digest"]), group)
        if content["answer_group"]:
            run.answer_group = ResultGroup.find(content["answer_group"])
    except InputError:
        raise
    except (ValueError, TypeError, KeyError, AttributeError):
        raise InputError("The project's saved run is damaged.", cure="Press Run.") from None
    return run


def _request(settings: str, layer_ids: dict[str, str], wanted_keys: list[str]) -> Request:
    project = QgsProject.instance()
    layers = {key: project.mapLayer(layer_id) for key, layer_id in layer_ids.items()}
    if not all(layer is not None and layer.isValid() for layer in layers.values()):
        raise InputError(
            "A layer from which the saved run was made is missing, so the panel cannot show it.",
            cure="Choose the roads and press Run. Your corrections and scenarios are kept.",
        )
    inputs = {
        setting: as_input(setting, layers[setting.key])
        for setting in HOTSPOTS_JOB.options
        if isinstance(setting, LayerInput) and setting.key in layers
    }
    saved = SavedSettings.from_json(settings, tr("The project"))
    wanted = [layer for layer in HOTSPOTS_JOB.layers if layer.key in wanted_keys]
    return Request(HOTSPOTS_JOB, snapshot(layers[ROADS_KEY]), saved, wanted, inputs)
