"""A run's layers in the project. Only a group that the user has left untouched is ever replaced."""

from __future__ import annotations

import uuid
from collections.abc import Iterator, Sequence

from qgis.core import QgsLayerTreeGroup, QgsLayerTreeLayer, QgsProject, QgsVectorLayer
from qgis.PyQt.QtCore import QObject, QTimer

from ..text import RESULT_MARK

_LEGEND_SETTLES_MS = 150


class ResultGroup(QObject):
    """A named layer group. It is known by a mark, because dragging it replaces its node."""

    def __init__(self, name: str, layers: Sequence[QgsVectorLayer]) -> None:
        super().__init__()
        self.kept = False
        self._name = _unused_name(name)
        self._mark = uuid.uuid4().hex
        self._layer_ids = [layer.id() for layer in layers]
        self._preview_id = ""
        self._touched = False
        self._original_node = self._add_node(layers)
        self._legend_timer = QTimer(self, singleShot=True, interval=_LEGEND_SETTLES_MS)
        self._legend_timer.timeout.connect(self._unfold_anew)

    @property
    def main_layer(self) -> QgsVectorLayer | None:
        """The first layer, or None if it is gone."""
        return QgsProject.instance().mapLayer(self._layer_ids[0])

    def show_alone(self) -> None:
        """Show it, and hide the other results: two runs drawn together would mislead."""
        if self._find_node() is None:
            return
        for node in _all_group_nodes():
            mark = node.customProperty(RESULT_MARK)
            if mark:
                node.setItemVisibilityChecked(mark == self._mark)
                node.setExpanded(mark == self._mark)
        self._legend_timer.start()

    def preview(self, layer: QgsVectorLayer | None) -> None:
        """Show a layer in the place of the group's own, or those again for None."""
        project = QgsProject.instance()
        if project.mapLayer(self._preview_id):
            project.removeMapLayer(self._preview_id)
        self._preview_id = "" if layer is None else layer.id()

        node = self._find_node()
        if node is not None:
            self._show_only(node, self._layer_ids if layer is None else [])
        if layer is None:
            return
        if node is None:
            self._original_node = self._add_node([layer])
        else:
            self._add_to_project(layer)
            node.insertLayer(0, layer)

    def retire(self) -> None:
        """Remove it from the project, unless the user has kept, changed or rearranged it."""
        if self.kept:
            return
        self.preview(None)
        node = self._find_node()
        if node is None or node is not self._original_node:
            return
        if self._touched or node.name() != self._name:
            return
        project = QgsProject.instance()
        remaining_ids = [layer_id for layer_id in self._layer_ids if project.mapLayer(layer_id)]
        if _holds_exactly(node, remaining_ids):
            project.removeMapLayers(remaining_ids)
            node.parent().removeChildNode(node)

    def _unfold_anew(self) -> None:
        """QGIS sizes a legend's symbols after its rows, which clip them until they unfold again."""
        node = self._find_node()
        if node is not None and node.isExpanded():
            node.setExpanded(False)
            node.setExpanded(True)

    def _show_only(self, node: QgsLayerTreeGroup, shown_ids: Sequence[str]) -> None:
        """Hide the group's other results. Layers that the user has put into it stay as they are."""
        for child in node.findLayers():
            if child.layer() and child.layer().customProperty(RESULT_MARK):
                is_shown = child.layerId() in shown_ids
                child.setItemVisibilityChecked(is_shown)
                child.setExpanded(is_shown and child.layerId() == self._layer_ids[0])

    def _find_node(self) -> QgsLayerTreeGroup | None:
        for node in _all_group_nodes():
            if node.customProperty(RESULT_MARK) == self._mark:
                return node
        return None

    def _add_node(self, layers: Sequence[QgsVectorLayer]) -> QgsLayerTreeGroup:
        node = QgsLayerTreeGroup(self._name)
        node.setCustomProperty(RESULT_MARK, self._mark)
        for layer in layers:
            self._add_to_project(layer)
            node.addLayer(layer).setExpanded(layer is layers[0])
        # Only now, as the view does not unfold an empty group.
        QgsProject.instance().layerTreeRoot().insertChildNode(0, node)
        node.children()[0].setExpanded(True)  # QGIS folds a long legend as it comes.
        return node

    def _add_to_project(self, layer: QgsVectorLayer) -> None:
        QgsProject.instance().addMapLayer(layer, addToLegend=False)
        layer.nameChanged.connect(self._notice_touch)
        layer.styleChanged.connect(self._notice_touch)
        layer.editingStarted.connect(self._notice_touch)
        layer.dataSourceChanged.connect(self._notice_touch)

    def _notice_touch(self) -> None:
        self._touched = True
        if self.sender().id() == self._preview_id:
            self._preview_id = ""  # It is the user's now.


def _all_group_nodes() -> Iterator[QgsLayerTreeGroup]:
    return _group_nodes_below(QgsProject.instance().layerTreeRoot())


def _group_nodes_below(parent: QgsLayerTreeGroup) -> Iterator[QgsLayerTreeGroup]:
    for node in parent.findGroups():
        yield node
        yield from _group_nodes_below(node)


def _unused_name(name: str) -> str:
    taken = {node.name() for node in _all_group_nodes()}
    candidate = name
    number = 1
    while candidate in taken:
        number += 1
        candidate = f"{name} ({number})"
    return candidate


def _holds_exactly(node: QgsLayerTreeGroup, layer_ids: list[str]) -> bool:
    children = node.children()
    if not all(isinstance(child, QgsLayerTreeLayer) for child in children):
        return False
    return [child.layerId() for child in children] == layer_ids
