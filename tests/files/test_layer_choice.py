"""Choosing among the layers of a file."""

import pyogrio
import pytest
import shapely
from plans import block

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
