"""A run's layers in the project. Only a group that the user has left untouched is ever replaced."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

from qgis.core import QgsLayerTreeGroup, QgsProject
from qgis.PyQt import sip
from qgis.PyQt.QtCore import QObject

from ..text import RESULT_MARK


class ResultGroup(QObject):
    """A named layer group at the top of the layer tree."""

    def __init__(self, name: str, layers: Sequence[Any]) -> None:
        super().__init__()
        root = QgsProject.instance().layerTreeRoot()
        taken = {group.name() for group in root.findGroups()}
        names = (
            name if number == 1 else f"{name} ({number})" for number in range(1, len(taken) + 2)
        )
        self._node = QgsLayerTreeGroup(next(x for x in names if x not in taken))
        self._node.setCustomProperty(RESULT_MARK, True)
        self._node.nameChanged.connect(self._touch)
        self._ids: list[str] = []
        self._preview = ""
        self.kept = False
        for layer in layers:
            self._add(layer, len(self._ids)).setExpanded(not self._ids[1:])
            for signal in (
                layer.nameChanged,
                layer.styleChanged,
                layer.editingStarted,
                layer.dataSourceChanged,
            ):
                signal.connect(self._touch)
        root.insertChildNode(0, self._node)  # Only now, as the view does not unfold an empty group.

    @property
    def main(self) -> Any:
        """The first layer, or None if it is gone."""
        return QgsProject.instance().mapLayer(self._ids[0])

    def show_alone(self) -> None:
        """Show it, and hide the other results: two runs drawn together would mislead."""
        for node in QgsProject.instance().layerTreeRoot().findGroups():
            if node.customProperty(RESULT_MARK):
                node.setItemVisibilityChecked(node is self._node)
                node.setExpanded(node is self._node)

    def preview(self, layer: Any) -> None:
        """Show a layer in the place of the group's own, or those again for None."""
        project = QgsProject.instance()
        if self._preview:
            self._ids.remove(self._preview)
            if project.mapLayer(self._preview):
                project.removeMapLayer(self._preview)
        self._preview = ""
        if sip.isdeleted(self._node):
            return
        for node in self._node.findLayers():
            if node.layerId() in self._ids:
                node.setItemVisibilityChecked(layer is None)
                node.setExpanded(layer is None and node.layerId() == self._ids[0])
        if layer is not None:
            layer.setCustomProperty("skipMemoryLayersCheck", 1)
            self._add(layer, 0)
            self._preview = layer.id()

    def retire(self) -> None:
        """Remove it from the project, unless the user has kept, changed or rearranged it."""
        self.preview(None)
        if self.kept or sip.isdeleted(self._node):
            return
        project, children = QgsProject.instance(), self._node.children()
        own = all(
            not isinstance(x, QgsLayerTreeGroup) and x.layerId() in self._ids for x in children
        )
        if own and len(children) == sum(project.mapLayer(x) is not None for x in self._ids):
            project.removeMapLayers([x.layerId() for x in children])
            self._node.parent().removeChildNode(self._node)

    def _add(self, layer: Any, place: int) -> Any:
        QgsProject.instance().addMapLayer(layer, False)
        self._ids.append(layer.id())
        return self._node.insertLayer(place, layer)

    def _touch(self) -> None:
        self.kept = True
