"""Which layer an algorithm's dialog starts with as the roads."""

from __future__ import annotations

from typing import Any, Callable

from qgis.core import QgsApplication, QgsProject, QgsVectorLayer, QgsWkbTypes
from qgis.PyQt.QtCore import QThread

from ..sources import is_result

# Gives the layers that the user has pointed to, the likeliest first. Any may be None.
ChosenLayers = Callable[[], list[Any]]


def likely_roads_id(chosen_layers: ChosenLayers) -> str | None:
    """Find lines that are no result. QGIS would take the active layer, which often is one."""
    if QThread.currentThread() != QgsApplication.instance().thread():
        return None  # A model makes its algorithms in a task, which must not touch the window.
    top_down = [node.layer() for node in QgsProject.instance().layerTreeRoot().findLayers()]
    for layer in (*chosen_layers(), *top_down):
        if _has_lines(layer) and not is_result(layer):
            return str(layer.id())
    return None


def _has_lines(layer: Any) -> bool:
    lines = QgsWkbTypes.GeometryType.LineGeometry
    return isinstance(layer, QgsVectorLayer) and layer.geometryType() == lines
