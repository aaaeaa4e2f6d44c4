"""The sortable table of hotspots, a row for each site, linked both ways to their layer."""

from __future__ import annotations

from html import escape

from qgis.core import QgsFeature, QgsVectorLayer
from qgis.gui import QgsMapCanvas
from qgis.PyQt.QtCore import (
    QItemSelection,
    QItemSelectionModel,
    QLocale,
    QSize,
    QSortFilterProxyModel,
    Qt,
    pyqtSignal,
)
from qgis.PyQt.QtGui import QResizeEvent, QStandardItem, QStandardItemModel
from qgis.PyQt.QtWidgets import QAbstractItemView, QHeaderView, QTableView

from ...mcm.declarations.fields import JUNCTION_FIELDS
from ..text import tr

_HEADINGS = {
    "site_rank": "#",
    "name": "Streets",
    "site_dq": "Queue\nveh/h",
    "delay_min": "Wait\nmin",
}
_RANK_COLUMN, _NAME_COLUMN, _QUEUE_COLUMN, _WAIT_COLUMN = range(len(_HEADINGS))
_WIDEST_NUMBERS = {_RANK_COLUMN: "000", _QUEUE_COLUMN: "00,000", _WAIT_COLUMN: "000.0"}
_WIDTH_FOR_ALL_COLUMNS = 19  # In heights of a line of text.
_FIELDS = {field.key: field for field in JUNCTION_FIELDS}
_SORT_ROLE = Qt.ItemDataRole.UserRole
_FEATURE_IDS_ROLE = Qt.ItemDataRole.UserRole + 1
_STREET_SCALE = 10_000


class HotspotTable(QTableView):
    """Selecting rows selects their features and shows them, and the other way round."""

    visited = pyqtSignal()  # The user has turned to a row.

    def __init__(self, canvas: QgsMapCanvas) -> None:
        super().__init__(objectName="table")
        self._canvas = canvas
        self._layer: QgsVectorLayer | None = None
        self._copying_selection = False  # So that the rows and the layer do not echo each other.
        self._rows = QStandardItemModel(0, len(_HEADINGS), self)
        self._set_up_model()
        self._set_up_behaviour()
        self._set_up_sizes()
        self.selectionModel().selectionChanged.connect(self._select_features)
        self.clicked.connect(self.visited)
        self.activated.connect(self._zoom)

    def sizeHint(self) -> QSize:
        return self.minimumSize()  # It takes whatever room is left.

    def resizeEvent(self, event: QResizeEvent) -> None:
        is_narrow = self.width() < _WIDTH_FOR_ALL_COLUMNS * self.fontMetrics().height()
        self.setColumnHidden(_WAIT_COLUMN, is_narrow)  # Names matter more.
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
        for hotspots in _hotspots_by_site(layer):
            self._rows.appendRow([_cell(hotspots, key) for key in _HEADINGS])
        layer.selectionChanged.connect(self._select_rows)
        layer.willBeDeleted.connect(self._forget_layer)
        self._select_rows()

    def selected_hotspots(self) -> list[QgsFeature]:
        """Give the features that are selected in the layer."""
        return self._layer.selectedFeatures() if self._layer is not None else []

    def _set_up_model(self) -> None:
        for column, (key, heading) in enumerate(_HEADINGS.items()):
            item = QStandardItem(tr(heading))
            item.setToolTip(f"{tr(_FIELDS[key].label)}. {tr(_FIELDS[key].help)}")
            self._rows.setHorizontalHeaderItem(column, item)
        sorted_rows = QSortFilterProxyModel(self)
        sorted_rows.setSourceModel(self._rows)
        sorted_rows.setSortRole(_SORT_ROLE)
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
        self.sortByColumn(_RANK_COLUMN, Qt.SortOrder.AscendingOrder)

    def _set_up_sizes(self) -> None:
        metrics = self.fontMetrics()
        line_height = metrics.height()
        self.verticalHeader().hide()
        self.verticalHeader().setDefaultSectionSize(line_height + 6)
        self.horizontalHeader().setMinimumSectionSize(line_height)
        for column, number in _WIDEST_NUMBERS.items():
            heading_lines = self._rows.horizontalHeaderItem(column).text().split("\n")
            text_width = max(metrics.horizontalAdvance(text) for text in (number, *heading_lines))
            self.setColumnWidth(column, text_width + line_height)
        self.horizontalHeader().setSectionResizeMode(_NAME_COLUMN, QHeaderView.ResizeMode.Stretch)
        self.setMinimumHeight(9 * line_height)

    def _forget_layer(self) -> None:
        self._layer = None
        self._rows.setRowCount(0)

    def _select_features(self) -> None:
        if self._layer is None or self._copying_selection:
            return
        feature_ids = []
        for row in self.selectionModel().selectedRows():
            feature_ids += row.data(_FEATURE_IDS_ROLE)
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
            if feature_ids.intersection(index.data(_FEATURE_IDS_ROLE)):
                selection.select(index, index)
                self.scrollTo(index)
        flags = QItemSelectionModel.SelectionFlag
        self._copying_selection = True
        self.selectionModel().select(selection, flags.ClearAndSelect | flags.Rows)
        self._copying_selection = False

    def _zoom(self) -> None:
        if self.selected_hotspots():
            self._canvas.panToSelected(self._layer)
            self._canvas.zoomScale(min(self._canvas.scale(), _STREET_SCALE))


def _hotspots_by_site(layer: QgsVectorLayer) -> list[list[QgsFeature]]:
    """Give each site's hotspots, the worst first."""
    sites: dict[str, list[QgsFeature]] = {}
    for hotspot in sorted(layer.getFeatures(), key=lambda hotspot: hotspot["rank"]):
        sites.setdefault(hotspot["site"], []).append(hotspot)
    return list(sites.values())


def _cell(hotspots: list[QgsFeature], key: str) -> QStandardItem:
    """Make a site's cell, which shows the value of its worst hotspot."""
    worst = hotspots[0]
    field = _FIELDS[key]
    if field.kind is str:
        value = worst[key] or worst["jid"]
        item = QStandardItem(value)
        item.setToolTip(f"<p>{escape(value)}</p>")
    else:
        value = worst[key]
        item = QStandardItem(QLocale().toString(float(value), "f", field.digits))
        item.setTextAlignment(Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter)
    item.setData(value, _SORT_ROLE)
    item.setData([hotspot.id() for hotspot in hotspots], _FEATURE_IDS_ROLE)
    return item
