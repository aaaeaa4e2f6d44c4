"""The curve of congestion against demand, with a slider along it."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

from qgis.PyQt.QtCore import QPointF, QRectF, Qt, pyqtSignal
from qgis.PyQt.QtGui import QColor, QPainter, QPaintEvent, QPen, QPolygonF
from qgis.PyQt.QtWidgets import QLabel, QPushButton, QSlider, QVBoxLayout, QWidget

from ..text import tr
from .widgets import say

_CURVE_COLOUR = "#4488c0"
_MARK_COLOUR = "#d24644"
_MARK_RADIUS = 4
_AXIS_ALPHA = 90  # Of 255.
_SIDE_MARGIN = 7
_TOP_MARGIN = 5  # And at the bottom.
_LOWEST_TOP_PERCENT = 1.0


class CurvePoint(NamedTuple):
    """The congestion at a multiple of the run's trips."""

    multiple: float
    percent: float


class _Plot(QLabel):
    """A label, because a theme gives only such widgets the colour of its text."""

    def __init__(self) -> None:
        super().__init__()
        self.points: Sequence[CurvePoint] = ()
        self.title = ""  # With a place for the `top` percentage.
        self.marked_index = 0
        self.setFixedHeight(5 * self.fontMetrics().height())

    def index_of_run(self) -> int:
        """Find the point of the run's own trips."""
        return [point.multiple for point in self.points].index(1.0)

    def paintEvent(self, event: QPaintEvent) -> None:
        if not self.points:
            return
        area = QRectF(self.rect()).adjusted(_SIDE_MARGIN, _TOP_MARGIN, -_SIDE_MARGIN, -_TOP_MARGIN)
        top_percent = max(_LOWEST_TOP_PERCENT, *(point.percent for point in self.points))
        pixels = self._pixels(area, top_percent)
        text_colour = self.palette().windowText().color()
        painter = QPainter(self)
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)

        axis_colour = QColor(text_colour)
        axis_colour.setAlpha(_AXIS_ALPHA)
        painter.setPen(QPen(axis_colour, 1))
        painter.drawLine(area.bottomLeft(), area.bottomRight())
        run_pixel = pixels[self.index_of_run()]
        painter.drawLine(QPointF(run_pixel.x(), area.bottom()), run_pixel)

        painter.setPen(QPen(QColor(_CURVE_COLOUR), 2))
        painter.drawPolyline(QPolygonF(pixels))

        painter.setPen(text_colour)
        top_left = Qt.AlignmentFlag.AlignLeft | Qt.AlignmentFlag.AlignTop
        painter.drawText(area, top_left, self.title.format(top=top_percent))
        bottom_right = Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignBottom
        highest = self.points[-1].multiple
        painter.drawText(area, bottom_right, tr("{times:g} × trips").format(times=highest))

        painter.setBrush(QColor(_MARK_COLOUR))
        painter.drawEllipse(pixels[self.marked_index], _MARK_RADIUS, _MARK_RADIUS)

    def _pixels(self, area: QRectF, top_percent: float) -> list[QPointF]:
        lowest = self.points[0].multiple
        highest = self.points[-1].multiple
        pixels = []
        for point in self.points:
            across = area.width() * (point.multiple - lowest) / (highest - lowest)
            up = area.height() * max(point.percent, 0) / top_percent
            pixels.append(QPointF(area.left() + across, area.bottom() - up))
        return pixels


class DemandCurve(QWidget):
    """Shows the curve and its slider, or that it is on its way, or a button to ask for it."""

    moved = pyqtSignal(float)  # To this multiple of the run's trips.
    wanted = pyqtSignal()

    def __init__(self) -> None:
        super().__init__()
        self._plot = _Plot()
        self._slider = QSlider(Qt.Orientation.Horizontal, objectName="slider", pageStep=4)
        self._slider.setAccessibleName(tr("Demand"))
        self._slider.setToolTip(tr("Slide to see the hotspots with fewer or more trips."))
        self.caption = QLabel(
            objectName="caption", wordWrap=True, textFormat=Qt.TextFormat.PlainText
        )
        self._draw_button = QPushButton(tr("Draw the demand curve"), objectName="drawCurve")
        self._draw_button.setToolTip(
            tr("With these settings it takes many times as long as the run.")
        )
        layout = QVBoxLayout(self)
        layout.setContentsMargins(0, 0, 0, 0)
        layout.setSpacing(0)
        for widget in (self._plot, self._slider, self.caption, self._draw_button):
            layout.addWidget(widget)
        self._slider.valueChanged.connect(self._slide)
        self._draw_button.clicked.connect(self.wanted)

    def show_offer(self, caption: str = "") -> None:
        """Show the button that asks for the curve."""
        self._set_points(())
        self._draw_button.show()
        say(self.caption, caption)

    def show_waiting(self) -> None:
        """Say that the curve is on its way."""
        self._set_points(())
        self._draw_button.hide()
        say(self.caption, tr("Working out the demand curve…"))

    def show_points(self, points: Sequence[CurvePoint], title: str) -> None:
        """Show a curve, with the slider at the run's own trips."""
        self._plot.title = title
        self._set_points(points)
        self._draw_button.hide()
        self._plot.marked_index = self._plot.index_of_run()
        self._slider.blockSignals(True)
        self._slider.setRange(0, len(points) - 1)
        self._slider.setValue(self._plot.marked_index)
        self._slider.blockSignals(False)

    def _set_points(self, points: Sequence[CurvePoint]) -> None:
        self._plot.points = points
        self._plot.setVisible(bool(points))
        self._slider.setVisible(bool(points))

    def _slide(self, index: int) -> None:
        self._plot.marked_index = index
        self._plot.update()
        self.moved.emit(self._plot.points[index].multiple)
