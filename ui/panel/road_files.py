"""Put roads on the map: the sample town, or a file of the user's."""

from __future__ import annotations

from functools import partial
from pathlib import Path

from qgis.core import (
    QgsApplication,
    QgsCoordinateReferenceSystem,
    QgsLineSymbol,
    QgsProject,
    QgsSingleSymbolRenderer,
    QgsVectorLayer,
)
from qgis.gui import QgisInterface
from qgis.PyQt.QtCore import QTimer
from qgis.PyQt.QtWidgets import QFileDialog, QWidget
from qgis.PyQt.QtXml import QDomDocument

from ...mcm.drawing import qml
from ...mcm.files.writing import make_folder
from ...mcm.roads.sample_town import write_sample_town
from ..text import tr
from .layer_lookup import find_layer

_PLAIN_ROADS = {"color": "#d0d0d0", "width": "0.15"}
_RULES = (
    ("waterway IS NOT NULL", "River", qml.line("#7fc2e070", 4, aside=False)),
    ("highway = 'residential'", "Street", qml.line("#b5b5b5", 0.3, aside=False)),
    ("highway IN ('primary', 'secondary')", "Main road", qml.line("#7d7d7d", 0.8, aside=False)),
)


def open_sample_town(iface: QgisInterface) -> QgsVectorLayer:
    """Add the town to the project, zoom to it, and give its layer."""
    layer = QgsVectorLayer(str(_town_file()), tr("Sample town"))
    layer.importNamedStyle(_town_style())
    QgsProject.instance().addMapLayer(layer)
    iface.setActiveLayer(layer)
    iface.zoomToActiveLayer()
    return layer


def ask_for_road_file(parent: QWidget) -> str:
    """Ask for a file of roads. Give no name if the user cancels."""
    kinds = tr("Roads (*.pbf *.osm *.gpkg *.shp *.geojson *.zip);;All files (*)")
    folder = QgsProject.instance().homePath()
    name, _ = QFileDialog.getOpenFileName(parent, tr("Open a road file"), folder, kinds)
    return str(name)


def open_road_file(path: str, iface: QgisInterface) -> QgsVectorLayer:
    """Add a file's lines to the project, in a grey against which results stand out."""
    project = QgsProject.instance()
    is_first_layer = not project.mapLayers()
    layer = find_layer(path, ("LineString",))
    if layer.renderer() is not None and layer.renderer().type() == "singleSymbol":
        layer.setRenderer(QgsSingleSymbolRenderer(QgsLineSymbol.createSimple(_PLAIN_ROADS)))
    iface.setActiveLayer(layer)
    if is_first_layer and layer.crs().isGeographic():
        # In degrees, junctions would be stretched. QGIS itself sets that CRS by an event.
        QTimer.singleShot(0, partial(project.setCrs, QgsCoordinateReferenceSystem("EPSG:3857")))
    return layer


def _town_file() -> Path:
    """Keep the file in the user's profile, so that a saved project finds it again."""
    path = Path(QgsApplication.qgisSettingsDirPath(), "congestion_hotspots", "sample_town.geojson")
    if not path.exists():
        make_folder(path.parent)
        write_sample_town(path)
    return path


def _town_style() -> QDomDocument:
    rules = [(condition, tr(label), symbol) for condition, label, symbol in _RULES]
    style = QDomDocument()
    style.setContent(qml.element("qgis", qml.ruled("line", rules), styleCategories="Symbology"))
    return style
