"""Choosing among the layers of a file."""

import json

import pyogrio
import pytest
import shapely
from plans import block, street

from mcm import InputError, read_roads


def test_a_layer_is_asked_for_only_if_the_roads_are_ambiguous(tmp_path):
    path = tmp_path / "many.gpkg"
    lines = shapely.to_wkb([shapely.geometry.shape(item["geometry"]) for item in block()])
    point = shapely.to_wkb([shapely.Point(0, 0)])
    pyogrio.raw.write(path, point, [], [], layer="stops", geometry_type="Point", crs="EPSG:4326")
    pyogrio.raw.write(
        path, lines, [], [], layer="roads", geometry_type="LineString", crs="EPSG:4326"
    )
    assert len(read_roads(path).ids) == 8
    pyogrio.raw.write(
        path, lines, [], [], layer="rail", geometry_type="LineString", crs="EPSG:4326"
    )
    with pytest.raises(InputError, match="several line layers"):
        read_roads(path)
    assert len(read_roads(path, layer="roads").ids) == 8


@pytest.mark.parametrize("named", ["", "|layername=old"])
def test_naming_the_layer_keeps_the_filter(mcm, file, named):
    roads = file("roads", [*block(name="a|b"), street((0, 0), (0, 90), name="spur")])
    source = f"{roads}{named}|subset=name IS NULL OR name NOT IN ('spur', '|')"
    output = mcm("hotspots", source, "--layer", "roads", "-o", "out.gpkg", "--json")
    assert json.loads(output.out)["junction_count"] == 8


def test_a_table_of_links_keeps_its_filter(mcm, file):
    links = file("links.csv", "from,to,seconds\na,b,60\nb,a,60\nb,c,9\nc,b,9\n")
    output = mcm("solve", f"{links}|subset=seconds = '60'", "-o", "out.csv", "--json")
    assert json.loads(output.out)["junction_count"] == 2


def test_a_result_given_as_the_roads_gets_a_warning(mcm, file):
    first = mcm("hotspots", file("roads", block()), "-o", "first.gpkg")
    assert "is a result of" not in first.err
    second = mcm("hotspots", "first.gpkg", "-o", "second.gpkg")
    assert "Warning: “links” is a result of Congestion Hotspots" in second.err
