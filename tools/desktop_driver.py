"""Inside the QGIS desktop: use the plugin as a user would. For tests, benchmarks and pictures."""

from __future__ import annotations

import os
import sys
import time
import traceback
from pathlib import Path
from typing import Any, Callable

from qgis.core import QgsApplication, QgsProject, QgsVectorLayer
from qgis.PyQt.QtCore import QEventLoop, QObject, QTimer
from qgis.PyQt.QtWidgets import QApplication, QDockWidget
from qgis.utils import iface

window, project = iface.mainWindow(), QgsProject.instance()
FOLDER = Path(os.environ.get("MCM_FOLDER", "."))
python_errors: list[Any] = []


def pause(milliseconds: int) -> None:
    """Let QGIS work."""
    loop = QEventLoop()
    QTimer.singleShot(milliseconds, loop.quit)
    loop.exec()


def wait_until(condition: Callable[[], Any], seconds: float = 120) -> tuple[float, float]:
    """Give the time that it took, and the longest freeze of the window meanwhile."""
    beats = [time.perf_counter()]
    while not condition():
        if beats[-1] - beats[0] > seconds:
            raise TimeoutError
        pause(10)
        beats.append(time.perf_counter())
    return beats[-1] - beats[0], max((b - a for a, b in zip(beats, beats[1:])), default=0)


def settle() -> None:
    """Wait for all tasks, and for those that they lead to."""
    for _ in range(2):
        pause(250)
        wait_until(lambda: not QgsApplication.taskManager().countActiveTasks())


def screenshot(name: str, widget: Any = window) -> None:
    """Save a picture, once the map is drawn."""
    pause(200)
    iface.messageBar().clearWidgets()
    pause(500)
    wait_until(lambda: not iface.mapCanvas().isDrawing())
    pause(200)
    widget.grab().save(str(FOLDER / f"{name}.png"))


def dock() -> Any:
    """Give the panel."""
    return window.findChild(QDockWidget, "congestionHotspotsDock")


def control(name: str) -> Any:
    """Give a widget or an action of the panel."""
    return dock().findChild(QObject, name)


def open_panel(layer: Any = None) -> None:
    """Select a layer, and click the toolbar's button."""
    iface.setActiveLayer(layer)
    toolbar = iface.pluginToolBar()
    (action,) = [x for x in toolbar.actions() if x.objectName() == "congestionHotspotsAction"]
    toolbar.widgetForAction(action).click()


def press(name: str) -> tuple[float, float]:
    """Click a button, and wait for what it starts."""
    control(name).click()
    return wait_until(lambda: not control("cancel").isVisible())


def add_roads(path: str, name: str) -> Any:
    """Add a file's lines to the project."""
    source = path + "|layername=lines" * path.endswith(".pbf")
    return project.addMapLayer(QgsVectorLayer(source, name))


def _leave_if_stuck() -> None:
    """Nobody will answer a dialog that is still there at the second look."""
    dialog = QApplication.activeModalWidget()
    if dialog is not None and dialog.property("seen"):
        dialog.grab().save(str(FOLDER / "failure.png"))
        stack = "".join(traceback.format_stack())
        os.write(2, f"Stuck at “{dialog.windowTitle()}”:\n{stack}{python_errors}".encode())
        os._exit(1)
    elif dialog is not None:
        dialog.setProperty("seen", True)


def start(steps: Callable[[], None], *, leave: bool = True) -> None:
    """Install the zip, take the steps, and leave QGIS, unless the steps do so themselves."""

    def session() -> None:
        import pyplugin_installer

        sys.excepthook = lambda *error: python_errors.append(traceback.format_exception(*error))
        watch = QTimer(window, interval=10_000)
        watch.timeout.connect(_leave_if_stuck)
        watch.start()
        try:
            window.resize(1400, 880)
            pyplugin_installer.instance().installFromZipFile(os.environ["MCM_ZIP"])
            iface.messageBar().clearWidgets()
            steps()
        except BaseException:
            python_errors.append(traceback.format_exc())
            screenshot("failure")
        os.write(2, "".join(map("".join, python_errors)).encode())
        if leave or python_errors:
            os._exit(bool(python_errors))

    QTimer.singleShot(500, session)
