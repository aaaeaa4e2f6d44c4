"""Polygons, against worked answers and a count of crossed sides."""

import struct
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
import shapely.geometry

from mcm.base.messages import InputError, Option
from mcm.geometry.features import Features
from mcm.geometry.plane import Plane
from mcm.geometry.polygons import inner_points, inside_area, spots_in_polygons

DEGREES_PER_UNIT = 0.001
LETTER_C = [(0, 0), (10, 0), (10, 2), (2, 2), (2, 8), (10, 8), (10, 10), (0, 10), (0, 0)]
BOW_TIE = [(0, 0), (10, 10), (10, 0), (0, 10), (0, 0)]


def box(west, south, east, north):
    return [(west, south), (east, south), (east, north), (west, north), (west, south)]


def polygon(*rings):
    wkb = struct.pack("<BII", 1, 3, len(rings))
    for ring in rings:
        wkb += struct.pack("<I", len(ring)) + np.array(ring, dtype="<f8").tobytes()
    return wkb


def multipolygon(*parts):
    return struct.pack("<BII", 1, 6, len(parts)) + b"".join(parts)


def layer(*shapes, scale=DEGREES_PER_UNIT):
    return Features("zones", range(len(shapes)), shapes, {}, "local", lambda xy: xy * scale)


def pairs(area, spots):
    degrees = area.to_degrees(np.array(spots, dtype=float))
    plane = Plane(degrees)
    features, inside = spots_in_polygons(area, plane, plane.metres(degrees))
    return list(zip(features.tolist(), inside.tolist()))


@pytest.mark.parametrize(
    ("shape", "inside", "outside"),
    [
        (polygon(LETTER_C), [(1, 5), (9, 1), (9, 9)], [(5, 5), (11, 1), (-1, 5)]),
        (polygon(box(0, 0, 10, 10), box(4, 4, 6, 6)), [(3, 5), (7, 5)], [(5, 5)]),
        (
            multipolygon(polygon(box(0, 0, 10, 10), box(2, 2, 8, 8)), polygon(box(4, 4, 6, 6))),
            [(1, 5), (5, 5)],
            [(3, 5)],
        ),
        (polygon(BOW_TIE), [(1, 5), (9, 5)], [(5, 1), (5, 9)]),
        (
            multipolygon(polygon(box(0, 0, 6, 6)), polygon(box(4, 4, 9, 9))),
            [(1, 1), (8, 8), (5, 5)],
            [(1, 8)],
        ),
        (polygon(box(0, 0, 2, 2), box(4, 4, 6, 6)), [(1, 1), (5, 5)], [(3, 3)]),
        (polygon(box(0, 0, 4, 4)[:-1]), [(1, 2)], [(5, 2), (-1, 2)]),
        (polygon(box(0, 0, 4, 4), [(1, 1)], [(1, 1), (3, 3), (1, 1)], []), [(1, 2)], [(5, 2)]),
    ],
    ids=[
        "concave",
        "hole",
        "island in a hole",
        "crosses itself",
        "parts overlap",
        "hole outside",
        "not closed",
        "rings with no area",
    ],
)
def test_spots_inside_one_feature(shape, inside, outside):
    assert pairs(layer(shape), inside + outside) == [(0, spot) for spot in range(len(inside))]


def random_features(random):
    """Give the rings of each feature. Many cross themselves, or each other."""
    features = []
    for _ in range(40):
        centre = random.uniform(0, 20, 2)
        rings = []
        for _ in range(random.integers(1, 4)):
            corners = centre + random.normal(size=(random.integers(3, 9), 2)) * 3
            rings.append(np.vstack([corners, corners[0]]))
        features.append(rings)
    return features


def is_inside(rings, spot):
    """Count the sides that a ray to the east crosses."""
    x, y = spot
    crossed = 0
    for ring in rings:
        for (x1, y1), (x2, y2) in zip(ring, ring[1:]):
            if (y1 > y) != (y2 > y) and x1 + (y - y1) / (y2 - y1) * (x2 - x1) > x:
                crossed += 1
    return crossed % 2 == 1


def test_spots_against_every_side():
    random = np.random.default_rng(4)
    features = random_features(random)
    spots = random.uniform(0, 20, (300, 2))
    expected = [
        (feature, number)
        for feature, rings in enumerate(features)
        for number, spot in enumerate(spots)
        if is_inside(rings, spot)
    ]
    assert len(expected) > 100
    found = set(pairs(layer(*(polygon(*rings) for rings in features)), spots))
    assert found.issuperset(expected)
    for feature, spot in found.difference(expected):  # A metre is under 0.01 of a unit.
        borders = shapely.geometry.MultiLineString(features[feature])
        assert borders.distance(shapely.geometry.Point(spots[spot])) < 0.01


