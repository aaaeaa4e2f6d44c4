"""Time the panel in the QGIS desktop: QGIS's python tools/benchmark_desktop.py ROADS.

It gives the time to read and build the network, the longest freeze of the window, and the
slowest cancel. The file runs twice: here, to start QGIS, and then inside it.
"""

from __future__ import annotations

import os
import sys
import tempfile
import time
import traceback
from pathlib import Path
from typing import Any, Callable


def measure() -> None:
    """Run once to the end, and then cancel at several points."""
    import pyplugin_installer
    from qgis.core import QgsProject, QgsVectorLayer
    from qgis.PyQt.QtCore import QEventLoop, QObject, QTimer
    from qgis.utils import iface

    def control(name: str) -> Any:
        dock = iface.mainWindow().findChild(QObject, "congestionHotspotsDock")
        return dock.findChild(QObject, name)

    def wait_until(condition: Callable[[], bool]) -> tuple[float, float]:
        beats = [time.perf_counter()]
        while not condition():
            loop = QEventLoop()
            QTimer.singleShot(10, loop.quit)
            loop.exec()
            beats.append(time.perf_counter())
        return beats[-1] - beats[0], max((b - a for a, b in zip(beats, beats[1:])), default=0)

    pyplugin_installer.instance().installFromZipFile(os.environ["MCM_ZIP"])
    iface.mapCanvas().setRenderFlag(False)
    QgsProject.instance().addMapLayer(QgsVectorLayer(os.environ["MCM_ROADS"], "roads"))
    iface.mainWindow().findChild(QObject, "congestionHotspotsAction").trigger()
    control("links").click()
    control("run").click()
    whole, freeze = wait_until(control("run").isEnabled)
    cancels, reading = [], []
    for percent in (5, 12, 17, 20, 35, 70, 78, 82, 88, 93):
        control("run").click()
        taken = wait_until(lambda at=percent: control("progress").value() >= at)[0]
        reading += [taken] if percent >= 20 and not reading else []
        control("cancel").click()
        cancels.append(wait_until(control("run").isEnabled)[0])
    line = f"Whole run {whole:.1f} s, of which reading and building {reading[0]:.2f} s. "
    line += f"Longest freeze {freeze:.2f} s. Slowest cancel {max(cancels):.2f} s.\n"
    os.write(1, line.encode())


def measure_and_quit() -> None:
    """Leave QGIS, whatever happens."""
    try:
        measure()
    except Exception:
        os.write(1, traceback.format_exc().encode())
    os._exit(0)


if "MCM_ROADS" in os.environ:
    from qgis.PyQt.QtCore import QTimer

    QTimer.singleShot(500, measure_and_quit)
else:
    from qgis_profile import Profile

    roads = str(Path(sys.argv[1]).resolve()) + "|layername=lines" * sys.argv[1].endswith(".pbf")
    with tempfile.TemporaryDirectory() as folder:
        profile = Profile(Path(folder))
        variables = {"MCM_ZIP": str(profile.zip), "MCM_ROADS": roads}
        print(profile.desktop(Path(__file__).resolve(), seconds=3600, **variables).stdout)
