"""Put the sample town on the map."""

from __future__ import annotations

from pathlib import Path
from typing import Any

from qgis.core import QgsApplication, QgsProject, QgsVectorLayer
from qgis.PyQt.QtXml import QDomDocument

from ...mcm.drawing import qml
from ...mcm.files.writing import make_folder, replacing
from ...mcm.roads.sample_town import write_sample_town
from ..text import tr

_RULES = (
    ("waterway IS NOT NULL", "River", qml.line("#7fc2e070", 4, aside=False)),
    ("highway = 'residential'", "Street", qml.line("#b5b5b5", 0.3, aside=False)),
    ("highway IN ('primary', 'secondary')", "Main road", qml.line("#7d7d7d", 0.8, aside=False)),
)


def open_sample_town(iface: Any) -> Any:
    """Give its layer. The file is in the user's profile, so that a saved project finds it again."""
    path = Path(QgsApplication.qgisSettingsDirPath(), "congestion_hotspots", "sample_town.geojson")
    if not path.exists():
        make_folder(path.parent)
        with replacing(path) as scratch:
            write_sample_town(scratch)
    layer, style = QgsVectorLayer(str(path), tr("Sample town")), QDomDocument()
    rules = [(condition, tr(label), symbol) for condition, label, symbol in _RULES]
    style.setContent(qml.element("qgis", qml.ruled("line", rules), styleCategories="Symbology"))
    layer.importNamedStyle(style)
    QgsProject.instance().addMapLayer(layer)
    iface.setActiveLayer(layer)
    iface.zoomToActiveLayer()
    return layer
