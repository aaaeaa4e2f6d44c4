"""The junction model in the panel."""

import json

import pytest
from build_zip import PLUGIN
from desktop_driver import add_roads, control, open_panel, project
from osm_files import crossroads, save_osm
from qgis.PyQt.QtWidgets import QWidget
from qgis_tests.desktop.steps import (
    add_town,
    layer_groups,
    plugin_switched_off,
    run,
    slide,
    table_column,
    top_layer,
)

pytestmark = pytest.mark.in_desktop


def choose_model(name):
    box = control("junction_model")
    box.setCurrentIndex(box.findData(name))


def level():
    return control("level").currentText(), control("value").value()


def test_a_run_with_turns_is_listed_and_follows_the_slider():
    open_panel(add_town())
    choose_model("turns")
    control("options").findChild(QWidget, "sample").setValue(2000)
    assert "at an assumed level of 15% extra time" in run()
    assert layer_groups() == {"Congestion: town": ["Hotspots", "Turns", "Approaches"]}

    worst = min(top_layer().getFeatures(), key=lambda hotspot: hotspot["rank"])
    first_row = [table_column(column)[0] for column in range(6)]
    hours = f"{worst['site_lost']:.1f}"
    assert first_row == ["1", worst["name"], hours, f"{worst['vc']:.2f}", worst["los"], "signals?"]

    slide(8)
    assert "% extra time. Hotspots:" in control("caption").text()
    assert float(table_column(2)[0]) > float(hours)
    ranks = list(map(int, table_column(0)))
    assert len(ranks) > 1
    assert ranks == sorted(ranks)


def test_the_bans_of_the_road_file_are_obeyed(tmp_path):
    path = save_osm(tmp_path / "crossroads.osm", crossroads())
    open_panel(add_roads(f"{path}|layername=lines", "crossroads"))
    choose_model("turns")
    control("level").setCurrentText("Trips")
    control("value").setValue(500)
    run()
    assert "Used 1 turn ban" in control("log").text()
    (turns,) = project().mapLayersByName("Turns")
    from_the_west = {turn["turn"] for turn in turns.getFeatures("name = 'West' AND flow > 0")}
    assert "right" in from_the_west
    assert "left" not in from_the_west


def test_the_assumed_level_follows_the_model_and_a_chosen_one_stays():
    open_panel(add_town())
    choose_model("turns")
    assert level() == ("Extra travel time", 15)
    choose_model("paper")
    assert level() == ("Share of trips stuck", 10)
    control("value").setValue(7)
    choose_model("turns")
    assert level() == ("Share of trips stuck", 7)

    control("guess_signals").setCurrentText("no")
    control("paper").trigger()
    assert control("junction_model").currentData() == "paper"
    assert control("guess_signals").currentData() == "auto"


def test_the_model_is_saved_in_the_project_and_an_older_project_has_the_papers(tmp_path):
    open_panel(add_town())
    choose_model("turns")
    control("level").setCurrentText("Share of trips stuck")  # At 10%, which is not assumed here.
    project().write(str(tmp_path / "new.qgz"))
    saved = json.loads(project().readEntry(PLUGIN, "settings")[0])
    del saved["settings"]["junction_model"]
    with plugin_switched_off():  # Or it would put the panel's settings into the project.
        project().writeEntry(PLUGIN, "settings", json.dumps(saved))
        project().write(str(tmp_path / "old.qgz"))

    open_panel()
    for name, model in (("new", "turns"), ("old", "paper")):
        project().read(str(tmp_path / f"{name}.qgz"))
        assert control("junction_model").currentData() == model
        assert level() == ("Share of trips stuck", 10)
        assert control("message").text() == ""
