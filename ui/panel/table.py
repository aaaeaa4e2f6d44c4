"""The sortable table of hotspots, a row for each site, linked both ways to their layer."""

from __future__ import annotations

from html import escape
from typing import Any

from qgis.PyQt.QtCore import (
    QItemSelection,
    QItemSelectionModel,
    QLocale,
    QSortFilterProxyModel,
    Qt,
    pyqtSignal,
)
from qgis.PyQt.QtGui import QStandardItem, QStandardItemModel
from qgis.PyQt.QtWidgets import QAbstractItemView, QHeaderView, QTableView

from ...mcm.declarations.fields import JUNCTION_FIELDS
from ..text import tr

_HEADINGS = {
    "site_rank": "#",
    "name": "Streets",
    "site_dq": "Queue\nveh/h",
    "delay_min": "Wait\nmin",
}
_FIELDS = {field.key: field for field in JUNCTION_FIELDS}
_SORT, _FEATURE = Qt.ItemDataRole.UserRole, Qt.ItemDataRole.UserRole + 1
_STREET_ZOOM = 10_000


class HotspotTable(QTableView):
    """Selecting rows selects their features and shows them, and the other way round."""

    visited = pyqtSignal()  # The user has turned to a row.

    def __init__(self, canvas: Any) -> None:
        super().__init__(objectName="table")
        self._canvas = canvas
        self._layer: Any = None
        self._following = False
        self._rows = QStandardItemModel(0, len(_HEADINGS), self)
        for column, (key, heading) in enumerate(_HEADINGS.items()):
            item = QStandardItem(tr(heading))
            item.setToolTip(f"{tr(_FIELDS[key].label)}. {tr(_FIELDS[key].help)}")
            self._rows.setHorizontalHeaderItem(column, item)
        ordered = QSortFilterProxyModel(self)
        ordered.setSourceModel(self._rows)
        ordered.setSortRole(_SORT)
        ordered.setSortLocaleAware(True)
        self.setModel(ordered)
        self.setAccessibleName(tr("Hotspots"))
        self.setSelectionBehavior(QAbstractItemView.SelectionBehavior.SelectRows)
        self.setEditTriggers(QAbstractItemView.EditTrigger.NoEditTriggers)
        self.setTabKeyNavigation(False)
        self.setWordWrap(False)
        self.setShowGrid(False)
        self.setSortingEnabled(True)
        self.sortByColumn(0, Qt.SortOrder.AscendingOrder)
        self.verticalHeader().hide()
        self.verticalHeader().setDefaultSectionSize(self.fontMetrics().height() + 6)
        self.horizontalHeader().setMinimumSectionSize(self.fontMetrics().height())
        for column, sample in ((0, "000"), (2, "00,000"), (3, "000.0")):
            heading = self._rows.horizontalHeaderItem(column).text().split("\n")
            widths = map(self.fontMetrics().horizontalAdvance, (sample, *heading))
            self.setColumnWidth(column, max(widths) + self.fontMetrics().height())
        self.horizontalHeader().setSectionResizeMode(1, QHeaderView.ResizeMode.Stretch)
        self.setMinimumHeight(9 * self.fontMetrics().height())
        self.selectionModel().selectionChanged.connect(self._select_features)
        self.clicked.connect(self.visited)
        self.activated.connect(self._zoom)

    def sizeHint(self) -> Any:
        return self.minimumSize()  # It takes whatever room is left.

    def resizeEvent(self, event: Any) -> None:
        self.setColumnHidden(
            3, self.width() < 19 * self.fontMetrics().height()
        )  # Names matter more.
        super().resizeEvent(event)

    def show_layer(self, layer: Any) -> None:
        """List a layer's hotspots, or none."""
        if self._layer is not None:
            self._layer.selectionChanged.disconnect(self._select_rows)
            self._layer.willBeDeleted.disconnect(self._forget)
        self._forget()
        self._layer = layer
        if layer is not None:
            sites: dict[str, list[Any]] = {}
            for feature in sorted(layer.getFeatures(), key=lambda feature: feature["rank"]):
                sites.setdefault(feature["site"], []).append(feature)
            for features in sites.values():
                self._rows.appendRow([_item(features, key) for key in _HEADINGS])
            layer.selectionChanged.connect(self._select_rows)
            layer.willBeDeleted.connect(self._forget)
            self._select_rows()

    def selected(self) -> list[Any]:
        """Give the features of the selected hotspots."""
        return self._layer.selectedFeatures() if self._layer is not None else []

    def _forget(self) -> None:
        self._layer = None
        self._rows.setRowCount(0)

    def _select_features(self) -> None:
        if self._layer is not None and not self._following:
            ids = [x for row in self.selectionModel().selectedRows() for x in row.data(_FEATURE)]
            self._following = True
            self._layer.selectByIds(ids)
            self._following = False
            if ids:
                seen = self._canvas.mapSettings().layerExtentToOutputExtent(
                    self._layer, self._layer.boundingBoxOfSelected()
                )
                if not self._canvas.extent().contains(seen):
                    self._canvas.panToSelected(self._layer)
                self._canvas.flashFeatureIds(self._layer, ids)
                self.visited.emit()

    def _select_rows(self) -> None:
        if self._following:
            return
        ids, model, rows = set(self._layer.selectedFeatureIds()), self.model(), QItemSelection()
        for index in (model.index(row, 0) for row in range(model.rowCount())):
            if ids.intersection(index.data(_FEATURE)):
                rows.select(index, index)
                self.scrollTo(index)
        flags = QItemSelectionModel.SelectionFlag
        self._following = True
        self.selectionModel().select(rows, flags.ClearAndSelect | flags.Rows)
        self._following = False

    def _zoom(self) -> None:
        if self.selected():
            self._canvas.panToSelected(self._layer)
            self._canvas.zoomScale(min(self._canvas.scale(), _STREET_ZOOM))


def _item(features: list[Any], key: str) -> Any:
    feature = features[0]
    field, value = _FIELDS[key], feature[key]
    if field.kind is str:
        value = value or feature["jid"]
        item = QStandardItem(value)
        item.setToolTip(f"<p>{escape(value)}</p>")
    else:
        item = QStandardItem(QLocale().toString(float(value), "f", field.digits))
        item.setTextAlignment(Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter)
    item.setData(value, _SORT)
    item.setData([x.id() for x in features], _FEATURE)
    return item
