"""The script that QGIS runs: it takes tests from conftest.py, and cleans up after each."""

import faulthandler
import os
import sys

import desktop_driver as desktop
import pytest
from qgis.PyQt.QtCore import Qt
from qgis.PyQt.QtWidgets import QApplication
from qgis.utils import iface
from qgis_tests.desktop.protocol import FAILED, PASSED
from qgis_tests.desktop.steps import plugin_switched_off

SECONDS_FOR_A_TEST = 240

# A pytest of its own gives a test its fixtures, and explains a failed assertion.
PYTEST_OPTIONS = [
    "--quiet",
    "--capture=no",
    "--noconftest",
    "--runxfail",  # The pytest outside judges that mark.
    "--import-mode=importlib",
    "--override-ini=addopts=",
    "--override-ini=markers=in_desktop",
    f"--basetemp={os.environ['MCM_SCRATCH']}",
    "-pno:cacheprovider",
    "-pno:faulthandler",
    "-pno:unraisableexception",
]


def clean_up():
    """Leave an empty project, and no panel."""
    desktop.project().clear()
    with plugin_switched_off():
        desktop.settle()
        iface.newProject()
        iface.actionPan().trigger()
    iface.messageBar().clearWidgets()
    desktop.wait_for_map()  # Only a map that has been empty zooms to the next test's first layer.


def passes(test_id):
    if pytest.main([*PYTEST_OPTIONS, test_id]) != pytest.ExitCode.OK:
        test_name = test_id.split("::")[-1]
        desktop.save_picture(f"failure_{test_name}")
        return False
    clean_up()
    return not desktop.uncaught_errors


def run_tests():
    faulthandler.enable()
    QApplication.setAttribute(Qt.ApplicationAttribute.AA_DontUseNativeDialogs)
    for line in sys.stdin:
        faulthandler.dump_traceback_later(SECONDS_FOR_A_TEST, exit=True)
        verdict = PASSED if passes(line.strip()) else FAILED
        faulthandler.cancel_dump_traceback_later()
        print(*desktop.uncaught_errors, sep="\n")
        print(verdict, flush=True)


desktop.start(run_tests)
