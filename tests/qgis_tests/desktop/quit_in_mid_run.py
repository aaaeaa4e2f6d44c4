"""The script that QGIS runs for test_quitting.py."""

import desktop_driver as desktop
from qgis.PyQt.QtCore import QTimer
from qgis.utils import iface
from qgis_tests.desktop.steps import LARGE_CITY, add_grid_city


def quit_in_mid_run():
    roads = add_grid_city(LARGE_CITY)
    desktop.open_panel(roads)
    desktop.run_until(percent=30)
    # QGIS must not ask whether to save the layer or the project.
    roads.setCustomProperty("skipMemoryLayersCheck", 1)
    desktop.project().setDirty(False)
    print("Quitting in mid-run.", flush=True)
    QTimer.singleShot(0, iface.actionExit().trigger)


desktop.start(quit_in_mid_run, leave=False)
