"""A run's layers in the project. Only a group that the user has left untouched is ever replaced."""

from __future__ import annotations

import uuid
from collections.abc import Iterator, Sequence
from typing import Any

from qgis.core import QgsLayerTreeGroup, QgsProject
from qgis.PyQt.QtCore import QObject

from ..text import RESULT_MARK


def _groups(parent: Any = None) -> Iterator[Any]:
    for group in (parent or QgsProject.instance().layerTreeRoot()).findGroups():
        yield group
        yield from _groups(group)


class ResultGroup(QObject):
    """A named layer group. It is known by a mark, because dragging it replaces its node."""

    def __init__(self, name: str, layers: Sequence[Any]) -> None:
        super().__init__()
        taken = {group.name() for group in _groups()}
        names = (name if n == 1 else f"{name} ({n})" for n in range(1, len(taken) + 2))
        self._name = next(x for x in names if x not in taken)
        self._mark = uuid.uuid4().hex
        self._ids = [layer.id() for layer in layers]
        self._preview = ""
        self._touched = False
        self.kept = False
        self._first_node = self._new_node(layers)

    @property
    def main(self) -> Any:
        """The first layer, or None if it is gone."""
        return QgsProject.instance().mapLayer(self._ids[0])

    def show_alone(self) -> None:
        """Show it, and hide the other results: two runs drawn together would mislead."""
        for node in _groups() if self._node() is not None else ():
            if mark := node.customProperty(RESULT_MARK):
                node.setItemVisibilityChecked(mark == self._mark)
                node.setExpanded(mark == self._mark)

    def preview(self, layer: Any) -> None:
        """Show a layer in the place of the group's own, or those again for None."""
        project = QgsProject.instance()
        if project.mapLayer(self._preview):
            project.removeMapLayer(self._preview)
        self._preview, node = layer.id() if layer else "", self._node()
        for own in node.findLayers() if node is not None else ():
            if own.layer() and own.layer().customProperty(RESULT_MARK):
                shown = layer is None and own.layerId() in self._ids
                own.setItemVisibilityChecked(shown)
                own.setExpanded(shown and own.layerId() == self._ids[0])
        if layer is not None and node is None:
            self._first_node = self._new_node([layer])
        elif layer is not None:
            node.insertLayer(0, self._adopted(layer))

    def retire(self) -> None:
        """Remove it from the project, unless the user has kept, changed or rearranged it."""
        if self.kept:
            return
        self.preview(None)
        project, node = QgsProject.instance(), self._node()
        if self._touched or node is not self._first_node or node.name() != self._name:
            return
        present = [x for x in self._ids if project.mapLayer(x)]
        if [getattr(child, "layerId", str)() for child in node.children()] == present:
            project.removeMapLayers(present)
            node.parent().removeChildNode(node)

    def _node(self) -> Any:
        return next((x for x in _groups() if x.customProperty(RESULT_MARK) == self._mark), None)

    def _new_node(self, layers: Sequence[Any]) -> Any:
        node = QgsLayerTreeGroup(self._name)
        node.setCustomProperty(RESULT_MARK, self._mark)
        for layer in layers:
            node.addLayer(self._adopted(layer)).setExpanded(layer is layers[0])
        # Only now, as the view does not unfold an empty group.
        QgsProject.instance().layerTreeRoot().insertChildNode(0, node)
        return node

    def _adopted(self, layer: Any) -> Any:
        QgsProject.instance().addMapLayer(layer, False)
        for signal in (
            layer.nameChanged,
            layer.styleChanged,
            layer.editingStarted,
            layer.dataSourceChanged,
        ):
            signal.connect(self._touch)
        return layer

    def _touch(self) -> None:
        self._touched = True
        if self.sender().id() == self._preview:
            self._preview = ""  # It is the user's now.
