"""The junction model in the panel."""

import json

import pytest
from build_zip import PLUGIN
from desktop_driver import add_roads, choose_model, control, open_panel, project, settle
from osgeo import gdal
from osm_files import crossroads, save_osm
from qgis.core import QgsVectorLayer
from qgis.PyQt.QtWidgets import QWidget
from qgis_tests.desktop.steps import (
    add_features,
    add_town,
    layer_groups,
    plugin_switched_off,
    run,
    settings_of_top_layer,
    slide,
    table_column,
    top_layer,
)

pytestmark = pytest.mark.in_desktop


def choose_turns():
    """Give the paper's settings the junction model alone, as an option."""
    choose_model("paper")
    control("junction_model").setCurrentIndex(control("junction_model").findData("turns"))


def level():
    return control("level").currentText(), control("value").value()


def test_a_run_with_turns_is_listed_and_follows_the_slider():
    open_panel(add_town())
    choose_turns()
    control("options").findChild(QWidget, "sample").setValue(2000)
    assert "at an assumed level of 15% extra time" in run()
    assert layer_groups() == {
        "Congestion: town": ["Worst sites", "Hotspots", "Queues", "Turns", "Approaches"]
    }

    worst = min(top_layer().getFeatures(), key=lambda site: site["site_rank"])
    first_row = [table_column(column)[0] for column in range(7)]
    hours = f"{worst['site_lost']:.1f}"
    load = [f"{worst['site_dq']:.0f}", f"{worst['vc']:.2f}", worst["los"]]
    assert first_row == ["1", worst["name"], hours, *load, "signals?"]
    assert control("model").currentText() == "City preset, adjusted"

    slide(8)
    assert "% extra time. Hotspots:" in control("caption").text()
    assert float(table_column(2)[0]) > float(hours)
    ranks = list(map(int, table_column(0)))
    assert len(ranks) > 1
    assert ranks == sorted(ranks)


def test_the_bans_of_the_road_file_are_obeyed(tmp_path):
    path = save_osm(tmp_path / "crossroads.osm", crossroads())
    open_panel(add_roads(f"{path}|layername=lines", "crossroads"))
    choose_turns()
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
    choose_model("city")
    assert level() == ("Extra travel time", 15)
    choose_model("paper")
    assert level() == ("Share of trips stuck", 10)
    control("value").setValue(7)
    choose_model("city")
    assert level() == ("Share of trips stuck", 7)

    control("guess_signals").setCurrentText("no")
    control("paper").trigger()
    assert control("model").currentText() == "The paper's model, adjusted"
    assert control("guess_signals").currentData() == "auto"


def test_the_model_is_saved_in_the_project_and_an_older_project_has_the_papers(tmp_path):
    open_panel(add_town())
    choose_model("city")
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


def test_the_users_trips_replace_the_presets_guess_also_after_saving(tmp_path):
    trips = tmp_path / "trips.csv"
    open_panel(add_roads(f"{save_osm(tmp_path / 'x.osm', crossroads())}|layername=lines", "x"))
    run()
    first, second = (site["jid"] for site in top_layer().getFeatures("site_rank <= 2"))
    trips.write_text(f"origin,destination,trips\n{first},{second},50\n{second},{first},50\n")
    control("trip_table").setLayer(project().addMapLayer(QgsVectorLayer(str(trips), "trips")))
    project().write(str(tmp_path / "own.qgz"))
    project().read(str(tmp_path / "own.qgz"))
    assert control("model").currentText() == "City preset"
    assert "the trips of trips.csv (as given)" in run()


@pytest.mark.parametrize("in_project", [True, False], ids=["beside_it", "in_its_file"])
def test_signals_are_found_in_the_points_of_a_road_layer(tmp_path, in_project):
    package = str(tmp_path / "query.gpkg")
    gdal.VectorTranslate(package, str(save_osm(tmp_path / "x.osm", crossroads())))
    elsewhere = QgsVectorLayer("Point?crs=EPSG:4326&field=highway:string", "far", "memory")
    add_features(elsewhere, ["Point (100 50)"], highway="traffic_signals")
    if in_project:
        add_roads(f"{package}|layername=points", "points")
    open_panel(add_roads(f"{package}|layername=lines", "lines"))
    settle()
    assert control("message").text() == "Signals and signs are taken from “points”."
    control("level").setCurrentText("Trips")
    control("value").setValue(500)
    run()
    controls = {(site["control"], site["control_by"]) for site in top_layer().getFeatures()}
    assert ("signals", "data") in controls

    control("controls").setLayer(None)
    run()
    assert "controls" not in settings_of_top_layer()["settings"]
