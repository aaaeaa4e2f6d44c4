"""Real QGIS, in this process and in others. Run these with QGIS's own Python."""

import atexit
import importlib.util
import os
import sys
from pathlib import Path

import pytest
from build_zip import PLUGIN, ROOT
from qgis_profile import Profile

_ALIVE = []


def pytest_sessionfinish(session, exitstatus):
    # Registered last, so it runs first: Python frees QGIS's objects in an order that can crash.
    def leave():
        sys.stdout.flush()
        os._exit(int(exitstatus))

    atexit.register(leave)


@pytest.fixture(scope="session")
def profile(tmp_path_factory):
    profile = Profile(tmp_path_factory.mktemp("profile"))
    profile.install()
    return profile


@pytest.fixture(scope="session")
def application(tmp_path_factory):
    os.environ["PROJ_NETWORK"] = "OFF"
    os.environ["QT_QPA_PLATFORM"] = "offscreen"
    os.environ["QGIS_CUSTOM_CONFIG_PATH"] = str(tmp_path_factory.mktemp("settings"))
    from qgis.core import QgsApplication

    application = QgsApplication([], False)
    application.initQgis()
    sys.path.append(str(Path(application.pkgDataPath(), "python", "plugins")))
    from processing.core.Processing import Processing

    Processing.initialize()
    spec = importlib.util.spec_from_file_location(
        PLUGIN, ROOT / "__init__.py", submodule_search_locations=[str(ROOT)]
    )
    sys.modules[PLUGIN] = package = importlib.util.module_from_spec(spec)
    spec.loader.exec_module(package)
    plugin = package.classFactory(None)
    plugin.initProcessing()
    _ALIVE.extend([application, plugin])
    return application


@pytest.fixture
def run(application, town):
    """Run an algorithm as the toolbox does. Its log is in `results["log"]`."""
    import processing
    from qgis.core import QgsProcessingFeedback

    def run(name="hotspots", **parameters):
        feedback = QgsProcessingFeedback()
        parameters = {"INPUT": str(town), **parameters}
        results = processing.run(f"mcm:{name}", parameters, feedback=feedback)
        return {**results, "log": feedback.textLog()}

    return run
