"""The map tool that takes the clicks for a change."""

from __future__ import annotations

from qgis.core import QgsCoordinateTransform, QgsCsException, QgsDistanceArea, QgsProject
from qgis.gui import QgsMapCanvas, QgsMapMouseEvent, QgsMapTool
from qgis.PyQt import sip
from qgis.PyQt.QtCore import QPoint, Qt, pyqtSignal
from qgis.PyQt.QtGui import QKeyEvent
from qgis.PyQt.QtWidgets import QApplication

from .overlay import wgs84

_SLACK_PIXELS = 12


class ClickTool(QgsMapTool):
    """A click picks, a drag moves the map, and a right click or a double click finishes."""

    clicked = pyqtSignal(float, float, float)  # Longitude, latitude, and the metres of slack.
    finished = pyqtSignal()
    given_up = pyqtSignal()
    taken_back = pyqtSignal()

    def __init__(self, canvas: QgsMapCanvas) -> None:
        super().__init__(canvas)
        self.setCursor(Qt.CursorShape.CrossCursor)
        self._earlier_tool: QgsMapTool | None = None
        self._pressed_at: QPoint | None = None
        self._is_dragging = False

    def take_map(self) -> None:
        """Become the map's tool."""
        if self.canvas().mapTool() is not self:
            self._earlier_tool = self.canvas().mapTool()
            self.canvas().setMapTool(self)

    def give_map_back(self) -> None:
        """Bring the earlier tool back, unless the user has chosen another since."""
        earlier = self._earlier_tool
        self._earlier_tool = None
        if self.canvas().mapTool() is not self:
            return
        self.canvas().unsetMapTool(self)
        if earlier is not None and not sip.isdeleted(earlier):
            self.canvas().setMapTool(earlier)

    def canvasPressEvent(self, event: QgsMapMouseEvent) -> None:
        if event.button() == Qt.MouseButton.LeftButton:
            self._pressed_at = event.originalPixelPoint()

    def canvasMoveEvent(self, event: QgsMapMouseEvent) -> None:
        if self._pressed_at is None:
            return
        pixels = (event.originalPixelPoint() - self._pressed_at).manhattanLength()
        if self._is_dragging or pixels > QApplication.startDragDistance():
            self._is_dragging = True
            self.canvas().panAction(event)

    def canvasReleaseEvent(self, event: QgsMapMouseEvent) -> None:
        was_pressed = self._pressed_at is not None  # It was not, after a double click.
        self._pressed_at = None
        if self._is_dragging:
            self._is_dragging = False
            self.canvas().panActionEnd(event.originalPixelPoint())
        elif event.button() == Qt.MouseButton.RightButton:
            self.finished.emit()
        elif was_pressed:
            self._emit_place(event.originalPixelPoint())

    def canvasDoubleClickEvent(self, event: QgsMapMouseEvent) -> None:
        self.finished.emit()

    def keyPressEvent(self, event: QKeyEvent) -> None:
        signal_of_key = {
            Qt.Key.Key_Return: self.finished,
            Qt.Key.Key_Enter: self.finished,
            Qt.Key.Key_Escape: self.given_up,
            Qt.Key.Key_Backspace: self.taken_back,
        }
        if event.key() in signal_of_key:
            event.ignore()  # Which to QGIS means taken. Its Backspace deletes selected features.
            signal_of_key[event.key()].emit()

    def _emit_place(self, pixel: QPoint) -> None:
        map_crs = self.canvas().mapSettings().destinationCrs()
        to_degrees = QgsCoordinateTransform(map_crs, wgs84(), QgsProject.instance())
        try:
            place = to_degrees.transform(self.toMapCoordinates(pixel))
            beside = to_degrees.transform(self.toMapCoordinates(pixel + QPoint(_SLACK_PIXELS, 0)))
        except QgsCsException:  # Off the Earth.
            return
        on_earth = QgsDistanceArea()
        on_earth.setSourceCrs(wgs84(), QgsProject.instance().transformContext())
        on_earth.setEllipsoid("EPSG:7030")
        self.clicked.emit(place.x(), place.y(), on_earth.measureLine(place, beside))
