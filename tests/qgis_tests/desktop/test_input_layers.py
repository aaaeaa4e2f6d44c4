"""The options that take a layer or a field."""

import pytest
from desktop_driver import control, project
from qgis.core import QgsRectangle, QgsVectorLayer
from qgis.utils import iface
from qgis_tests.desktop.steps import (
    add_features,
    add_grid_city,
    add_town,
    open_with_papers_model,
    run,
    settings_of_top_layer,
    top_layer,
)

pytestmark = pytest.mark.in_desktop


def add_point_in_town(name):
    layer = QgsVectorLayer("Point?crs=EPSG:4326&field=n:integer", name, "memory")
    return add_features(layer, ["Point (-20 0.005)"])


def add_csv(path):
    source = f"{path.as_uri()}?type=csv&geomType=none"
    return project().addMapLayer(QgsVectorLayer(source, "table", "delimitedtext"))


def test_a_run_brings_roads_that_are_out_of_sight_into_view():
    open_with_papers_model(add_town())
    iface.mapCanvas().setExtent(QgsRectangle(50, 50, 51, 51))
    run()
    assert iface.mapCanvas().extent().contains(top_layer().extent())


def test_a_layer_of_origins_is_used_until_it_is_removed():
    open_with_papers_model(add_town())
    add_point_in_town("jobs")  # The box must not move on to this one.
    homes = add_point_in_town("homes")
    project().setDirty(False)
    control("origins").setLayer(homes)
    assert project().isDirty()
    assert "trips from “homes”" in run()

    project().removeMapLayer(homes)
    assert "“Where trips start” is empty now" in control("message").text()
    assert "equal trips" in run()


def test_a_table_of_places_gives_the_origins(tmp_path):
    town = add_town()
    open_with_papers_model(town)
    middle = town.extent().center()
    homes = tmp_path / "homes.csv"
    homes.write_text(f"lon;lat\n{middle.x()};{middle.y()}\n".replace(".", ","))
    control("origins").setLayer(add_csv(homes))
    assert "trips from “homes.csv”" in run()


def test_a_trip_table_is_used_as_given_and_saved_as_its_file(tmp_path):
    open_with_papers_model(add_town())
    run()
    junction_ids = [feature["jid"] for feature in top_layer().getFeatures()]
    trips = tmp_path / "trips.csv"
    trips.write_text(f"origin,destination,trips\n{junction_ids[0]},{junction_ids[1]},5000\n")

    control("trip_table").setLayer(add_csv(trips))
    assert "the trips of trips.csv (as given)" in run()
    assert settings_of_top_layer()["settings"]["trip_table"] == str(trips.resolve())


def test_the_chosen_field_is_remembered_for_each_road_layer():
    town = add_town()
    open_with_papers_model(town)
    control("name_field").setField("highway")
    open_with_papers_model(add_grid_city(3))
    open_with_papers_model(town)
    assert control("name_field").currentText() == "highway"
