"""The selected features that a change can take in place of clicks."""

from __future__ import annotations

from qgis.core import QgsMapLayer, QgsProject, QgsVectorLayer, QgsWkbTypes

from ....mcm.model.layers import SITES
from ....mcm.scenarios import kinds
from ...sources import LayerSnapshot, snapshot
from ..shown_run import ShownRun

_TYPES = QgsWkbTypes.GeometryType
_GEOMETRIES = {
    kinds.ROADS: (_TYPES.LineGeometry, _TYPES.PolygonGeometry),
    kinds.SINGLE_ROADS: (_TYPES.LineGeometry,),
    kinds.JUNCTIONS: (_TYPES.PointGeometry,),
    kinds.SPOT: (_TYPES.PointGeometry,),
    kinds.SPOT_ON_ROAD: (_TYPES.PointGeometry,),
    kinds.TURN: (_TYPES.LineGeometry,),
    kinds.LINE: (_TYPES.LineGeometry,),
    kinds.AREA: (_TYPES.PolygonGeometry,),
}
_CURES = {
    kinds.ROADS: "Select roads in the road layer first.",
    kinds.SINGLE_ROADS: "Select roads in the road layer first.",
    kinds.JUNCTIONS: "Select a site in the table of sites first, or points in the active layer.",
    kinds.SPOT: "Select points in the active layer first.",
    kinds.SPOT_ON_ROAD: "Select points in the active layer first.",
    kinds.TURN: "Select a line through the turn in the active layer first, such as a turn's flow.",
    kinds.LINE: "Select lines in the active layer first.",
    kinds.AREA: "Select polygons in the active layer first.",
}


def selection_for(pick: str, run: ShownRun, active: QgsMapLayer | None) -> LayerSnapshot | None:
    """Give the selection of the active layer if it suits, or else of the roads or the sites."""
    candidates = [active]
    if pick in (kinds.ROADS, kinds.SINGLE_ROADS):
        candidates.append(QgsProject.instance().mapLayer(run.roads_id))
    if pick == kinds.JUNCTIONS:
        candidates.append(run.group.layer(SITES.key))
    for layer in candidates:
        suits = isinstance(layer, QgsVectorLayer) and layer.geometryType() in _GEOMETRIES[pick]
        if layer is not None and suits and layer.selectedFeatureCount():
            return snapshot(layer, selected=True)
    return None


def how_to_select(pick: str) -> str:
    """Give the untranslated advice for when nothing suitable is selected."""
    return _CURES[pick]
