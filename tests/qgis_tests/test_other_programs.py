"""Road files as other programs write them, read through QGIS."""

import zipfile

import pytest
from osm_files import grid_place, node, save_osm, way
from plans import block, box, save, street
from qgis.core import QgsProcessingException, QgsVectorFileWriter, QgsVectorLayer

NUMBERS = (2, 12, 20, 21, 22, 23, 24, 32, 42)
NODES = [node(number, *grid_place(number)) for number in NUMBERS]
CROSS = [way(1, [2, 12, 22, 32, 42]), way(2, [20, 21, 22, 23, 24])]


def with_places(text):
    for number in NUMBERS:
        place = 'lat="{1:.7f}" lon="{0:.7f}"'.format(*grid_place(number))
        text = text.replace(f'ref="{number}"', f'ref="{number}" {place}')
    return text


@pytest.mark.parametrize(
    ("things", "said"),
    [
        ([*NODES, *CROSS, way(3, [12, 23]).replace(" id", ' action="delete" id')], "as deleted"),
        ([*NODES, *CROSS, way(3, [12, 99, 23])], "nodes are missing"),
        ([node(-1, *grid_place(43)), *NODES, way(-2, [42, -1]), *CROSS], "Used 0.9 km"),
        ([with_places(text) for text in CROSS], "as Overpass writes it"),
    ],
)
@pytest.mark.parametrize("layer", ["", "|layername=lines"])
def test_openstreetmap_from_editors_and_overpass(run, tmp_path, things, said, layer):
    results = run(INPUT=str(save_osm(tmp_path / "town.osm", things)) + layer)
    assert (results["JUNCTION_COUNT"], results["LINK_COUNT"]) == (5, 8)
    assert said in results["log"]


def as_curves(source, kind):
    from osgeo import gdal

    path = source.with_suffix(".gpkg")
    gdal.VectorTranslate(str(path), str(source), geometryType=kind)
    return str(path)


@pytest.mark.parametrize("kind", ["MULTICURVE", "COMPOUNDCURVE"])
def test_curves_with_no_arc(run, tmp_path, file, kind):
    zones = [box(-10, -10, 10, 10, zone="a"), box(290, 190, 310, 210, zone="b")]
    results = run(
        INPUT=as_curves(save(tmp_path / "roads.geojson", block()), kind),
        ZONES=as_curves(save(tmp_path / "zones.geojson", zones), "MULTISURFACE"),
        TRIP_TABLE=str(file("od.csv", "origin,destination,trips\na,b,72\n")),
    )
    assert (results["JUNCTION_COUNT"], results["LINK_COUNT"]) == (8, 16)
    assert results["RUNNING_HOURS"] == pytest.approx(72 * 50 / 3600, rel=1e-4)


def test_the_reported_curves(run, shared):
    folder = shared / "inputs/straight_curves"
    demand = {"ZONES": str(folder / "zones.gpkg"), "TRIP_TABLE": str(folder / "od.csv")}
    curved = run(INPUT=str(folder / "roads.gpkg"))
    assert (curved["JUNCTION_COUNT"], curved["LINK_COUNT"]) == (13, 44)
    assert run(INPUT=str(folder / "plain_roads.gpkg"), **demand)["TRIPS"] == pytest.approx(100)


def test_a_shapefile_in_a_folder_of_a_zip(run, tmp_path):
    roads = QgsVectorLayer(str(save(tmp_path / "roads.geojson", block())))
    folder = tmp_path / "streets"
    folder.mkdir()
    path = str(folder / "roads.shp")
    QgsVectorFileWriter.writeAsVectorFormat(roads, path, "utf-8", roads.crs(), "ESRI Shapefile")
    with zipfile.ZipFile(tmp_path / "roads.zip", "w") as archive:
        for file in folder.iterdir():
            archive.write(file, f"streets/{file.name}")
    assert run(INPUT=str(tmp_path / "roads.zip"))["JUNCTION_COUNT"] == 8
    with zipfile.ZipFile(tmp_path / "roads.zip", "a") as archive:
        archive.write(tmp_path / "roads.geojson", "streets/rail.geojson")
    with pytest.raises(QgsProcessingException, match="several files"):
        run(INPUT=str(tmp_path / "roads.zip"))


def test_a_closed_road_may_be_a_polygon(run, tmp_path):
    stubs = [street((0, 0), (0, -100)), street((300, 0), (300, -100))]
    roads = save(tmp_path / "roads.geojson", [*stubs, box(0, 0, 300, 200, highway="residential")])
    assert run(INPUT=str(roads))["JUNCTION_COUNT"] == 4
