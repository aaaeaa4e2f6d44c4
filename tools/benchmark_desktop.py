"""Time the panel in the QGIS desktop: QGIS's python tools/benchmark_desktop.py ROADS [RUNS].

It gives the time to read and build the network, the longest freeze of the window, the slowest
cancel, and the memory over so many further runs. The file runs twice:
here, to start QGIS, and then inside it.
"""

from __future__ import annotations

import os
import sys
import tempfile
from pathlib import Path


def measure() -> None:
    """Run once to the end, and then cancel at several points."""
    desktop.iface.mapCanvas().setRenderFlag(False)
    desktop.open_panel(desktop.add_roads(os.environ["MCM_ROADS"], "roads"))
    desktop.control("links").setChecked(True)
    whole, freeze = desktop.press("run")
    desktop.settle()
    cancels, reading = [], []
    for percent in (5, 12, 17, 20, 35, 70, 78, 82, 88, 93):
        desktop.control("run").click()
        taken = desktop.wait_until(lambda at=percent: desktop.control("progress").value() >= at)[0]
        reading += [taken] if percent >= 20 and not reading else []
        cancels.append(desktop.press("cancel")[0])
    line = f"Whole run {whole:.1f} s, of which reading and building {reading[0]:.2f} s. "
    line += f"Longest freeze {freeze:.2f} s. Slowest cancel {max(cancels):.2f} s.\n"
    memory = []
    for _ in range(int(os.environ["MCM_RUNS"])):
        desktop.press("run")
        desktop.settle()
        pages = int(Path("/proc/self/statm").read_text(encoding="ascii").split()[1])
        memory.append(f"{pages * os.sysconf('SC_PAGE_SIZE') / 2**20:,.0f}")
    line += f"MB after each further run: {' '.join(memory)}\n" if memory else ""
    os.write(1, line.encode())


if "MCM_ROADS" in os.environ:
    import desktop_driver as desktop

    desktop.start(measure)
else:
    from qgis_profile import Profile

    with tempfile.TemporaryDirectory() as folder:
        variables = {"MCM_ROADS": str(Path(sys.argv[1]).resolve()), "MCM_FOLDER": folder}
        variables["MCM_RUNS"] = sys.argv[2] if sys.argv[2:] else "0"
        done = Profile(Path(folder)).desktop(Path(__file__).resolve(), seconds=3600, **variables)
        print(done.stderr if done.returncode else done.stdout)
