"""Notice a click on a site with QGIS's ordinary hand, so that no tool need be chosen."""

from __future__ import annotations

from qgis.core import QgsFeatureRequest, QgsRectangle
from qgis.gui import QgsDockWidget, QgsMapCanvas, QgsMapToolPan
from qgis.PyQt.QtCore import QEvent, QObject, QPoint, Qt, pyqtSignal
from qgis.PyQt.QtWidgets import QApplication

from ....mcm.model.layers import SITES
from ..asking import Asker

_REACH = 0.8  # In heights of a line of text: about a large circle's radius.


class MapClicks(QObject):
    """While the card is open, any junction can be clicked, and else only a listed site."""

    site_clicked = pyqtSignal(str)

    def __init__(self, canvas: QgsMapCanvas, asker: Asker, card: QgsDockWidget) -> None:
        super().__init__(card)
        self._canvas = canvas
        self._asker = asker
        self._card = card
        self._pressed_at = QPoint()
        self._pressed_site = ""
        canvas.viewport().installEventFilter(self)

    def stop(self) -> None:
        """Leave the map alone."""
        self._canvas.viewport().removeEventFilter(self)

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        if event.type() == QEvent.Type.MouseButtonPress:
            is_plain = event.button() == Qt.MouseButton.LeftButton and not event.modifiers()
            has_hand = isinstance(self._canvas.mapTool(), QgsMapToolPan)
            self._pressed_at = event.pos()
            # Now, as the hand moves the map when the button is let go.
            self._pressed_site = self._site_at(event.pos()) if is_plain and has_hand else ""
        elif event.type() == QEvent.Type.MouseButtonRelease and self._pressed_site:
            moved = (event.pos() - self._pressed_at).manhattanLength()
            if moved < QApplication.startDragDistance():
                self.site_clicked.emit(self._pressed_site)
        return False

    def _site_at(self, pixel: QPoint) -> str:
        run = self._asker.run
        layer = run.group.layer(SITES.key) if run else None
        if run is None or layer is None or layer not in self._canvas.layers():
            return ""
        centre = self._canvas.getCoordinateTransform().toMapCoordinates(pixel)
        reach = _REACH * self._canvas.fontMetrics().height() * self._canvas.mapUnitsPerPixel()
        on_map = QgsRectangle.fromCenterAndSize(centre, 2 * reach, 2 * reach)
        box = self._canvas.mapSettings().mapToLayerCoordinates(layer, on_map)
        middle = box.center()
        sites = list(layer.getFeatures(QgsFeatureRequest(box)))
        if sites:
            nearest = min(sites, key=lambda site: middle.distance(site.geometry().asPoint()))
            return str(nearest["site"])
        if run.solved is None or not self._card.isVisible():
            return ""
        from ....mcm.model.sites import site_in_box  # Needs numpy, as the run did.

        return site_in_box(run.solved, (middle.x(), middle.y()), (box.width(), box.height()))
