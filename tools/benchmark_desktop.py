"""Time the panel: QGIS's python tools/benchmark_desktop.py ROADS [RUNS [paper | city]].

It gives the time to read and build the network, the longest freeze of the window, the slowest
cancel, and the memory over so many further runs. The file runs twice: here, to start QGIS, and
then inside it.
"""

from __future__ import annotations

import os
import sys
import tempfile
from pathlib import Path

import desktop_driver as desktop
from qgis.utils import iface
from qgis_profile import Profile

_CANCEL_AT_PERCENT = (5, 12, 17, 20, 35, 70, 78, 82, 88, 93)
_NETWORK_BUILT_AT_PERCENT = 20


def time_runs() -> str:
    """Run once to the end, and then cancel at several points."""
    whole_run = desktop.press("run")
    desktop.settle()
    seconds_to_reach = {}
    seconds_to_cancel = []
    for percent in _CANCEL_AT_PERCENT:
        seconds_to_reach[percent] = desktop.run_until(percent).seconds
        seconds_to_cancel.append(desktop.press("cancel").seconds)
    return (
        f"Whole run {whole_run.seconds:.1f} s, "
        f"of which reading and building {seconds_to_reach[_NETWORK_BUILT_AT_PERCENT]:.2f} s. "
        f"Longest freeze {whole_run.longest_freeze_seconds:.2f} s. "
        f"Slowest cancel {max(seconds_to_cancel):.2f} s."
    )


def resident_megabytes() -> float:
    """Give the memory that QGIS holds now."""
    resident_pages = int(Path("/proc/self/statm").read_text(encoding="ascii").split()[1])
    return resident_pages * os.sysconf("SC_PAGE_SIZE") / 2**20


def watch_memory(run_count: int) -> str:
    """Run again and again, and note the memory after each."""
    megabytes = []
    for _ in range(run_count):
        desktop.press("run")
        desktop.settle()
        megabytes.append(f"{resident_megabytes():,.0f}")
    return f"MB after each further run: {' '.join(megabytes)}"


def measure() -> None:
    """Open the roads, and print the figures."""
    iface.mapCanvas().setRenderFlag(False)
    desktop.open_panel(desktop.add_roads(os.environ["MCM_ROADS"], "roads"))
    desktop.choose_model(os.environ["MCM_MODEL"])
    desktop.control("links").setChecked(True)
    print(time_runs(), flush=True)
    further_runs = int(os.environ["MCM_RUNS"])
    if further_runs:
        print(watch_memory(further_runs), flush=True)


def start_qgis(roads: str, further_runs: str = "0", model: str = "paper") -> None:
    """Run this file in the desktop."""
    with tempfile.TemporaryDirectory() as folder:
        qgis = Profile(Path(folder)).desktop(
            Path(__file__).resolve(),
            seconds=3600,
            MCM_ROADS=str(Path(roads).resolve()),
            MCM_RUNS=further_runs,
            MCM_MODEL=model,
            MCM_FOLDER=folder,
        )
    print(qgis.stdout)


if iface is None:
    start_qgis(*sys.argv[1:4])
else:
    desktop.start(measure)
