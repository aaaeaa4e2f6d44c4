"""Only from outside can a test see how QGIS ends, so this one has a QGIS to itself."""

import os
import shutil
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


def lines_of(qgis, start):
    return [line for line in qgis.stdout.splitlines() if line.startswith(start)]


@pytest.mark.long
def test_quitting_with_unsaved_results_and_carrying_on_in_another_qgis(tmp_path, town):
    def start_qgis(folder_name):
        qgis = Profile(tmp_path / f"profile_{folder_name}").desktop(
            Path(__file__).with_name("quit_and_carry_on.py"),
            seconds=240,
            MCM_FOLDER=os.environ.get("MCM_SCREENSHOTS", str(tmp_path)),
            MCM_PROJECT=str(tmp_path / folder_name / "study.qgz"),
            TMPDIR=str(tmp_path / "temp"),  # QGIS warns of any layer in its temporary folder.
            MCM_TOWN=shutil.copy(town, tmp_path / folder_name),
        )
        assert qgis.returncode == 0, qgis.stdout
        return qgis

    (tmp_path / "temp").mkdir()
    (tmp_path / "here").mkdir()
    first = start_qgis("here")
    assert lines_of(first, "Asked:") == ["Asked: Save Project"]  # Nothing about scratch layers.
    files = sorted(path.name for path in (tmp_path / "here").iterdir())
    assert files == ["study.qgz", "study_congestion.gpkg", "town.geojson"]

    (tmp_path / "here").rename(tmp_path / "there")
    second = start_qgis("there")
    assert len(lines_of(first, "Result:")) > 1
    assert lines_of(second, "Result:") == lines_of(first, "Result:")
