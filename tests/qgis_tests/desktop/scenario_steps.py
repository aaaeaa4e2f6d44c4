"""What the desktop tests do in the tab of scenarios, with the mouse and the keyboard."""

from desktop_driver import control, project, wait_for_panel
from qgis.core import QgsCoordinateReferenceSystem, QgsCoordinateTransform, QgsPointXY
from qgis.gui import QgsRubberBand
from qgis.PyQt.QtCore import QEvent, QPoint, QPointF, Qt, QTimer
from qgis.PyQt.QtGui import QMouseEvent
from qgis.PyQt.QtTest import QTest
from qgis.PyQt.QtWidgets import QApplication, QComboBox, QInputDialog, QLineEdit, QListWidget
from qgis.utils import iface


def open_tab():
    control("tabs").setCurrentWidget(control("scenarios"))


def on_map(place):
    map_crs = iface.mapCanvas().mapSettings().destinationCrs()
    degrees = QgsCoordinateReferenceSystem("EPSG:4326")
    return QgsCoordinateTransform(degrees, map_crs, project()).transform(QgsPointXY(*place))


def look_at(place, scale):
    iface.mapCanvas().setCenter(on_map(place))
    iface.mapCanvas().zoomScale(scale)


def pixel_of(place):
    pixel = iface.mapCanvas().getCoordinateTransform().transform(on_map(place))
    return QPoint(round(pixel.x()), round(pixel.y()))


def click_map(place, button=Qt.MouseButton.LeftButton):
    """Click at a longitude and a latitude."""
    viewport = iface.mapCanvas().viewport()
    assert viewport.rect().contains(pixel_of(place))
    QTest.mouseClick(viewport, button, pos=pixel_of(place))


def move_mouse(widget, pixel):
    """Move with the left button down, which QTest cannot."""
    buttons = Qt.MouseButton.NoButton, Qt.MouseButton.LeftButton
    event = QMouseEvent(
        QEvent.Type.MouseMove, QPointF(pixel), *buttons, Qt.KeyboardModifier.NoModifier
    )
    QApplication.sendEvent(widget, event)


def begin(kind):
    """Choose a kind of change from the menu."""
    control(f"add_{kind}").trigger()
    wait_for_panel()


def fill_in(**values):
    for key, value in values.items():
        widget = control(f"change_{key}")
        if isinstance(widget, QComboBox):
            widget.setCurrentIndex(widget.findData(value))
        elif isinstance(widget, QLineEdit):
            widget.setText(value)
        else:
            widget.setValue(value)


def confirm():
    """Press Add. Give what the form objects to, if it stays open."""
    control("confirmChange").click()
    wait_for_panel()
    if not control("changeForm").isVisible():
        return ""
    return control("changeProblem").text() or control("changePrompt").text()


def add_change(kind, *places, **values):
    begin(kind)
    for place in places:
        click_map(place)
    fill_in(**values)
    return confirm()


def answer_with_name(open_dialog, name):
    """Call something that asks for a name, and type it."""

    def type_name():
        dialog = QApplication.activeModalWidget()
        if not isinstance(dialog, QInputDialog):
            QTimer.singleShot(10, type_name)
            return
        dialog.setTextValue(name)
        dialog.accept()

    QTimer.singleShot(0, type_name)
    open_dialog()


def new_scenario(name):
    answer_with_name(control("newScenario").click, name)


def changes():
    listed = control("scenarios").findChild(QListWidget)
    return [listed.item(row).text() for row in range(listed.count())]


def comparison():
    """Give the table's rows: a name, the hours and the verdict."""
    table = control("comparison")
    return [[table.item(row, at).text() for at in range(3)] for row in range(table.rowCount())]


def shown_groups():
    return [group.name() for group in project().layerTreeRoot().findGroups() if group.isVisible()]


def drawn_shapes():
    """Give the geometries that are drawn over the map, in its CRS."""
    bands = [item for item in iface.mapCanvas().scene().items() if isinstance(item, QgsRubberBand)]
    return [band.asGeometry() for band in bands if band.numberOfVertices()]
