"""From lines to a network, against hand calculations."""

import numpy as np
import pyogrio
import pytest
import shapely
from plans import EAST, WEST, block, box, degrees, feature, links_of, log, road, street
from pyproj import Transformer

from mcm import InputError, read_roads


def test_lines_join_at_interior_vertices(build):
    network = build(block())
    assert (len(network.ids), len(network.tails)) == (8, 16)
    assert network.seconds.sum() == pytest.approx(2 * 1400 / 10)


def test_lines_that_merely_cross_do_not_join(build):
    network = build([*block(), street((0, 0), (300, 200)), street((300, 0), (0, 200))])
    assert (len(network.ids), len(network.tails)) == (8, 20)


def test_a_chain_takes_the_sum_of_its_pieces(build):
    pieces = [
        street((0, 0), (100, 0), name="Short"),
        street((300, 0), (200, 0), (100, 0), maxspeed="18", name="Long"),
    ]
    links, junctions = links_of(build([*block()[1:], *pieces]))
    assert len(junctions) == 8
    assert links[EAST] == {
        "seconds": pytest.approx(50),
        "name": "Long",
        "length_m": pytest.approx(300),
    }
    assert junctions[0, 0]["name"] == "Short"


@pytest.mark.parametrize(
    ("tags", "east", "west"),
    [
        ({"oneway": "yes"}, 30, None),
        ({"oneway": "-1"}, None, 30),
        ({"oneway": " TRUE "}, 30, None),
        ({"oneway": "no", "junction": "roundabout"}, 30, 30),
        ({"junction": "roundabout"}, 30, None),
        ({"highway": "motorway", "maxspeed": None}, 10.8, None),
        ({"highway": "primary", "maxspeed": "0"}, 21.6, 21.6),
        ({"maxspeed": "30 mph"}, 300 / 13.4112, 300 / 13.4112),
        ({"maxspeed": "54;72"}, 20, 20),
        ({"maxspeed__backward": "18"}, 30, 60),
        (
            {"maxspeed": None, "other_tags": r'"note"=>"a \"oneway\"=>\"no\"","oneway"=>"-1"'},
            None,
            36,
        ),
        ({"maxspeed": None, "other_tags": '"maxspeed:hgv"=>"9","maxspeed"=>"72"'}, 15, 15),
        ({"highway": "footway"}, None, None),
        ({"highway": None}, None, None),
        ({"access": "private"}, None, None),
        ({"access": "no", "motorcar": "yes"}, 30, 30),
    ],
)
def test_tags(build, tags, east, west):
    links, _ = links_of(build(block(**tags)))
    found = [links[way]["seconds"] if way in links else None for way in (EAST, WEST)]
    assert found == pytest.approx([east, west])


def test_a_long_lone_road_does_not_outweigh_a_town(build):
    assert len(build([*block(), street((0, 900), (90_000, 900))]).ids) == 8


def test_what_is_dropped_or_defaulted_is_reported(build):
    extra = [
        street((0, 0), (50, 50), highway="steps"),
        street((900, 0), (1000, 0)),
        street((0, 0), (-100, 0), oneway="yes"),
        street((0, 0), (0, 0)),
        feature(None, highway="primary"),
    ]
    network = build([*block(maxspeed="fast"), *extra])
    assert len(network.tails) == 16
    for words in ["steps (1)", "fast (1)", "2 roads with no line", "Dropped 0.2 km on 2 lines"]:
        assert words in log(network)
    assert "1.4 km of road, 87.5% of the drivable length" in log(network)
    assert "Speeds are defaults by class on 21%" in log(network)


@pytest.mark.parametrize(
    "crs", ["EPSG:3857", "EPSG:32631", "+proj=tmerc +units=us-ft +datum=WGS84"]
)
def test_any_crs_gives_lengths_on_the_ellipsoid(tmp_path, crs):
    project = Transformer.from_crs(4326, crs, always_xy=True).transform
    lines = [np.array(item["geometry"]["coordinates"]) for item in block()]
    wkb = shapely.to_wkb([shapely.LineString(np.transpose(project(*line.T))) for line in lines])
    path = tmp_path / "roads.gpkg"
    pyogrio.raw.write(path, wkb, [], [], geometry_type="LineString", crs=crs)
    network = read_roads(path)
    assert network.seconds.sum() == pytest.approx(2800 / (30 / 3.6))
    assert "N0.0000000E0.0000000" in network.ids
    assert {data["capacity"] for data in links_of(network)[1].values()} == {900}


POINT = {"type": "Point", "coordinates": [0, 0]}
POLYGON = {
    "type": "Polygon",
    "coordinates": [[degrees(p) for p in [(0, 0), (9, 0), (0, 9), (0, 0)]]],
}


@pytest.mark.parametrize(
    ("features", "words"),
    [
        ([], "is empty"),
        ([feature(POINT)], "holds points, not lines"),
        ([feature(POLYGON)], "holds polygons, not lines"),
        ([street((0, 0), (100, 0))], "single street"),
        ([street((0, 0), (100, 0), oneway="yes")], "single street"),
        ([street((0, 0), (0, 0))], "single street"),
        ([street((0, 0), (100, 0), (0, 100), (0, 0))], "single street"),
        ([road((0, 0), (100, 0), highway="footway")], "that cars may use.*footway"),
        ([street((5e10, 5e11), (0, 0))], "CRS"),
    ],
)
def test_bad_layers_are_explained(build, features, words):
    with pytest.raises(InputError, match=words):
        build(features)


@pytest.mark.filterwarnings("ignore:'crs' was not provided")
@pytest.mark.parametrize("name", ["roads.shp", "roads.gpkg"])
def test_a_layer_with_no_crs_is_refused(tmp_path, name):
    wkb = shapely.to_wkb([shapely.LineString([(0, 0), (1, 1)])])
    pyogrio.raw.write(tmp_path / name, wkb, [], [], geometry_type="LineString")
    with pytest.raises(InputError, match="no coordinate reference system"):
        read_roads(tmp_path / name)


def test_a_closed_road_may_be_a_polygon(build):
    ring = box(0, 0, 300, 200, highway="residential", maxspeed="36", junction="roundabout")
    network = build([street((0, 0), (0, -100)), ring, street((300, 0), (300, -100))])
    links, _ = links_of(network)
    assert links[(0, 0), (300, 0)]["seconds"] == pytest.approx(30)
    assert links[(300, 0), (0, 0)]["seconds"] == pytest.approx(70)
    assert "Warning: Took the outline of 1 polygon as a road" in log(network)
