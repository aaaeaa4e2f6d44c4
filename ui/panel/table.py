"""The sortable table of the worst sites, linked both ways to their layer."""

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
from qgis.PyQt.QtGui import QKeyEvent, QKeySequence, QResizeEvent, QStandardItemModel
from qgis.PyQt.QtWidgets import QAbstractItemView, QHeaderView, QTableView

from ...mcm.model.turn_style import CLOSE_SCALE
from ..text import tr
from .site_columns import (
    COLUMNS,
    CONTROL,
    NAME,
    RANK,
    SITE_ROLE,
    SORT_ROLE,
    heading_cell,
    site_cell,
)

_ROOM_FOR_CONTROLS = 27  # In heights of a line. In a narrower table, names matter more.
_ROOM_FOR_FIGURES = 18  # A table that is narrower still scrolls sideways.
_NARROWEST_NAME = 6
_SITE_SCALE = 0.8 * CLOSE_SCALE  # Close enough for the turns to be drawn.


class SiteTable(QTableView):
    """Selecting rows selects their features and shows them, and the other way round."""

    visited = pyqtSignal()  # The user has turned to a row.
    site_chosen = pyqtSignal(str)  # Its id. One row alone is selected, here or on the map.
    copy_asked = pyqtSignal()
    layer_lost = pyqtSignal()

    def __init__(self, canvas: QgsMapCanvas) -> None:
        super().__init__(objectName="table")
        self._canvas = canvas
        self._layer: QgsVectorLayer | None = None
        self._copying_selection = False  # So that the rows and the layer do not echo each other.
        self._rows = QStandardItemModel(self)
        self._set_up_model()
        self._set_up_behaviour()
        self._set_up_sizes()
        self._set_up_columns()
        self.selectionModel().selectionChanged.connect(self._select_features)
        self.clicked.connect(self._visit)
        self.activated.connect(self._zoom)

    def sizeHint(self) -> QSize:
        return self.minimumSize()  # It takes whatever room is left.

    def resizeEvent(self, event: QResizeEvent) -> None:
        self._hide_what_does_not_fit()
        super().resizeEvent(event)

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if event.matches(QKeySequence.StandardKey.Copy):
            self.copy_asked.emit()
        else:
            super().keyPressEvent(event)

    def show_layer(self, layer: QgsVectorLayer | None) -> None:
        """List a layer's sites, or none."""
        if self._layer is not None:
            self._layer.selectionChanged.disconnect(self._select_rows)
            self._layer.willBeDeleted.disconnect(self._forget_layer)
            self._layer.willBeDeleted.disconnect(self.layer_lost)
        self._forget_layer()
        if layer is None:
            return
        self._layer = layer
        for site in layer.getFeatures():
            self._rows.appendRow([site_cell(site, column) for column in COLUMNS])
        self._hide_what_does_not_fit()
        layer.selectionChanged.connect(self._select_rows)
        layer.willBeDeleted.connect(self._forget_layer)
        layer.willBeDeleted.connect(self.layer_lost)
        self._select_rows()

    def sites(self, *, selected: bool = False) -> list[QgsFeature]:
        """Give the features of all rows, or of the selected ones, in the table's order."""
        if self._layer is None:
            return []
        features = self._layer.selectedFeatures() if selected else self._layer.getFeatures()
        by_id = {feature["site"]: feature for feature in features}
        listed = map(self._site_of_row, range(self.model().rowCount()))
        return [by_id[site] for site in listed if site in by_id]

    def select_site(self, site: str) -> None:
        """Select a site's row if it has one, and else none. The map stays where it is."""
        if self._layer is not None:
            self._layer.selectByIds([one.id() for one in self.sites() if one["site"] == site])

    def _site_of_row(self, row: int) -> str:
        return str(self.model().index(row, 0).data(SITE_ROLE))

    def _set_up_model(self) -> None:
        sorted_rows = QSortFilterProxyModel(self)
        sorted_rows.setSourceModel(self._rows)
        sorted_rows.setSortRole(SORT_ROLE)
        sorted_rows.setSortLocaleAware(True)
        self.setModel(sorted_rows)

    def _set_up_behaviour(self) -> None:
        self.setAccessibleName(tr("Worst sites"))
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

    def _set_up_columns(self) -> None:
        metrics = self.fontMetrics()
        for place, column in enumerate(COLUMNS):
            heading = heading_cell(column)
            self._rows.setHorizontalHeaderItem(place, heading)
            texts = (column.widest, *heading.text().split("\n"))
            text_width = max(metrics.horizontalAdvance(text) for text in texts)
            self.setColumnWidth(place, text_width + 2 * metrics.height() // 3)
        header = self.horizontalHeader()
        self.sortByColumn(COLUMNS.index(RANK), Qt.SortOrder.AscendingOrder)
        header.setSortIndicatorShown(False)  # It would cover the narrow headings.

    def _hide_what_does_not_fit(self) -> None:
        has_controls = self._layer is not None and CONTROL.key in self._layer.fields().names()
        room = self.width() / self.fontMetrics().height()
        self.setColumnHidden(COLUMNS.index(CONTROL), room < _ROOM_FOR_CONTROLS or not has_controls)
        modes = QHeaderView.ResizeMode
        is_narrow = room < _ROOM_FOR_FIGURES
        header = self.horizontalHeader()
        header.setSectionResizeMode(
            COLUMNS.index(NAME), modes.Fixed if is_narrow else modes.Stretch
        )
        if is_narrow:
            self.setColumnWidth(COLUMNS.index(NAME), _NARROWEST_NAME * self.fontMetrics().height())

    def _forget_layer(self) -> None:
        self._layer = None
        self._rows.setRowCount(0)

    def _select_features(self) -> None:
        if self._layer is None or self._copying_selection:
            return
        chosen = {row.data(SITE_ROLE) for row in self.selectionModel().selectedRows()}
        feature_ids = [site.id() for site in self.sites() if site["site"] in chosen]
        self._copying_selection = True
        self._layer.selectByIds(feature_ids)
        self._copying_selection = False
        if feature_ids:
            self._pan_to_selection(self._layer)
            self._canvas.flashFeatureIds(self._layer, feature_ids)
            self._visit()

    def _visit(self) -> None:
        self.visited.emit()
        self._tell_choice()

    def _tell_choice(self) -> None:
        rows = self.selectionModel().selectedRows()
        if len(rows) == 1:
            self.site_chosen.emit(rows[0].data(SITE_ROLE))

    def _pan_to_selection(self, layer: QgsVectorLayer) -> None:
        """Move the map only if it does not show all that is selected."""
        map_settings = self._canvas.mapSettings()
        extent = map_settings.layerExtentToOutputExtent(layer, layer.boundingBoxOfSelected())
        if not self._canvas.extent().contains(extent):
            self._canvas.panToSelected(layer)

    def _select_rows(self) -> None:
        if self._layer is None or self._copying_selection:
            return
        chosen = {site["site"] for site in self._layer.selectedFeatures()}
        selection = QItemSelection()
        for row in range(self.model().rowCount()):
            index = self.model().index(row, 0)
            if index.data(SITE_ROLE) in chosen:
                selection.select(index, index)
                self.scrollTo(index)
        flags = QItemSelectionModel.SelectionFlag
        self._copying_selection = True
        self.selectionModel().select(selection, flags.ClearAndSelect | flags.Rows)
        self._copying_selection = False
        self._tell_choice()

    def _zoom(self) -> None:
        if self.sites(selected=True):
            self._canvas.panToSelected(self._layer)
            self._canvas.zoomScale(min(self._canvas.scale(), _SITE_SCALE))
