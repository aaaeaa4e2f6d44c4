"""Tests in the QGIS desktop on a virtual screen, where thread faults show.

A test marked `in_desktop` is collected here, but its body runs inside QGIS (see inside_qgis.py).
It starts with an empty project and no panel. It can ask only for pytest's built-in fixtures, as
any other would be set up outside QGIS too. A start of QGIS takes seconds, so the tests share one
until a test fails or its mark asks for other options.
"""

import os
from pathlib import Path

import pytest
from qgis_profile import Profile
from qgis_tests.desktop.protocol import FAILED, PASSED

INSIDE_QGIS = Path(__file__).with_name("inside_qgis.py")


class SharedDesktop:
    """Keeps a QGIS running. Each start installs the zip into a clean profile."""

    def __init__(self, tmp_path_factory, town):
        self._tmp_path_factory = tmp_path_factory
        self._town = town
        self._qgis = None
        self._options = None

    def run_test(self, test_id, options):
        """Have QGIS run a test, and fail with what it printed unless the test passed."""
        if not self._is_running() or options != self._options:
            self.stop()
            self._start(**options)
            self._options = options
        print(test_id, file=self._qgis.stdin, flush=True)
        verdict, output = self._read_verdict()
        if verdict == PASSED:
            return
        status = self.stop()  # The next test must not meet what this one left behind.
        if verdict is None:
            output += f"QGIS ended in mid-test, with status {status}."
        pytest.fail(output, pytrace=False)

    def stop(self):
        """End QGIS, and give its exit status."""
        if self._qgis is None:
            return None
        self._qgis.communicate()  # It leaves when its input is closed.
        status = self._qgis.returncode
        self._qgis = None
        return status

    def _is_running(self):
        return self._qgis is not None and self._qgis.poll() is None

    def _start(self, theme="default", **options):
        profile = Profile(self._tmp_path_factory.mktemp("desktop"), theme)
        self._qgis = profile.start_desktop(
            INSIDE_QGIS,
            seconds=1800,
            MCM_TOWN=str(self._town),
            MCM_FOLDER=os.environ.get("MCM_SCREENSHOTS", str(profile.folder)),
            MCM_SCRATCH=str(profile.folder / "scratch"),
            PYTEST_DISABLE_PLUGIN_AUTOLOAD="1",
            **options,
        )

    def _read_verdict(self):
        """Give the verdict, or None if QGIS ended first, and all that it printed before."""
        output = ""
        for line in self._qgis.stdout:
            if line.strip() in (PASSED, FAILED):
                return line.strip(), output
            output += line
        return None, output


@pytest.fixture(scope="session", autouse=True)
def shared_desktop(tmp_path_factory, town):
    desktop = SharedDesktop(tmp_path_factory, town)
    yield desktop
    desktop.stop()


def pytest_configure(config):
    config.addinivalue_line(
        "markers", "in_desktop(theme, screen, **variables): run the test inside the QGIS desktop"
    )


def pytest_pyfunc_call(pyfuncitem):
    """Send a marked test to QGIS. The answer True keeps pytest from calling it here."""
    mark = pyfuncitem.get_closest_marker("in_desktop")
    if mark is None:
        return None
    desktop = pyfuncitem.funcargs["shared_desktop"]
    desktop.run_test(f"{pyfuncitem.path}::{pyfuncitem.name}", mark.kwargs)
    return True
