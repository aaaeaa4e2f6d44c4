"""A scenario's edited copy of the roads. QGIS reads it, as pyproj can crash a task."""

from __future__ import annotations

from dataclasses import replace
from typing import TYPE_CHECKING, Callable

from qgis.core import QgsVectorLayer

from ....mcm.base.messages import InputError
from ....mcm.base.progress import Progress
from ....mcm.scenarios.workbook import Draft
from ...sources import snapshot, source_text

if TYPE_CHECKING:
    from ....mcm.scenarios.scenario import Scenario


def source_to_keep(layer: QgsVectorLayer | None) -> str:
    """Give the source by which a scenario names a layer, or refuse one that is not in a file."""
    if layer is None:
        raise InputError(
            "The project has no other line layer.",
            cure="Export the roads to a new file, edit that, and choose it here.",
        )
    if layer.providerType() != "ogr" or layer.isModified():
        raise InputError(
            "“{layer}” is not saved in a file, so a scenario cannot keep it.",
            cure="Save its edits, or export it to a file and choose that.",
            layer=layer.name(),
        )
    return source_text(layer)


def opener(draft: Draft) -> Callable[[Progress], Scenario]:
    """Give what makes a draft's scenario in a task, with any edited roads as they are saved now."""
    layer = None
    if draft.edited_roads:
        layer = QgsVectorLayer(draft.edited_roads, draft.name, "ogr")
    roads = snapshot(layer) if layer is not None and layer.isValid() else None

    def open_scenario(progress: Progress) -> Scenario:
        from ....mcm.scenarios.drafting import scenario_of  # Needs numpy, as the run did.
        from ...road_layers import read_features

        scenario = scenario_of(draft)
        if not draft.edited_roads:
            return scenario
        if roads is None:
            raise InputError(
                "The edited roads of “{name}” cannot be opened: {source}.",
                cure="Put the file back, or remove that change and choose the layer again.",
                name=draft.name,
                source=draft.edited_roads,
            )
        return replace(scenario, roads=read_features(roads, {}, progress.part(0.0, 0.0)))

    return open_scenario
