"""Sketches drawn over the map. They are no layers, so they are neither saved nor printed."""

from __future__ import annotations

from collections.abc import Sequence

from qgis.core import (
    QgsCoordinateReferenceSystem,
    QgsGeometry,
    QgsLineSymbol,
    QgsMarkerLineSymbolLayer,
    QgsMarkerSymbol,
    QgsPointXY,
    QgsRectangle,
    QgsSimpleLineSymbolLayer,
)
from qgis.gui import QgsMapCanvas, QgsRubberBand
from qgis.PyQt import sip
from qgis.PyQt.QtCore import QObject
from qgis.PyQt.QtGui import QColor

from ....mcm.scenarios.workbook import Places, Sketch

# A colour and its casing. The results have no magenta, and yellow is what QGIS selects in.
OF_CHANGES = ("#c000c0", "white")
OF_PICKS = ("#ffff00", "black")
_FILL_ALPHA = 30
_LINE_MM = 0.9
_CASING_MM = 1.7
_ARROW_MM = 3.4
_POINT_PIXELS = 15


def wgs84() -> QgsCoordinateReferenceSystem:
    """Give the CRS of all places."""
    return QgsCoordinateReferenceSystem("EPSG:4326")


class Overlay(QObject):
    """Some sketches in one colour."""

    def __init__(self, canvas: QgsMapCanvas, colours: tuple[str, str], parent: QObject) -> None:
        super().__init__(parent)
        self._canvas = canvas
        self._colour, self._casing = map(QColor, colours)
        self._sketches: Sequence[Sketch] = ()
        self._bands: list[QgsRubberBand] = []
        canvas.destinationCrsChanged.connect(self._draw)

    def show(self, sketches: Sequence[Sketch]) -> None:
        """Draw these in place of the last."""
        if list(sketches) != list(self._sketches):
            self._sketches = sketches
            self._draw()

    def zoom_to_all(self, closest_scale: float) -> None:
        """Fill the map with what is drawn."""
        if self._bands:
            self._canvas.zoomToFeatureExtent(self._extent())
            self._canvas.zoomScale(max(self._canvas.scale(), closest_scale))

    def bring_into_view(self) -> None:
        """Move the map only if it shows nothing of what is drawn."""
        shown = self._canvas.extent()
        if self._bands and not any(band.asGeometry().intersects(shown) for band in self._bands):
            self.zoom_to_all(self._canvas.scale())

    def _extent(self) -> QgsRectangle:
        extent = self._bands[0].asGeometry().boundingBox()
        for band in self._bands[1:]:
            extent.combineExtentWith(band.asGeometry().boundingBox())
        return extent

    def _draw(self) -> None:
        for band in self._bands:
            sip.delete(band)  # The canvas owns it, and would go on drawing it.
        self._bands = []
        sketches = self._sketches
        if rings := [[_points(ring)] for sketch in sketches for ring in sketch.rings]:
            band = self._add_band(QgsGeometry.fromMultiPolygonXY(rings))
            band.setFillColor(QColor(*self._colour.getRgb()[:3], _FILL_ALPHA))
        if lines := [_points(line) for sketch in sketches for line in sketch.lines]:
            band = self._add_band(QgsGeometry.fromMultiPolylineXY(lines))
            band.setSymbol(self._line_symbol())
        if arrows := [_points(line) for sketch in sketches for line in sketch.arrows]:
            band = self._add_band(QgsGeometry.fromMultiPolylineXY(arrows))
            band.setSymbol(self._arrow_symbol())
        if points := [point for sketch in sketches for point in _points(sketch.points)]:
            band = self._add_band(QgsGeometry.fromMultiPointXY(points))
            band.setIcon(QgsRubberBand.IconType.ICON_CIRCLE)
            band.setIconSize(_POINT_PIXELS)
            band.setFillColor(QColor(*self._colour.getRgb()[:3], _FILL_ALPHA))

    def _add_band(self, geometry: QgsGeometry) -> QgsRubberBand:
        band = QgsRubberBand(self._canvas, geometry.type())
        band.setToGeometry(geometry, wgs84())
        band.setStrokeColor(self._colour)
        band.setSecondaryStrokeColor(self._casing)
        band.setWidth(3)
        self._bands.append(band)
        return band

    def _line_symbol(self) -> QgsLineSymbol:
        symbol = QgsLineSymbol.createSimple(
            {"color": self._casing.name(), "width": str(_CASING_MM)}
        )
        symbol.appendSymbolLayer(QgsSimpleLineSymbolLayer(self._colour, _LINE_MM))
        return symbol

    def _arrow_symbol(self) -> QgsLineSymbol:
        head = {
            "name": "filled_arrowhead",
            "color": self._colour.name(),
            "outline_color": self._casing.name(),
            "size": str(_ARROW_MM * 1.5),
            "offset": f"{_ARROW_MM / 2},0",
        }
        at_the_end = QgsMarkerLineSymbolLayer.create({"placement": "lastvertex"})
        at_the_end.setSubSymbol(QgsMarkerSymbol.createSimple(head))
        symbol = self._line_symbol()
        symbol.appendSymbolLayer(at_the_end)
        return symbol


def _points(places: Places) -> list[QgsPointXY]:
    return [QgsPointXY(longitude, latitude) for longitude, latitude in places]
