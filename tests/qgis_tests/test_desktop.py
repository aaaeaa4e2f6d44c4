"""The QGIS desktop on a virtual screen, where thread faults show. See desktop_session.py."""

import json
import os
from pathlib import Path

import pytest
from qgis_profile import Profile

HERE = Path(__file__).parent


@pytest.fixture(scope="module")
def seen(tmp_path_factory, town):
    profile = Profile(tmp_path_factory.mktemp("desktop"))
    folder = Path(os.environ.get("MCM_SCREENSHOTS", profile.folder))
    done = profile.desktop(
        HERE / "desktop_session.py",
        seconds=300,
        MCM_ZIP=str(profile.zip),
        MCM_TOWN=str(town),
        MCM_FOLDER=str(folder),
    )
    assert done.returncode == 0, done.stdout + done.stderr
    return json.loads((folder / "seen.json").read_text())


def test_a_click_on_the_toolbar_leads_to_a_styled_layer_on_the_map(seen):
    assert seen["preselected"] == "town"
    assert seen["first_run"]["layers"] == ["Hotspots: town", "rail", "town"]
    assert seen["first_run"]["renderer"] == "graduatedSymbol"
    assert "assumed level of 10% stuck" in seen["first_run"]["report"]


def test_the_papers_preset(seen):
    assert "(set to 36.2% stuck), a capacity of 900 veh/h everywhere" in seen["paper"]["report"]
    assert seen["paper"]["layers"][:3] == [
        "Hotspots: town",
        "All junctions: town",
        "Link flows: town",
    ]


def test_three_runs_in_a_row_on_a_projected_layer_with_a_line_of_no_length(seen):
    for report in seen["projected"]:
        assert "Left out 1 road with no line or no length" in report
        assert report.splitlines()[0] == seen["paper"]["report"].splitlines()[0]
    assert seen["toolbox"] == [pytest.approx(36.2)] * 3
    assert seen["others"] == [331] * 3  # The town's junctions, from the check and the studies.


def test_cancel_ends_a_run_and_adds_nothing(seen):
    assert seen["cancel"]["report"] == "Cancelled."
    assert seen["cancel"]["added"] == 0
    assert 0 < seen["cancel"]["at_percent"] < 100


def test_an_error_shows_in_the_panel(seen):
    assert "is empty" in seen["error"]


def test_the_toolbox_dialog_and_batch_mode(seen):
    assert seen["dialog"] == "graduatedSymbol"
    assert seen["batch"] == ["graduatedSymbol", "graduatedSymbol"]


def test_unloading_in_mid_run_and_reloading(seen):
    assert seen["unloaded"] == {"provider": False, "actions": 0, "docks": 0, "tasks": 0}
    assert seen["reloaded"] == {"provider": True, "actions": 1, "docks": 1, "tasks": 0}
    assert "hotspot" in seen["after_reload"]
    assert seen["python_errors"] == []
