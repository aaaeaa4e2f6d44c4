"""QGIS's entry points: the Processing provider, the toolbar action and the panel."""

from __future__ import annotations

import sys
from html import escape

from qgis.core import Qgis, QgsApplication, QgsMapLayer
from qgis.gui import QgisInterface
from qgis.PyQt import sip
from qgis.PyQt.QtCore import Qt

from .mcm.run.saved_settings import SavedSettings
from .mcm.run.settings import Settings
from .ui.compat import QAction
from .ui.panel.dock import HotspotsDock
from .ui.panel.group_records import TouchWatcher
from .ui.panel.saved_run import RUN_KEY
from .ui.processing.panel_settings import PanelSettings
from .ui.processing.provider import Provider
from .ui.project_entries import layer_ids_in_project, settings_in_project
from .ui.saved_work import SavedWork
from .ui.saving.fits import FIT_NEWS, ProjectFits
from .ui.saving.store import ProjectStore
from .ui.text import TITLE, icon, load_translation, tr

_PANEL_WIDTH = 24  # In heights of a line of text.


class CongestionHotspots:
    """The plugin. Under qgis_process there is no `iface`, and only the provider is set up."""

    def __init__(self, iface: QgisInterface) -> None:
        self._iface = iface
        self._translator = load_translation()  # It leaves Qt again when it is freed.
        self._provider: Provider | None = None
        self._action: QAction | None = None
        self._saved_work = SavedWork()
        self._fits = ProjectFits(self._saved_work)
        self._store: ProjectStore | None = None
        self._touch_watcher: TouchWatcher | None = None
        self._dock: HotspotsDock | None = None

    def initProcessing(self) -> None:
        """Add the algorithms to the toolbox."""
        if self._provider is None:
            self._provider = Provider(self._chosen_layers, self._panel_settings)
            QgsApplication.processingRegistry().addProvider(self._provider)

    def initGui(self) -> None:
        """Add the action to the toolbar and the Vector menu, and follow the project."""
        self.initProcessing()
        self._touch_watcher = TouchWatcher()
        self._store = ProjectStore(self._saved_work)
        self._store.warned.connect(self._warn)
        self._store.read()
        self._saved_work.stored.connect(self._fits.update_results)
        self._saved_work.replaced.connect(self._resume_study)
        FIT_NEWS.made.connect(self._fits.add)
        self._action = QAction(icon(), tr("Find congestion hotspots"), self._iface.mainWindow())
        self._action.setObjectName("congestionHotspotsAction")
        self._action.triggered.connect(self._open_panel)
        self._iface.addToolBarIcon(self._action)
        self._iface.addPluginToVectorMenu(TITLE, self._action)

    def unload(self) -> None:
        """Stop any run, and remove all that was added."""
        if self._dock is not None:
            self._dock.shut_down()
            self._iface.removeDockWidget(self._dock)
            # At once: a signal that reached it after this code has left QGIS would crash.
            sip.delete(self._dock)
            self._dock = None
        if self._store is not None:
            FIT_NEWS.made.disconnect(self._fits.add)
            self._store.shut_down()
            sip.delete(self._store)
            self._store = None
        if self._touch_watcher is not None:
            sip.delete(self._touch_watcher)
            self._touch_watcher = None
        if self._action is not None:
            self._iface.removeToolBarIcon(self._action)
            self._iface.removePluginVectorMenu(TITLE, self._action)
            self._action.setParent(None)
            self._action.deleteLater()
            self._action = None
        if self._provider is not None:
            QgsApplication.processingRegistry().removeProvider("mcm")
            self._provider = None
        _forget_modules()

    def _chosen_layers(self) -> list[QgsMapLayer | None]:
        """Give the panel's road layer and the active layer, for the toolbox to start with."""
        in_panel = self._dock.road_layer() if self._dock else None
        active = self._iface.activeLayer() if self._iface else None
        return [in_panel, active]

    def _panel_settings(self) -> PanelSettings:
        """Give the settings of the open panel, or else those that it has left in the project."""
        if self._dock is not None:
            return self._dock.shown_settings()
        saved = settings_in_project() or SavedSettings(Settings())
        return self._fits.current_settings(saved), layer_ids_in_project()

    def _warn(self, heading: str, details: str) -> None:
        bar = self._iface.messageBar()
        until_closed = 0
        bar.pushMessage(TITLE, escape(heading), details, Qgis.MessageLevel.Warning, until_closed)

    def _open_panel(self) -> None:
        if self._dock is None:
            self._dock = self._add_dock()
        self._dock.preselect_roads()
        self._dock.setUserVisible(True)

    def _resume_study(self) -> None:
        """Open the panel for a project that was saved with a run."""
        if self._dock is None and self._saved_work.text(RUN_KEY):
            self._dock = self._add_dock()
            self._dock.setUserVisible(True)

    def _add_dock(self) -> HotspotsDock:
        dock = HotspotsDock(self._iface, self._saved_work)
        # As a tab: below the toolbox, it would have too little height for its results.
        right_side = Qt.DockWidgetArea.RightDockWidgetArea
        self._iface.addTabifiedDockWidget(right_side, dock, tabifyWith=[], raiseTab=True)
        width = _PANEL_WIDTH * dock.fontMetrics().height()
        self._iface.mainWindow().resizeDocks([dock], [width], Qt.Orientation.Horizontal)
        return dock


def _forget_modules() -> None:
    """Have the next load import all of the plugin afresh.

    QGIS drops only the modules that an `import` statement has named. The jobs come by `importlib`,
    so they would stay, and meet the next load's classes with those of this one.
    """
    for name in list(sys.modules):
        if name.startswith(f"{__package__}."):
            del sys.modules[name]
