"""Only from outside can a test see how QGIS ends, so this one has a QGIS to itself."""

import os
from pathlib import Path

import pytest
from qgis_profile import Profile


@pytest.mark.long
def test_quitting_in_mid_run(tmp_path):
    script = Path(__file__).with_name("quit_in_mid_run.py")
    picture_folder = os.environ.get("MCM_SCREENSHOTS", str(tmp_path))
    qgis = Profile(tmp_path).desktop(script, seconds=240, MCM_FOLDER=picture_folder)
    assert qgis.returncode == 0, qgis.stdout
    assert "Quitting in mid-run." in qgis.stdout
