"""What the panel does when layers come into the project, or change there."""

from __future__ import annotations

from collections.abc import Iterable

from qgis.core import QgsMapLayer, QgsProject, QgsVectorLayer
from qgis.PyQt.QtCore import QObject, pyqtSignal

from ...mcm.drawing.looks import STYLE_NAME
from ..compat import save_default_style
from ..saving.layers import is_being_moved
from ..text import RESULT_MARK
from .form import SettingsForm


class LayerWatcher(QObject):
    """Notices edits of the roads, and results that are made permanent."""

    roads_edited = pyqtSignal()

    def __init__(self, form: SettingsForm) -> None:
        super().__init__(form)
        self._form = form

    def watch(self, new_layers: Iterable[QgsMapLayer]) -> None:
        """Follow some more layers, and keep all results out of the form's boxes."""
        for layer in new_layers:
            if not isinstance(layer, QgsVectorLayer):
                continue
            if layer.customProperty(RESULT_MARK):
                layer.dataSourceChanged.connect(self._store_style)
            else:
                layer.subsetStringChanged.connect(self._notice_edit)
                layer.afterCommitChanges.connect(self._notice_edit)
        all_layers = QgsProject.instance().mapLayers().values()
        self._form.leave_out([layer for layer in all_layers if layer.customProperty(RESULT_MARK)])

    def _notice_edit(self) -> None:
        if self.sender() is self._form.roads.currentLayer():
            self.roads_edited.emit()

    def _store_style(self) -> None:
        """Give a result that is made permanent its style and its settings in its own file."""
        layer = self.sender()
        if layer.isValid() and layer.storageType() == "GPKG" and not is_being_moved(layer):
            save_default_style(layer, STYLE_NAME, layer.metadata().abstract())
