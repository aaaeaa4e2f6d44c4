"""What is known of a group of results. Its node holds that, so the project saves it."""

from __future__ import annotations

import json
from collections.abc import Iterable, Iterator
from dataclasses import asdict, dataclass, replace

from qgis.core import QgsLayerTreeGroup, QgsMapLayer, QgsProject, QgsVectorLayer
from qgis.PyQt.QtCore import QObject

from ..saving.layers import is_being_moved
from ..text import RESULT_MARK

_RECORD_PROPERTY = "congestion_hotspots/group"


@dataclass(frozen=True)
class GroupRecord:
    """A group as it was made, and what the user has done with it since."""

    name: str
    layer_ids: list[str]  # From the top down.
    hidden_ids: list[str]  # Those that start unticked.
    is_previewing: bool = False  # Its own layers are unticked, for the sake of another.
    preview_id: str = ""  # That one, unless the user has made it their own.
    kept: bool = False
    touched: bool = False

    @classmethod
    def read(cls, node: QgsLayerTreeGroup) -> GroupRecord:
        """Give a node's record. A group of another release may have been touched unseen."""
        try:
            return cls(**json.loads(node.customProperty(_RECORD_PROPERTY, "")))
        except (ValueError, TypeError):
            return cls(node.name(), node.findLayerIds(), [], touched=True)

    def write(self, node: QgsLayerTreeGroup) -> None:
        """Keep it in a node."""
        node.setCustomProperty(_RECORD_PROPERTY, json.dumps(asdict(self)))

    @property
    def shown_ids(self) -> list[str]:
        """The layers that start ticked."""
        return [layer_id for layer_id in self.layer_ids if layer_id not in self.hidden_ids]


class TouchWatcher(QObject):
    """Records that the user has changed or dragged a group, whether or not the panel is open."""

    def __init__(self) -> None:
        super().__init__()
        project = QgsProject.instance()
        project.layersAdded.connect(self._watch)
        project.layerTreeRoot().addedChildren.connect(self._notice_copies)
        self._watch(project.mapLayers().values())

    def _watch(self, layers: Iterable[QgsMapLayer]) -> None:
        for layer in layers:
            if isinstance(layer, QgsVectorLayer) and layer.customProperty(RESULT_MARK):
                layer.nameChanged.connect(self._notice_touch)
                layer.styleChanged.connect(self._notice_touch)
                layer.editingStarted.connect(self._notice_touch)
                layer.dataSourceChanged.connect(self._notice_touch)

    def _notice_touch(self) -> None:
        if is_being_moved(self.sender()):
            return
        layer_id = self.sender().id()
        for node in _result_nodes():
            record = GroupRecord.read(node)
            if layer_id == record.preview_id:
                replace(record, touched=True, preview_id="").write(node)  # It is the user's now.
            elif layer_id in record.layer_ids:
                replace(record, touched=True).write(node)

    def _notice_copies(self) -> None:
        """Notice a drag, which adds a copy of the node before it removes the node."""
        nodes = _result_nodes()
        marks = [node.customProperty(RESULT_MARK) for node in nodes]
        for node, mark in zip(nodes, marks):
            if marks.count(mark) > 1:
                replace(GroupRecord.read(node), touched=True).write(node)


def nodes_with_mark(mark: str) -> Iterator[QgsLayerTreeGroup]:
    """Give the node of one group of results, and any copies of it."""
    return (node for node in _result_nodes() if node.customProperty(RESULT_MARK) == mark)


def all_group_nodes() -> Iterator[QgsLayerTreeGroup]:
    """Give every group in the Layers panel, from the top down."""
    return _group_nodes_below(QgsProject.instance().layerTreeRoot())


def _result_nodes() -> list[QgsLayerTreeGroup]:
    return [node for node in all_group_nodes() if node.customProperty(RESULT_MARK)]


def _group_nodes_below(parent: QgsLayerTreeGroup) -> Iterator[QgsLayerTreeGroup]:
    for node in parent.findGroups():
        yield node
        yield from _group_nodes_below(node)
