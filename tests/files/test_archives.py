"""Layers in the folders of a zip."""

import zipfile

import pyogrio
import pytest
import shapely
from osm_files import crossroads, save_osm
from plans import block, box, save

from mcm import InputError, read_roads


def zipped(folder, members):
    with zipfile.ZipFile(folder / "data.zip", "w") as archive:
        for name, file in members.items():
            archive.write(file, name)
        archive.writestr("__MACOSX/data/._roads.shp", "twin")
        archive.writestr("data/metadata.json", "{}")
    return folder / "data.zip"


def shapefile(folder, features, inside):
    lines = shapely.to_wkb([shapely.geometry.shape(item["geometry"]) for item in features])
    folder.mkdir()
    pyogrio.raw.write(
        folder / "roads.shp", lines, [], [], geometry_type="LineString", crs="EPSG:4326"
    )
    return {f"{inside}/{file.name}": file for file in folder.iterdir()}


def test_each_kind_of_layer_is_found_in_its_folder(tmp_path):
    area = save(tmp_path / "area.geojson", [box(-50, -150, 50, 50)])
    members = shapefile(tmp_path / "a", block(), "data/2031/Straßen")
    path = zipped(tmp_path, members)
    assert len(read_roads(path).ids) == 8
    (tmp_path / "b").mkdir()
    network = read_roads(path, area=zipped(tmp_path / "b", {"data/area.geojson": area}))
    assert len(network.reported_junctions) == 2


def test_layers_of_one_name_are_told_apart_by_their_files(tmp_path):
    members = shapefile(tmp_path / "a", block(), "old") | shapefile(
        tmp_path / "b", block()[1:], "new"
    )
    path = zipped(tmp_path, members)
    with pytest.raises(InputError, match=r"new/roads.shp/roads.*old/roads.shp/roads"):
        read_roads(path)
    assert len(read_roads(path, layer="new/roads.shp/roads").ids) == 6


def test_an_openstreetmap_file_keeps_its_bans(tmp_path):
    path = zipped(tmp_path, {"data/town.osm": save_osm(tmp_path / "town.osm", crossroads())})
    assert len(read_roads(path).shapes.read_rules(lambda: None).bans) == 1


def test_a_damaged_zip_is_refused(tmp_path):
    path = zipped(tmp_path, shapefile(tmp_path / "a", block(), "data"))
    path.write_bytes(path.read_bytes()[:-200])
    with pytest.raises(InputError, match="cannot be read as a map layer"):
        read_roads(path)
