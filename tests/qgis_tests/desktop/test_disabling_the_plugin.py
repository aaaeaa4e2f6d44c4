"""The plugin manager unloads a plugin's modules when it disables or upgrades it."""

import pytest
import qgis.utils
from build_zip import PLUGIN
from desktop_driver import project
from qgis_tests.desktop.steps import ask, run_on_sample_town

pytestmark = pytest.mark.in_desktop


def test_a_study_works_again_once_the_plugin_is_reloaded():
    run_on_sample_town()
    assert "That traffic must fall by" in ask("catchment")
    project().clear()

    qgis.utils.reloadPlugin(PLUGIN)
    run_on_sample_town()
    assert "That traffic must fall by" in ask("catchment")
