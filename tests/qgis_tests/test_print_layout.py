"""The print layout of a map."""

from types import SimpleNamespace

import pytest
from qgis.core import (
    QgsCoordinateReferenceSystem,
    QgsCoordinateTransform,
    QgsLayoutExporter,
    QgsPointXY,
    QgsProject,
    QgsRectangle,
    QgsVectorLayer,
)
from qgis.gui import QgsMapCanvas
from qgis.PyQt.QtXml import QDomDocument

from mcm.drawing import qml
from mcm.drawing.looks import whole_style

# Two places at 60° north, where a degree of longitude is 55,800 m on WGS 84.
WEST, EAST = QgsPointXY(8.95, 60), QgsPointXY(9.05, 60)
APART_M = 5580


@pytest.fixture
def project(application):
    yield QgsProject.instance()
    QgsProject.instance().clear()


@pytest.fixture
def make(project):
    """Lay out a view that reaches from WEST to EAST."""
    from congestion_hotspots.ui.print_layout import make_print_layout

    def make(title="Title", shown=(), listed=(), crs="EPSG:3857"):
        canvas = QgsMapCanvas()
        canvas.freeze()
        canvas.resize(800, 400)
        canvas.show()
        canvas.setDestinationCrs(QgsCoordinateReferenceSystem(crs))
        to_map = QgsCoordinateTransform(
            QgsCoordinateReferenceSystem("EPSG:4326"), QgsCoordinateReferenceSystem(crs), project
        )
        west, east = to_map.transform(WEST), to_map.transform(EAST)
        width = east.x() - west.x()
        canvas.setExtent(
            QgsRectangle(west.x(), west.y() - width / 8, east.x(), west.y() + width / 8)
        )
        canvas.setLayers(list(shown))
        iface = SimpleNamespace(mapCanvas=lambda: canvas)
        return make_print_layout(iface, title, list(listed), "Long words. " * 40, "© Us [% 3*3 %]")

    return make


def points(project, name):
    layer = QgsVectorLayer("Point?crs=EPSG:4326", name, "memory")
    rules = [("TRUE", "Dot", qml.marker("#ff0000", 3, 0))]
    groups = [qml.Group("TRUE", f"[% 1+1 %] {on}", rules, is_on=on) for on in (False, True)]
    document = QDomDocument()
    document.setContent(whole_style([], qml.ruled("marker", [], groups=groups)))
    layer.importNamedStyle(document)
    return project.addMapLayer(layer)


@pytest.mark.parametrize("crs", ["EPSG:4326", "EPSG:3857", "EPSG:32632"])
def test_the_scale_bar_is_right_in_a_project_with_no_ellipsoid(make, crs):
    layout = make(crs=crs)
    bar, map_item = layout.itemById("scale"), layout.itemById("map")
    assert bar.unitLabel().startswith("km")
    stated_m = 1000 * bar.unitsPerSegment() / bar.mapUnitsPerScaleBarUnit()
    share_of_map = bar.unitsPerSegment() / map_item.extent().width()
    assert stated_m == pytest.approx(1000)
    assert share_of_map * APART_M == pytest.approx(1000, rel=0.002)


def test_it_replaces_no_layout_and_evaluates_no_text(make, project):
    title = "Plan [% 1+1 %] [%"
    layouts = [make(title), make(title)]
    assert [one.name() for one in project.layoutManager().layouts()] == [title, f"{title} (2)"]
    assert layouts[0].itemById("title").currentText() == title
    assert layouts[0].itemById("credit").currentText() == "© Us [% 3*3 %]"


def test_the_legend_has_only_what_is_asked_for_and_ticked(make, project):
    result, hidden, background = (points(project, name) for name in ("Sites", "Hidden", "Streets"))
    layout = make(shown=[result, background], listed=[result, hidden])
    assert layout.itemById("map").layers() == [result, background]
    model = layout.itemById("legend").model()
    (node,) = model.rootGroup().children()
    assert node.layer() == result
    context = layout.createExpressionContext()
    labels = [entry.evaluateLabel(context) for entry in model.layerLegendNodes(node)]
    assert labels == ["[% 1+1 %] True", "Dot"]


def test_its_parts_share_one_a4_page_and_outlive_their_layers(make, project, tmp_path):
    layers = [points(project, f"Layer {number}") for number in range(7)]
    layout = make("A long title " * 9, shown=layers, listed=layers)
    names = ("title", "subtitle", "map", "scale", "legend", "credit")
    boxes = [layout.itemById(name).sceneBoundingRect() for name in names]
    edges = [edge for box in boxes for edge in (box.top(), box.bottom())]
    assert edges == sorted(edges)
    assert all(box.right() < 210 and box.bottom() < 297 for box in boxes)
    assert not layout.itemById("north").isMissingImage()

    project.removeAllMapLayers()
    exporter = QgsLayoutExporter(layout)
    status = exporter.exportToPdf(str(tmp_path / "map.pdf"), exporter.PdfExportSettings())
    assert status == QgsLayoutExporter.ExportResult.Success
