"""Inside the QGIS desktop: use the plugin as a user would. For tests, benchmarks and pictures.

It can be imported anywhere, but its functions work only in the desktop.
"""

from __future__ import annotations

import os
import sys
import time
import traceback
from pathlib import Path
from typing import Any, Callable, NamedTuple

from qgis.core import QgsApplication, QgsProject, QgsVectorLayer
from qgis.PyQt.QtCore import QAbstractAnimation, QEventLoop, QObject, Qt, QTimer
from qgis.PyQt.QtWidgets import QApplication, QDockWidget
from qgis.utils import iface
from qgis_profile import exit_without_teardown

ACTION_NAME = "congestionHotspotsAction"
DOCK_NAME = "congestionHotspotsDock"
CARD_NAME = "congestionHotspotsCard"

# Tracebacks of errors in slots. Qt hands those to no caller.
uncaught_errors: list[str] = []


class Waited(NamedTuple):
    """How long a wait took, and the longest freeze of the window meanwhile."""

    seconds: float
    longest_freeze_seconds: float


def window() -> Any:
    """Give QGIS's main window."""
    return iface.mainWindow()


def project() -> Any:
    """Give the open project."""
    return QgsProject.instance()


def dock() -> Any:
    """Give the panel."""
    return _dock_named(DOCK_NAME)


def card() -> Any:
    """Give the junction card's dock."""
    return _dock_named(CARD_NAME)


def control(name: str) -> Any:
    """Give a widget or an action of the panel or of its card, by its object name."""
    for holder in (dock(), card()):
        widget = holder.findChild(QObject, name)
        if widget is not None:  # An empty list widget is false.
            return widget
    raise LookupError(f"The panel has nothing named {name!r}.")


def card_box(row: int, quantity: str) -> Any:
    """Give the card's box of an approach's "lanes" or "capacity"."""
    boxes = {box.objectName(): box for box in control("approachTable").boxes()}
    return boxes[f"{quantity}{row}"]


def wait_until(condition: Callable[[], Any], seconds: float = 120) -> Waited:
    """Let QGIS work until a condition holds."""
    started = last_look = time.perf_counter()
    longest_freeze = 0.0
    while not condition():
        if last_look - started > seconds:
            raise TimeoutError(f"Still waiting after {seconds:g} s.")
        _let_qgis_work(milliseconds=10)
        now = time.perf_counter()
        longest_freeze = max(longest_freeze, now - last_look)
        last_look = now
    return Waited(last_look - started, longest_freeze)


def settle() -> None:
    """Wait for all tasks, and for those that they lead to or that the panel is about to start."""
    wait_until(lambda: not _has_tasks() and not _has_pending_timer(dock()))


def wait_for_map() -> None:
    """Wait until the map is drawn, and nothing flashes on it."""
    _let_qgis_work(milliseconds=0)  # A change to the layers reaches the map by an event.
    wait_until(_map_is_still)


def wait_for_panel() -> Waited:
    """Wait until the panel has done what it was asked."""
    cancel = control("cancel")  # Once, since searching would take time from the task.
    return wait_until(lambda: not cancel.isVisible())


def press(name: str) -> Waited:
    """Click a button, and wait for what it starts."""
    control(name).click()
    return wait_for_panel()


def run_until(percent: int) -> Waited:
    """Click Run, and come back when the progress bar is that far. The run goes on."""
    control("run").click()
    progress = control("progress")
    waited = wait_until(lambda: progress.value() >= percent or not progress.isVisible())
    if not progress.isVisible():
        raise RuntimeError(
            f"The run ended before it showed {percent}%. {control('message').text()}"
        )
    return waited


def open_panel(layer: Any = None) -> None:
    """Select a layer, and click the toolbar's button."""
    iface.setActiveLayer(layer)
    toolbar = iface.pluginToolBar()
    (action,) = [action for action in toolbar.actions() if action.objectName() == ACTION_NAME]
    toolbar.widgetForAction(action).click()


