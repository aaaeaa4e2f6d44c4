"""Labels, as QGIS draws them."""

from qgis.core import (
    QgsFeature,
    QgsGeometry,
    QgsMapRendererSequentialJob,
    QgsMapSettings,
    QgsRectangle,
    QgsVectorLayer,
)
from qgis.PyQt.QtCore import QSize
from qgis.PyQt.QtXml import QDomDocument

from mcm.drawing import qml
from mcm.drawing.labels import point_labels
from mcm.drawing.looks import whole_style


def drawn(style):
    layer = QgsVectorLayer("Point", "points", "memory")
    feature = QgsFeature()
    feature.setGeometry(QgsGeometry.fromWkt("POINT (0 0)"))
    layer.dataProvider().addFeature(feature)
    document = QDomDocument()
    document.setContent(style)
    layer.importNamedStyle(document)

    settings = QgsMapSettings()
    settings.setLayers([layer])
    settings.setExtent(QgsRectangle(-1, -1, 1, 1))
    settings.setOutputSize(QSize(300, 300))
    job = QgsMapRendererSequentialJob(settings)
    job.start()
    job.waitForFinished()
    return job.renderedImage()


def test_they_are_bold_whatever_qt_makes_of_the_weight(application):
    no_symbols = qml.element("renderer_v2", type="nullSymbol")
    ours = whole_style([], no_symbols, point_labels("'High Street'"))
    with_no_override = ours.replace("dd_properties", "unread")

    def weighing(style, weight):
        return drawn(style.replace('fontWeight="75"', f'fontWeight="{weight}"'))

    thinnest = 0  # What 75 is to Qt 6.
    bold = weighing(with_no_override, 75)
    assert weighing(with_no_override, thinnest) != bold
    assert weighing(ours, thinnest) == weighing(ours, 75) == bold
