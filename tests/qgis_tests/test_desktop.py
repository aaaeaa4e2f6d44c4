"""The QGIS desktop on a virtual screen, where thread faults show. See desktop_session.py.

Each start installs the zip into a clean profile.
"""

import json
import os
import re
import subprocess
from pathlib import Path

import pytest
from qgis_profile import Profile


@pytest.fixture(scope="module")
def visit(tmp_path_factory, town):
    def visit(part, theme="default", **options):
        profile = Profile(tmp_path_factory.mktemp("desktop"), theme)
        folder = Path(os.environ.get("MCM_SCREENSHOTS", profile.folder))
        script = Path(__file__).with_name("desktop_session.py")
        variables = {"MCM_TOWN": str(town), "MCM_FOLDER": str(folder), "MCM_PART": part}
        done = profile.desktop(script, seconds=480, **variables, **options)
        assert done.returncode == 0, done.stdout + done.stderr
        return folder

    return visit


@pytest.fixture(scope="module")
def folder(visit):
    return visit("session")


@pytest.fixture(scope="module")
def seen(folder):
    return json.loads((folder / "seen.json").read_text())


def test_two_keys_lead_from_an_empty_project_to_a_styled_result(seen):
    assert sorted(seen["first_buttons"]) == ["run", "sample", "showOptions"]
    assert "OpenStreetMap: 331 junctions, 100% of the roads connected." in seen["health"]
    assert seen["first_run"]["groups"] == {"Congestion: Sample town": ["Hotspots"]}
    assert seen["first_run"]["renderer"] == "graduatedSymbol"
    assert "assumed level of 10% stuck" in seen["first_run"]["sentence"]
    assert seen["check"] == "Network check: Sample town"


def test_the_table_sorts_and_is_linked_both_ways(seen):
    assert len(seen["sorted"]) > 1
    assert seen["sorted"] == sorted(seen["sorted"])
    assert seen["row_to_map"] == seen["sorted"][:1]
    assert seen["map_to_row"] == ["2"]


def test_the_slider_shows_what_a_run_at_that_demand_finds(seen):
    slider = seen["slider"]
    assert slider["layer"] == "Hotspots at +50% trips"
    assert slider["caption"].startswith("+50% trips")
    assert slider["dq"] == pytest.approx(slider["exact"], abs=0.01)
    assert slider["restored"]


def test_one_click_answers(seen):
    answers = seen["answers"]
    assert "That traffic must fall by" in answers["catchment"]
    assert "300 veh/h more at 1 junction" in answers["upgrade"]
    assert "For a budget of 5" in answers["ranking"]
    assert "Click a road on the map" in answers["closure"]
    assert "links of North Road" in seen["closed"]["answer"]
    assert seen["closed"]["groups"] == ["Closure", "Congestion: Sample town"]


def test_the_command_makes_the_panels_closure_again(seen, folder):
    command = [os.environ["MCM_COMMAND"], "compare", "--settings", folder / "closure.json"]
    done = subprocess.run([*command, "-o", folder / "again.gpkg"], capture_output=True, text=True)
    assert done.stdout.strip() == seen["closed"]["answer"].splitlines()[0], done.stderr


def test_the_report_is_saved_and_opened(seen, folder):
    assert seen["opened"] == "report.html"
    assert "<h1>Congestion hotspots: Sample town</h1>" in (folder / "report.html").read_text(
        "utf-8"
    )


def test_a_run_replaces_only_results_that_were_not_kept_renamed_or_restyled(seen):
    assert seen["kept"] == [1, 2, 3, 4, 4]
    assert seen["previews"]["shown"] == ["Hotspots at +20% trips"]
    assert seen["previews"]["kept"] == ["Hotspots at +20% trips", "My preview", "Hotspots"]
    assert seen["permanent"]


def test_the_options_layers(seen, folder):
    found = seen["options"]
    assert found["dirty"]
    assert found["in_view"]
    assert "trips from “homes”" in found["with"]
    assert "“Where trips start” is empty now" in found["told"]
    assert "equal trips" in found["without"]
    assert "the trips of trips.csv (as given)" in found["table"]
    assert found["source"] == str((folder / "trips.csv").resolve())
    assert found["remembered"] == "highway"


def test_settings_come_back_from_a_layer_a_file_and_the_project(seen):
    assert "(set to 36.2% stuck), a capacity of 900 veh/h everywhere" in seen["paper"]
    assert (seen["saved"]["name_field"], seen["saved"]["class_capacity"]) == (
        "highway",
        "motorway=1234",
    )
    assert seen["restored"] == [True, True, True, False]
    assert "version 99, and this release reads version 1" in seen["later"]


def test_runs_in_a_row_on_a_projected_layer_with_a_line_of_no_length(seen):
    for sentence, log in seen["projected"]:
        assert "Left out 1 road with no line or no length" in log
        assert re.findall(r"\d[\d,.]*", sentence) == re.findall(r"\d[\d,.]*", seen["paper"])
    assert seen["toolbox"] == [pytest.approx(36.2)] * 3
    assert seen["failed_jobs"] == []


def test_an_error_shows_in_the_panel(seen):
    assert "is empty" in seen["error"]


def test_the_toolbox_dialogs_and_batch_mode(seen):
    studies = {name: ["RuleRenderer"] for name in ("compare", "upgrades", "catchment")}
    assert seen["dialogs"] == {"hotspots": ["graduatedSymbol"], **studies}
    assert seen["batch"] == ["graduatedSymbol", "graduatedSymbol"]


def test_cancel_ends_a_run_and_adds_nothing(seen):
    assert (seen["cancel"]["said"], seen["cancel"]["groups"]) == ("Cancelled.", {})
    assert 0 < seen["cancel"]["at_percent"] < 100


def test_a_run_outlasts_whatever_happens_to_its_layer(seen):
    found, group_count = seen["twice"]
    assert found.startswith("10.0% of")
    assert group_count == 1
    assert seen["removed"] == seen["edited"] == found
    assert "The road layer is gone" in seen["removed_closure"]
    assert seen["result_removed"] == ["The table has no hotspot.", 0]
    assert seen["closed_project"] == [0, False]


def test_unloading_in_mid_run_and_reloading(seen):
    nothing = {"provider": False, "actions": 0, "docks": 0, "tasks": 0}
    assert seen["unloaded"] == {**nothing, "groups": ["Congestion: town"]}
    assert seen["reloaded"] == {"provider": True, "actions": 1, "docks": 1, "tasks": 0}
    assert "hotspot" in seen["after_reload"]


def test_thirty_runs_leave_only_the_last_in_memory(seen):
    assert seen["alive"] == {"Solution": 1, "Model": 1, "Outcome": 0, "ResultGroup": 1, "layers": 3}


def test_quitting_in_mid_run(visit):
    assert (visit("quit_in_mid_run") / "quitting").exists()


def test_it_fits_a_narrow_dock_and_is_translatable_and_usable_by_keyboard(visit):
    folder = visit("looks", "Night Mapping", screen="2200x1500", QT_SCALE_FACTOR="2")
    looks = json.loads((folder / "looks.json").read_text())
    assert looks["untranslated"] == []
    assert not looks["squeezed"]
    assert looks["width"] <= 300
    assert looks["overflow"] <= 0
    assert {"run", "health", "level", "table", "slider", "catchment", "keep"} <= set(
        looks["by_tab"]
    )
