"""Find OpenStreetMap's signals and signs beside a road layer that has none of its own."""

from __future__ import annotations

from pathlib import Path
from typing import Callable

from qgis.core import (
    QgsCoordinateTransform,
    QgsCsException,
    QgsFeatureRequest,
    QgsProject,
    QgsVectorLayer,
    QgsWkbTypes,
)
from qgis.PyQt.QtCore import QObject, QTimer

from ...mcm.declarations.settings import CONTROLS
from ..sources import is_result, layer_kinds
from ..text import tr
from .form import SettingsForm

_OSM_SUFFIXES = (".pbf", ".osm")  # The run reads such a file's own signals and bans.
_TAG_FIELDS = ("highway", "fclass")  # QuickOSM's and GDAL's, and Geofabrik's.
_MOST_POINTS = 500_000  # A larger layer would take too long to search.


class StreetPoints(QObject):
    """Chooses such points as the junction controls, once for each road layer, and says so."""

    def __init__(self, form: SettingsForm, show_message: Callable[[str], None]) -> None:
        super().__init__(form)
        self._form = form
        self._show_message = show_message
        self._settled_ids: set[str] = set()  # Of the road layers whose controls are the user's.
        self._found_id = ""
        self._soon = QTimer(self, singleShot=True, interval=0)
        self._soon.timeout.connect(self.look)
        form.roads.layerChanged.connect(self.look_soon)
        form.model.box.currentIndexChanged.connect(self.look_soon)

    def look_soon(self) -> None:
        """Look once the layers that are on their way have all come."""
        self._soon.start()

    def leave_as_saved(self) -> None:
        """Keep the controls that saved settings have given the present roads, even if none."""
        self._found_id = ""
        if roads := self._form.roads.currentLayer():
            self._settled_ids = {roads.id()}

    def look(self) -> None:
        """Choose the points that belong to the roads, unless the user has had a say."""
        roads = self._form.roads.currentLayer()
        box = self._form.options.layer_boxes()[CONTROLS]
        if roads is None or not self._form.model.has_turns or roads.id() in self._settled_ids:
            return
        if box.currentLayer() and box.currentLayer().id() != self._found_id:
            return
        points = _points_for(roads)
        box.setLayer(points)
        self._found_id = points.id() if points else ""
        if points:
            self._settled_ids = {roads.id()}
            text = tr("Signals and signs are taken from “{points}”.")
            self._show_message(text.format(points=points.name()))
        else:
            self._settled_ids = set()


def _points_for(roads: QgsVectorLayer) -> QgsVectorLayer | None:
    file = roads.source().partition("|")[0] if roads.providerType() == "ogr" else ""
    if Path(file).suffix.lower() in _OSM_SUFFIXES:
        return None
    project = QgsProject.instance()
    for layer in project.mapLayers().values():
        if isinstance(layer, QgsVectorLayer) and _has_signals_on(layer, roads):
            return layer
    if Path(file).suffix.lower() != ".gpkg":
        return None
    for name, kind in layer_kinds(file).items():
        if "Point" not in kind:
            continue
        layer = QgsVectorLayer(f"{file}|layername={name}", name)
        if _has_signals_on(layer, roads):
            project.addMapLayer(layer, addToLegend=False)
            project.layerTreeRoot().addLayer(layer).setItemVisibilityChecked(False)
            return layer
    return None


def _has_signals_on(layer: QgsVectorLayer, roads: QgsVectorLayer) -> bool:
    fields = [name for name in _TAG_FIELDS if layer.fields().lookupField(name) >= 0]
    are_points = layer.isSpatial() and "Point" in QgsWkbTypes.displayString(layer.wkbType())
    is_searchable = 0 < layer.featureCount() <= _MOST_POINTS
    if not (fields and are_points and is_searchable) or is_result(layer):
        return False
    to_points = QgsCoordinateTransform(roads.crs(), layer.crs(), QgsProject.instance())
    try:
        extent = to_points.transformBoundingBox(roads.extent())
    except QgsCsException:
        return False
    request = QgsFeatureRequest(extent).setLimit(1)
    request.setFilterExpression(f"\"{fields[0]}\" = 'traffic_signals'")
    return any(True for _ in layer.getFeatures(request))
