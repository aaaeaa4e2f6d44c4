"""The script that two QGIS run in turn for test_quitting.py."""

import os
from pathlib import Path
from zlib import crc32

import desktop_driver as desktop
import qgis.utils
from build_zip import PLUGIN
from qgis.PyQt.QtCore import QTimer
from qgis.PyQt.QtWidgets import QApplication, QMessageBox
from qgis.utils import iface
from qgis_tests.desktop.steps import SETTINGS_PROPERTY, add_town, run

PROJECT = Path(os.environ["MCM_PROJECT"])


def saved_work():
    return qgis.utils.plugins[PLUGIN]._saved_work  # noqa: SLF001


def print_results():
    for layer in desktop.project().layerTreeRoot().layerOrder():
        if layer.customProperty(SETTINGS_PROPERTY):
            rows = [feature.geometry().asWkt(6) for feature in layer.getFeatures()]
            print(
                "Result:",
                layer.id(),
                layer.name(),
                crc32(str(rows).encode()),
                layer.metadata().abstract(),
            )
    print("Result:", saved_work().text("remark"), flush=True)


def answer_with_save():
    dialog = QApplication.activeModalWidget()
    if isinstance(dialog, QMessageBox):
        print("Asked:", dialog.windowTitle(), flush=True)
        (dialog.button(QMessageBox.StandardButton.Save) or dialog.buttons()[0]).click()


def work_and_quit():
    desktop.open_panel(add_town())
    desktop.project().setFileName(str(PROJECT))
    run()
    saved_work().set_text("remark", '{"version": 1}')
    print_results()
    QTimer(desktop.window(), interval=100, timeout=answer_with_save).start()
    QTimer.singleShot(0, iface.actionExit().trigger)


def carry_on():
    iface.addProject(str(PROJECT))
    print_results()
    desktop.open_panel()
    desktop.screenshot("reopened")


if PROJECT.exists():
    desktop.start(carry_on)
else:
    desktop.start(work_and_quit, leave=False)