def choose_model(name: str) -> None:
    """Choose "city" or "paper"."""
    control("model").setCurrentIndex(control("model").findData(name))


def add_roads(path: str, name: str) -> Any:
    """Add a file's lines to the project, and wait until the map has them."""
    source = path
    if path.endswith(".pbf"):
        source += "|layername=lines"
    roads = project().addMapLayer(QgsVectorLayer(source, name))
    # That is also when QGIS zooms to a project's first layer, and takes its CRS.
    wait_until(lambda: roads in iface.mapCanvas().layers())
    return roads


def save_picture(name: str, widget: Any = None) -> None:
    """Save a picture of the window, or of one widget, as it is now."""
    if widget is None:
        widget = window()
    path = Path(os.environ.get("MCM_FOLDER", "."), f"{name}.png")
    widget.grab().save(str(path))


def screenshot(name: str, widget: Any = None) -> None:
    """Save a picture once the map is drawn, without QGIS's messages."""
    # The panel scrolls to a new text on a shorter timer, which fires first under any load.
    _let_qgis_work(milliseconds=100)
    iface.messageBar().clearWidgets()
    wait_for_map()
    save_picture(name, widget)


def start(steps: Callable[[], None], *, leave: bool = True) -> None:
    """Install the zip, take the steps, and leave QGIS, unless the steps do so themselves."""
    # QGIS runs the script while it starts, and this timer once it has started.
    QTimer.singleShot(0, lambda: _take_steps(steps, leave=leave))


def _let_qgis_work(milliseconds: int) -> None:
    loop = QEventLoop()
    QTimer.singleShot(milliseconds, loop.quit)
    loop.exec()


def _dock_named(name: str) -> Any:
    return window().findChild(QDockWidget, name, Qt.FindChildOption.FindDirectChildrenOnly)


def _has_tasks() -> bool:
    return bool(QgsApplication.taskManager().countActiveTasks())


def _has_pending_timer(widget: Any) -> bool:
    """Tell whether a widget has put something off, as the panel does while the user types."""
    if widget is None:
        return False
    return any(timer.isSingleShot() and timer.isActive() for timer in widget.findChildren(QTimer))


def _map_is_still() -> bool:
    canvas = iface.mapCanvas()
    if canvas.isDrawing() or _has_pending_timer(canvas):
        return False
    flashes = canvas.findChildren(QAbstractAnimation)
    return all(flash.state() == QAbstractAnimation.State.Stopped for flash in flashes)


def _take_steps(steps: Callable[[], None], *, leave: bool) -> None:
    sys.excepthook = _note_error
    watchdog = QTimer(window(), interval=30_000)
    watchdog.timeout.connect(_leave_if_stuck)
    watchdog.start()
    try:
        window().resize(1400, 880)
        _install_plugin()
        steps()
    except BaseException:
        uncaught_errors.append(traceback.format_exc())
        save_picture("failure")
    if uncaught_errors:
        _leave_with_errors()
    if leave:
        exit_without_teardown(0)


def _install_plugin() -> None:
    import pyplugin_installer  # Only the desktop has it on its path.

    pyplugin_installer.instance().installFromZipFile(os.environ["MCM_ZIP"])
    iface.messageBar().clearWidgets()


def _note_error(*error: Any) -> None:
    uncaught_errors.append("".join(traceback.format_exception(*error)))


def _leave_if_stuck() -> None:
    """Nobody will answer a dialog that is still there at the second look."""
    dialog = QApplication.activeModalWidget()
    if dialog is None:
        return
    if dialog.property("seen"):
        save_picture("failure", dialog)
        stack = "".join(traceback.format_stack())
        uncaught_errors.append(f"Stuck at “{dialog.windowTitle()}”:\n{stack}")
        _leave_with_errors()
    dialog.setProperty("seen", True)


def _leave_with_errors() -> None:
    print(*uncaught_errors, sep="\n", file=sys.stderr)
    exit_without_teardown(1)
