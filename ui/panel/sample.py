"""Put the sample town on the map."""

from __future__ import annotations

from pathlib import Path

from qgis.core import QgsApplication, QgsProject, QgsVectorLayer
from qgis.gui import QgisInterface
from qgis.PyQt.QtXml import QDomDocument

from ...mcm.drawing import qml
from ...mcm.files.writing import make_folder
from ...mcm.roads.sample_town import write_sample_town
from ..text import tr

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
