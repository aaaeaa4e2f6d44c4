"""The plugin must load where the library's packages are missing, so that it can say so."""

import subprocess
import sys

from build_zip import PLUGIN, ROOT

SCRIPT = f"""
import sys
import qgis.gui
sys.modules.update(dict.fromkeys(["numpy", "scipy", "pyproj", "shapely"]))
import {PLUGIN}.plugin
"""


def test_the_plugin_is_imported_without_numpy(tmp_path):
    (tmp_path / PLUGIN).symlink_to(ROOT)
    command = [sys.executable, "-c", SCRIPT]
    python = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True)
    assert python.returncode == 0, python.stderr
