"""The sortable table of hotspots, a row for each site, linked both ways to their layer."""

from __future__ import annotations

from qgis.core import QgsFeature, QgsVectorLayer
from qgis.gui import QgsMapCanvas
from qgis.PyQt.QtCore import (
    QItemSelection,
    QItemSelectionModel,
    QSize,
    QSortFilterProxyModel,
    Qt,
    pyqtSignal,
)
from qgis.PyQt.QtGui import QResizeEvent, QStandardItemModel
from qgis.PyQt.QtWidgets import QAbstractItemView, QHeaderView, QTableView

from ...mcm.declarations.fields import LOST_H
from ...mcm.model.turn_style import CLOSE_SCALE
from ..text import tr
from .site_columns import (
    FEATURE_IDS_ROLE,
    NAME,
    PAPER_COLUMNS,
    RANK,
    SORT_ROLE,
    TURN_COLUMNS,
    Column,
    heading_cell,
    site_cell,
)

_STREET_SCALE = 10_000
_TURN_SCALE = 0.4 * CLOSE_SCALE


class HotspotTable(QTableView):
    """Selecting rows selects their features and shows them, and the other way round."""

    visited = pyqtSignal()  # The user has turned to a row.

    def __init__(self, canvas: QgsMapCanvas) -> None:
        super().__init__(objectName="table")
        self._canvas = canvas
        self._layer: QgsVectorLayer | None = None
        self._copying_selection = False  # So that the rows and the layer do not echo each other.
        self._columns: tuple[Column, ...] = ()
        self._rows = QStandardItemModel(self)
        self._set_up_model()
        self._set_up_behaviour()
        self._set_up_sizes()
        self._show_columns(PAPER_COLUMNS)
        self.selectionModel().selectionChanged.connect(self._select_features)
        self.clicked.connect(self.visited)
        self.activated.connect(self._zoom)

    def sizeHint(self) -> QSize:
        return self.minimumSize()  # It takes whatever room is left.

    def resizeEvent(self, event: QResizeEvent) -> None:
        self._hide_what_does_not_fit()
        super().resizeEvent(event)

    def show_layer(self, layer: QgsVectorLayer | None) -> None:
        """List a layer's hotspots, or none."""
        if self._layer is not None:
            self._layer.selectionChanged.disconnect(self._select_rows)
            self._layer.willBeDeleted.disconnect(self._forget_layer)
        self._forget_layer()
        if layer is None:
            return
        self._layer = layer
        has_turns = LOST_H.key in layer.fields().names()
        self._show_columns(TURN_COLUMNS if has_turns else PAPER_COLUMNS)
        for hotspots in _hotspots_by_site(layer):
            self._rows.appendRow([site_cell(hotspots, column) for column in self._columns])
        layer.selectionChanged.connect(self._select_rows)
        layer.willBeDeleted.connect(self._forget_layer)
        self._select_rows()

    def selected_hotspots(self) -> list[QgsFeature]:
        """Give the features that are selected in the layer."""
        return self._layer.selectedFeatures() if self._layer is not None else []

    def _set_up_model(self) -> None:
        sorted_rows = QSortFilterProxyModel(self)
        sorted_rows.setSourceModel(self._rows)
        sorted_rows.setSortRole(SORT_ROLE)
        sorted_rows.setSortLocaleAware(True)
        self.setModel(sorted_rows)

    def _set_up_behaviour(self) -> None:
        self.setAccessibleName(tr("Hotspots"))
        self.setSelectionBehavior(QAbstractItemView.SelectionBehavior.SelectRows)
        self.setEditTriggers(QAbstractItemView.EditTrigger.NoEditTriggers)
        self.setTabKeyNavigation(False)
        self.setWordWrap(False)
        self.setShowGrid(False)
        self.setSortingEnabled(True)

    def _set_up_sizes(self) -> None:
        line_height = self.fontMetrics().height()
        self.verticalHeader().hide()
        self.verticalHeader().setDefaultSectionSize(line_height + 6)
        self.horizontalHeader().setMinimumSectionSize(line_height)
        self.setMinimumHeight(9 * line_height)

    def _show_columns(self, columns: tuple[Column, ...]) -> None:
        if columns == self._columns:
            return  # The user's order and widths stay.
        self._columns = columns
        self._rows.setColumnCount(len(columns))
        metrics = self.fontMetrics()
        padding = metrics.height() if columns == PAPER_COLUMNS else 2 * metrics.height() // 3
        for place, column in enumerate(columns):
            heading = heading_cell(column)
            self._rows.setHorizontalHeaderItem(place, heading)
            texts = (column.widest, *heading.text().split("\n"))
            text_width = max(metrics.horizontalAdvance(text) for text in texts)
            self.setColumnWidth(place, text_width + padding)
        stretch = QHeaderView.ResizeMode.Stretch
        self.horizontalHeader().setSectionResizeMode(columns.index(NAME), stretch)
        self.sortByColumn(columns.index(RANK), Qt.SortOrder.AscendingOrder)
        self._hide_what_does_not_fit()

    def _hide_what_does_not_fit(self) -> None:
        room = self.width() / self.fontMetrics().height()
        for place, column in enumerate(self._columns):
            self.setColumnHidden(place, room < column.least_room)

    def _forget_layer(self) -> None:
        self._layer = None
        self._rows.setRowCount(0)

    def _select_features(self) -> None:
        if self._layer is None or self._copying_selection:
            return
        feature_ids = []
        for row in self.selectionModel().selectedRows():
            feature_ids += row.data(FEATURE_IDS_ROLE)
        self._copying_selection = True
        self._layer.selectByIds(feature_ids)
        self._copying_selection = False
        if feature_ids:
            self._pan_to_selection(self._layer)
            self._canvas.flashFeatureIds(self._layer, feature_ids)
            self.visited.emit()

    def _pan_to_selection(self, layer: QgsVectorLayer) -> None:
        """Move the map only if it does not show all that is selected."""
        map_settings = self._canvas.mapSettings()
        extent = map_settings.layerExtentToOutputExtent(layer, layer.boundingBoxOfSelected())
        if not self._canvas.extent().contains(extent):
            self._canvas.panToSelected(layer)

    def _select_rows(self) -> None:
        if self._layer is None or self._copying_selection:
            return
        feature_ids = set(self._layer.selectedFeatureIds())
        selection = QItemSelection()
        for row in range(self.model().rowCount()):
            index = self.model().index(row, 0)
            if feature_ids.intersection(index.data(FEATURE_IDS_ROLE)):
                selection.select(index, index)
                self.scrollTo(index)
        flags = QItemSelectionModel.SelectionFlag
        self._copying_selection = True
        self.selectionModel().select(selection, flags.ClearAndSelect | flags.Rows)
        self._copying_selection = False

    def _zoom(self) -> None:
        if self.selected_hotspots():
            self._canvas.panToSelected(self._layer)
            scale = _TURN_SCALE if self._columns == TURN_COLUMNS else _STREET_SCALE
            self._canvas.zoomScale(min(self._canvas.scale(), scale))


def _hotspots_by_site(layer: QgsVectorLayer) -> list[list[QgsFeature]]:
    """Give each site's hotspots, the worst first."""
    sites: dict[str, list[QgsFeature]] = {}
    for hotspot in sorted(layer.getFeatures(), key=lambda hotspot: hotspot["rank"]):
        sites.setdefault(hotspot["site"], []).append(hotspot)
    return list(sites.values())
