"""Real QGIS, in this process and in others. Run these with QGIS's own Python."""

import atexit
import importlib.util
import os
import sys
from pathlib import Path

import pytest
from build_zip import PLUGIN, ROOT
from qgis_profile import Profile, exit_without_teardown

# PROJ reads this once, which can be as early as the import of a test.
os.environ["PROJ_NETWORK"] = "OFF"

# QGIS does not keep its Python objects from being freed.
_KEPT_ALIVE = []


def pytest_sessionfinish(session, exitstatus):
    # Registered last, so it runs before QGIS's own clean-up.
    atexit.register(exit_without_teardown, int(exitstatus))


def import_checkout_as_plugin():
    """Import the checkout under the name that QGIS gives it, whatever its folder is called."""
    spec = importlib.util.spec_from_file_location(
        PLUGIN, ROOT / "__init__.py", submodule_search_locations=[str(ROOT)]
    )
    package = importlib.util.module_from_spec(spec)
    sys.modules[PLUGIN] = package
    spec.loader.exec_module(package)
    return package


@pytest.fixture(scope="session")
def profile(tmp_path_factory):
    """A profile with the plugin installed, for qgis_process."""
    profile = Profile(tmp_path_factory.mktemp("profile"))
    profile.install()
    return profile


@pytest.fixture(scope="session")
def application(tmp_path_factory):
    """QGIS in this process, with the plugin's algorithms and without a window."""
    os.environ["QT_QPA_PLATFORM"] = "offscreen"
    os.environ["QGIS_CUSTOM_CONFIG_PATH"] = str(tmp_path_factory.mktemp("settings"))
    from qgis.core import QgsApplication

    application = QgsApplication([], False)
    application.initQgis()
    sys.path.append(str(Path(application.pkgDataPath(), "python", "plugins")))
    from processing.core.Processing import Processing

    Processing.initialize()
    plugin = import_checkout_as_plugin().classFactory(None)
    plugin.initProcessing()
    _KEPT_ALIVE.extend([application, plugin])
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
