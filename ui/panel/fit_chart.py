"""A window with the chart of a fit."""

from __future__ import annotations

from qgis.PyQt.QtCore import QByteArray, QRectF, QSize, QSizeF, Qt
from qgis.PyQt.QtGui import QPainter, QPaintEvent
from qgis.PyQt.QtSvg import QSvgRenderer
from qgis.PyQt.QtWidgets import QDialog, QDialogButtonBox, QVBoxLayout, QWidget

from ..saving.fits import KeptFit
from ..text import tr
from .widgets import say, text_label


class FitChart(QDialog):
    """Shows the held-out flows against the counts. It is not modal."""

    def __init__(self, parent: QWidget, fit: KeptFit) -> None:
        super().__init__(parent, objectName="fitChartWindow")
        self.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        self.setWindowTitle(tr("Fit to {counts}").format(counts=fit.counts))
        caption = text_label("fitChartCaption")
        buttons = QDialogButtonBox(QDialogButtonBox.StandardButton.Close)
        buttons.rejected.connect(self.reject)
        layout = QVBoxLayout(self)
        layout.addWidget(_Picture(fit.chart), stretch=1)
        layout.addWidget(caption)
        layout.addWidget(buttons)
        text = tr(
            "Each dot is a count, predicted without the counts on its own street. "
            "Rely on the fit only if its dots lie nearer the diagonal than those of road class."
        )
        say(caption, text)


class _Picture(QWidget):
    """An SVG, as large as fits. QSvgWidget would stretch it, and has moved in Qt 6."""

    def __init__(self, svg: str) -> None:
        super().__init__(objectName="fitChartPicture")
        self.setAccessibleName(tr("Predicted flows against the counts"))
        self._renderer = QSvgRenderer(QByteArray(svg.encode()), self)

    def sizeHint(self) -> QSize:
        return self._renderer.defaultSize()

    def paintEvent(self, event: QPaintEvent) -> None:
        size = self.sizeHint().scaled(self.size(), Qt.AspectRatioMode.KeepAspectRatio)
        area = QRectF()
        area.setSize(QSizeF(size))
        area.moveCenter(QRectF(self.rect()).center())
        painter = QPainter(self)
        self._renderer.render(painter, area)
        painter.end()