def test_inner_points_against_every_side():
    features = random_features(np.random.default_rng(5))
    numbers, points = inner_points(layer(*(polygon(*rings) for rings in features)))
    assert numbers.tolist() == list(range(len(features)))
    for rings, point in zip(features, points):
        assert is_inside(rings, point)


def test_overlapping_features_share_a_spot():
    zones = layer(polygon(box(0, 0, 6, 6)), None, polygon(), polygon(box(4, 4, 9, 9)))
    assert pairs(zones, [(8, 8), (5, 5), (1, 1), (20, 1)]) == [(0, 1), (0, 2), (3, 0), (3, 1)]


def test_a_spot_where_zones_meet_is_in_each():
    corners = [(0, 0), (5, 0), (0, 5), (5, 5)]
    zones = layer(*(polygon(box(x, y, x + 5, y + 5)) for x, y in corners))
    spots = [(5, 5), (5.005, 2.3), (7.1, 4.995), (-0.005, 7), (-0.02, 7)]
    zones_of_spots = [[zone for zone, at in pairs(zones, spots) if at == spot] for spot in range(5)]
    assert zones_of_spots == [[0, 1, 2, 3], [0, 1], [1, 3], [2], []]


def test_a_long_side_is_straight_in_its_own_crs():
    # The shortest way between this box's southern corners passes north of 50.4°.
    area = layer(polygon(box(-10, 50, 10, 55)), scale=1)
    assert pairs(area, [(0, 50.01), (0, 49.99), (0, 55.01)]) == [(0, 0)]


@pytest.mark.parametrize("shape", [polygon(box(5, 5, 6, 6)), None])
def test_an_area_with_no_junction_is_refused(shape):
    origin = np.zeros((1, 2))
    with pytest.raises(InputError, match="No junction lies inside"):
        inside_area(layer(shape), Plane(origin), origin, Option("area", "Area"))


@pytest.mark.parametrize(
    ("shape", "expected"),
    [
        (polygon(box(0, 0, 4, 2)), (2, 1)),
        (polygon(LETTER_C), (1, 5)),  # The mean of its vertices, (4.9, 4.4), is in its mouth.
        (polygon(box(0, 0, 10, 10), box(1, 2, 6, 8)), (8, 5)),
        (multipolygon(polygon(box(20, 20, 21, 21)), polygon(box(0, 0, 4, 2))), (2, 1)),
        (multipolygon(polygon(box(6, 0, 7, 2)), polygon(box(0, 0, 4, 2))), (2, 1)),
        (polygon(box(0, 0, 4, 2)[:-1]), (2, 1)),
        (polygon([(3, 4), (5, 4), (3, 4)]), (3, 4)),
        (polygon([(3, 4)] * 4), (3, 4)),
        (polygon([(3, 4)]), (3, 4)),
    ],
)
def test_the_inner_point(shape, expected):
    features, points = inner_points(layer(None, shape))
    assert features.tolist() == [1]
    assert points.tolist() == [list(expected)]


def test_the_inner_point_of_an_invalid_polygon_is_inside_it():
    area = layer(polygon(BOW_TIE))
    assert pairs(area, inner_points(area)[1]) == [(0, 0)]


def test_a_polygon_with_an_unknown_vertex_has_no_inner_point():
    unknown = polygon([(0, 0), (1, np.nan), (1, 1), (0, 0)])
    features, points = inner_points(layer(unknown, polygon([(3, 4)]), polygon(box(0, 0, 4, 2))))
    assert features.tolist() == [0, 1, 2]
    np.testing.assert_array_equal(points, [(np.nan, np.nan), (3, 4), (2, 1)])


def test_only_polygons_need_shapely():
    script = f"""
import sys
sys.modules["shapely"] = None
import numpy as np
from mcm.geometry import features, plane, polygons

def place(wkb):
    layer = features.Features("zones", [1], [wkb], dict(), "local", lambda xy: xy)
    spots = np.zeros((1, 2))
    polygons.spots_in_polygons(layer, plane.Plane(spots), spots)
    polygons.inner_points(layer)
    print("placed")

place({struct.pack("<BIdd", 1, 1, 0, 0)!r})
place({polygon(box(-1, -1, 1, 1))!r})
"""
    root = Path(__file__).parents[2]
    done = subprocess.run([sys.executable, "-c", script], cwd=root, capture_output=True, text=True)
    assert done.stdout.split() == ["placed"]
    assert "InputError: The Python package shapely is missing" in done.stderr
