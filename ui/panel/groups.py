"""A run's layers in the project. Only a group that the user has left untouched is ever replaced."""

from __future__ import annotations

import uuid
from collections.abc import Collection, Sequence
from dataclasses import replace

from qgis.core import QgsLayerTreeGroup, QgsLayerTreeLayer, QgsProject, QgsVectorLayer
from qgis.PyQt.QtCore import QObject, QTimer

from ..text import RESULT_MARK
from .group_records import GroupRecord, all_group_nodes, nodes_with_mark

KEY_PROPERTY = "congestion_hotspots/layer"  # Of a layer: the key by which it is declared.
_LEGEND_SETTLES_MS = 150
_DRAWING_STARTS_MS = 2000


class ResultGroup(QObject):
    """A named layer group. It is known by its `mark`, because dragging it replaces its node."""

    def __init__(self, mark: str, record: GroupRecord) -> None:
        super().__init__()
        self.mark = mark
        self._record = record  # The node's own is newer, as long as there is a node.
        self._legend_timer = QTimer(self, singleShot=True, interval=_LEGEND_SETTLES_MS)
        self._legend_timer.timeout.connect(self._unfold_anew)

    @classmethod
    def add(
        cls, name: str, layers: Sequence[QgsVectorLayer], hidden_ids: Collection[str] = ()
    ) -> ResultGroup:
        """Put layers into the project as a new group, the first one uppermost."""
        layer_ids = [layer.id() for layer in layers]
        group = cls(uuid.uuid4().hex, GroupRecord(_unused_name(name), layer_ids, list(hidden_ids)))
        group._add_node(layers)
        return group

    @classmethod
    def find(cls, mark: str) -> ResultGroup | None:
        """Take up a group again, as in a reopened project. Give None if it is gone."""
        node = next(nodes_with_mark(mark), None)
        return None if node is None else cls(mark, GroupRecord.read(node))

    @classmethod
    def shown(cls) -> list[ResultGroup]:
        """Give the groups that are on the map."""
        marks = [node.customProperty(RESULT_MARK) for node in all_group_nodes() if node.isVisible()]
        return list(filter(None, map(cls.find, filter(None, marks))))

    @property
    def kept(self) -> bool:
        """Whether the user has asked for it to stay."""
        return self._current_record().kept

    @kept.setter
    def kept(self, kept: bool) -> None:
        self._write_record(replace(self._current_record(), kept=kept))

    @property
    def main_layer(self) -> QgsVectorLayer | None:
        """The first layer, or None if it is gone."""
        return QgsProject.instance().mapLayer(next(iter(self._record.layer_ids), ""))

    def layer(self, key: str) -> QgsVectorLayer | None:
        """Give the layer that is declared with a key, such as "sites", if the project has it."""
        for layer in map(QgsProject.instance().mapLayer, self._record.layer_ids):
            if layer is not None and layer.customProperty(KEY_PROPERTY) == key:
                return layer
        return None

    def show_alone(self) -> None:
        """Show it, and hide the other results: two runs drawn together would mislead."""
        if self._find_node() is None:
            return
        for node in all_group_nodes():
            mark = node.customProperty(RESULT_MARK)
            if mark:
                node.setItemVisibilityChecked(mark == self.mark)
                node.setExpanded(mark == self.mark)
        self._legend_timer.start()

    def preview(self, layer: QgsVectorLayer | None) -> None:
        """Show a layer in the place of the group's own, or those again for None."""
        project = QgsProject.instance()
        record = self._current_record()
        if layer is None and not record.is_previewing:
            return  # The user's own ticks stay.
        if project.mapLayer(record.preview_id):
            _remove_layers([record.preview_id])
        preview_id = "" if layer is None else layer.id()
        self._write_record(replace(record, is_previewing=layer is not None, preview_id=preview_id))

        node = self._find_node()
        if node is not None:
            self._show_only(node, record.shown_ids if layer is None else [])
        if layer is None:
            return
        if node is None:
            self._add_node([layer])
        else:
            project.addMapLayer(layer, addToLegend=False)
            node.insertLayer(0, layer)

    def keep_preview(self) -> None:
        """Have the next preview hide the present one's layer, and not remove it."""
        self._write_record(replace(self._current_record(), preview_id=""))

    def retire(self) -> None:
        """Remove it from the project, unless the user has kept, changed or rearranged it."""
        if self.kept:
            return
        self.preview(None)
        node = self._find_node()
        record = self._current_record()
        if node is None or record.touched or node.name() != record.name:
            return
        project = QgsProject.instance()
        remaining_ids = [layer_id for layer_id in record.layer_ids if project.mapLayer(layer_id)]
        if _holds_exactly(node, remaining_ids):
            _remove_layers(remaining_ids)
            node.parent().removeChildNode(node)

    def _current_record(self) -> GroupRecord:
        node = self._find_node()
        return self._record if node is None else GroupRecord.read(node)

    def _write_record(self, record: GroupRecord) -> None:
        self._record = record
        node = self._find_node()
        if node is not None:
            record.write(node)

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
                child.setItemVisibilityChecked(child.layerId() in shown_ids)
                child.setExpanded(child.layerId() in shown_ids[:1])

    def _find_node(self) -> QgsLayerTreeGroup | None:
        return next(nodes_with_mark(self.mark), None)

    def _add_node(self, layers: Sequence[QgsVectorLayer]) -> None:
        project = QgsProject.instance()
        node = QgsLayerTreeGroup(self._record.name)
        node.setCustomProperty(RESULT_MARK, self.mark)
        self._record.write(node)
        for layer in layers:
            project.addMapLayer(layer, addToLegend=False)
            child = node.addLayer(layer)
            child.setItemVisibilityChecked(layer.id() not in self._record.hidden_ids)
            child.setExpanded(False)
        # Only now, as the view does not unfold an empty group.
        project.layerTreeRoot().insertChildNode(0, node)
        ticked = [child for child in node.children() if child.itemVisibilityChecked()]
        for child in ticked[:1]:
            child.setExpanded(True)  # After the insertion: QGIS folds a long legend as it comes.


def _remove_layers(layer_ids: list[str]) -> None:
    """Remove layers, but let their styles' expressions live a little longer.

    QGIS 3.22 crashes if those are freed just as the map's thread copies them to start drawing.
    """
    project = QgsProject.instance()
    layers = [project.mapLayer(layer_id) for layer_id in layer_ids]
    styles = [style for layer in layers for style in (layer.renderer(), layer.labeling())]
    copies = [style.clone() for style in styles if style is not None]
    QTimer.singleShot(_DRAWING_STARTS_MS, lambda: copies.clear())
    project.removeMapLayers(layer_ids)


def _unused_name(name: str) -> str:
    taken = {node.name() for node in all_group_nodes()}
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
