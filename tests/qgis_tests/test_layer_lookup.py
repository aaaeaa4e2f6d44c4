"""Saved settings find the layers that are on the map, however their sources are spelt."""

import importlib

import pytest
from build_zip import PLUGIN
from osgeo import gdal
from plans import block, grid, point, save, save_osm
from qgis.core import QgsProject, QgsVectorLayer


@pytest.fixture
def find(application, tmp_path):
    """Put a source on the map, and give that layer and the one that another source finds."""
    roads = save(tmp_path / "roads.geojson", block())
    places = save(tmp_path / "places.geojson", [point(0, 0)])
    for file, layers in {"one": {"a": roads}, "all": {"p": places, "a": roads, "b": roads}}.items():
        path = tmp_path / f"{file}.gpkg"
        for name, content in layers.items():
            mode = "update" if path.exists() else None
            gdal.VectorTranslate(str(path), str(content), layerName=name, accessMode=mode)
    save_osm(tmp_path / "town.osm", grid(), unsorted=False)
    (tmp_path / "trips.csv").write_text("origin,destination,trips\n1,2,3\n")
    (tmp_path / "folder").mkdir()
    (tmp_path / "link").symlink_to(tmp_path)
    lookup = importlib.import_module(f"{PLUGIN}.ui.panel.layer_lookup")

    def find(shown, saved, geometry=("LineString",)):
        layer = QgsProject.instance().addMapLayer(QgsVectorLayer(f"{tmp_path}/{shown}", "shown"))
        assert layer.isValid()
        return layer, lookup.find_layer(f"{tmp_path}/{saved}", geometry)

    yield find
    QgsProject.instance().clear()


@pytest.mark.parametrize(
    ("shown", "saved"),
    [
        ("folder/../roads.geojson", "roads.geojson"),
        ("roads.geojson", "/./roads.geojson"),
        ("link/one.gpkg|layername=a", "one.gpkg|layername=a"),
        ("one.gpkg|layername=a", "one.gpkg"),
        ("one.gpkg", "one.gpkg|layername=a"),
        ("all.gpkg|layerid=2", "all.gpkg|layername=b"),
        ("all.gpkg|layername=a", "all.gpkg"),
        ("link/all.gpkg|layername=a|subset=fid > 1", "all.gpkg|subset=fid > 1"),
        ("town.osm|layername=lines", "town.osm"),
    ],
)
def test_another_spelling_finds_the_layer_on_the_map(find, shown, saved):
    layer, found = find(shown, saved)
    assert found is layer


def test_a_table_is_found_too(find):
    layer, found = find("link/trips.csv", "trips.csv", geometry=())
    assert found is layer


@pytest.mark.parametrize(
    ("shown", "saved", "count"),
    [
        ("all.gpkg|layername=a", "all.gpkg|layername=b", 4),
        ("all.gpkg|layername=a", "one.gpkg|layername=a", 4),
        ("all.gpkg", "all.gpkg", 4),  # Its first layer is a point.
        ("one.gpkg", "one.gpkg|subset=fid > 1", 3),
    ],
)
def test_another_layer_or_filter_is_opened(find, shown, saved, count):
    layer, found = find(shown, saved)
    assert found is not layer
    assert found.featureCount() == count
