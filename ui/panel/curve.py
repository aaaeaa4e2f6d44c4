"""The curve of congestion against demand, with a slider along it."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

from qgis.PyQt.QtCore import QPointF, QRectF, Qt, pyqtSignal
from qgis.PyQt.QtGui import QColor, QPainter, QPen, QPolygonF
from qgis.PyQt.QtWidgets import QLabel, QPushButton, QSlider, QVBoxLayout, QWidget

from ..text import tr


class _Plot(QLabel):
    """A label, because a theme gives only such widgets the colour of its text."""

    def __init__(self) -> None:
        super().__init__()
        self.points: Sequence[tuple[float, float]] = ()  # A multiple of the trips, and η.
        self.marked = 0
        self.setFixedHeight(5 * self.fontMetrics().height())

    def paintEvent(self, event: Any) -> None:
        if not self.points:
            return
        painter, ink = QPainter(self), self.palette().windowText().color()
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        area = QRectF(self.rect()).adjusted(7, 5, -7, -5)
        low, high = self.points[0][0], self.points[-1][0]
        top = max(max(stuck for _, stuck in self.points), 1.0)

        def place(multiple: float, stuck: float) -> Any:
            across = area.width() * (multiple - low) / (high - low)
            return QPointF(area.left() + across, area.bottom() - area.height() * stuck / top)

        faint = QColor(ink)
        faint.setAlpha(90)
        painter.setPen(QPen(faint, 1))
        painter.drawLine(area.bottomLeft(), area.bottomRight())
        painter.drawLine(place(1, 0), place(1, dict(self.points)[1.0]))
        painter.setPen(QPen(QColor("#4488c0"), 2))
        painter.drawPolyline(QPolygonF([place(*point) for point in self.points]))
        painter.setPen(ink)
        title = tr("Trips stuck, up to {top:.0f}%").format(top=top)
        painter.drawText(area, Qt.AlignmentFlag.AlignLeft | Qt.AlignmentFlag.AlignTop, title)
        corner = Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignBottom
        painter.drawText(area, corner, tr("{times:g} × trips").format(times=high))
        painter.setBrush(QColor("#d24644"))
        painter.drawEllipse(place(*self.points[self.marked]), 4, 4)


class DemandCurve(QWidget):
    """Gives the multiple of the run's trips that the slider is at."""

    moved = pyqtSignal(float)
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
        self._ask = QPushButton(tr("Draw the demand curve"), objectName="drawCurve")
        self._ask.setToolTip(tr("With these settings it takes many times as long as the run."))
        layout = QVBoxLayout(self)
        layout.setContentsMargins(0, 0, 0, 0)
        layout.setSpacing(0)
        for widget in (self._plot, self._slider, self.caption, self._ask):
            layout.addWidget(widget)
        self._slider.valueChanged.connect(self._slide)
        self._ask.clicked.connect(self.wanted)

    def show_points(
        self, points: Sequence[tuple[float, float]], *, on_request: bool = False
    ) -> None:
        """Show a curve with the slider at 1, or none."""
        self._plot.points = points
        self._plot.setVisible(bool(points))
        self._slider.setVisible(bool(points))
        self._ask.setVisible(on_request)
        self.caption.setText("" if points or on_request else tr("Working out the demand curve…"))
        if points:
            self._slider.blockSignals(True)
            self._slider.setRange(0, len(points) - 1)
            self._slider.setValue([multiple for multiple, _ in points].index(1.0))
            self._slider.blockSignals(False)
            self._plot.marked = self._slider.value()

    def _slide(self, position: int) -> None:
        self._plot.marked = position
        self._plot.update()
        self.moved.emit(self._plot.points[position][0])
